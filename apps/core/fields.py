"""Model fields."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cfpnet.quantities import plain

if TYPE_CHECKING:
    _Decimal = models.DecimalField[Decimal | None, Any]
    _Integer = models.PositiveSmallIntegerField[int, int]
else:
    _Decimal, _Integer = models.DecimalField, models.PositiveSmallIntegerField


class ExactDecimalField(_Decimal):
    """PostgreSQL's `numeric` with no scale, which stores a number exactly as given."""

    def __init__(self, *args: Any, **options: Any) -> None:
        # These limit what users may type; a calculated number is stored whole.
        super().__init__(*args, **{"max_digits": 45, "decimal_places": 30, **options})

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def cast_db_type(self, connection: Any) -> str:
        return "numeric"

    def from_db_value(self, value: Decimal | None, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(plain(value))


class YearField(_Integer):
    default_validators = [MinValueValidator(1990), MaxValueValidator(2100)]


def positive(value: Decimal) -> None:
    if value <= 0:
        raise ValidationError(_("This must be more than 0."))


def interval_field(**options: Any) -> "models.PositiveSmallIntegerField[Any, Any]":
    """How often something is to be brought up to date."""
    limits = [MinValueValidator(1), MaxValueValidator(120)]
    return models.PositiveSmallIntegerField(
        gettext_lazy("Update interval (months)"), validators=limits, **options
    )
