"""Model fields."""

from base64 import urlsafe_b64encode
from typing import TYPE_CHECKING, Any

from cryptography.fernet import Fernet, InvalidToken
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from cfpnet.exchange.values import is_urn

if TYPE_CHECKING:
    _Text = models.TextField[str, str]
else:
    _Text = models.TextField


class EncryptedField(_Text):
    """Its key derives from the installation's. Under another it reads as empty, to be entered again."""

    def get_prep_value(self, value: str) -> str:
        return value and _cipher().encrypt(value.encode()).decode()

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> str | None:
        try:
            return value and _cipher().decrypt(value).decode()
        except InvalidToken:
            return ""


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("stored secrets", "key", algorithm="sha256").digest()))


def validate_urn(text: str) -> None:
    if not is_urn(text):
        raise ValidationError(_("Enter a URN, such as urn:pact:example.com:product-id:1234."))


def urn_field(label: Any, *, blank: bool = True) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=1000, blank=blank, validators=[validate_urn])
