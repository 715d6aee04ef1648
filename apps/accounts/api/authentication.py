from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from apps.accounts.models import Membership, User
from apps.accounts.services.tokens import use_token


class BearerAuthentication(BaseAuthentication):
    """Sets `request.auth` to the membership that the token acts as."""

    def authenticate(self, request: Request) -> tuple[User, Membership] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        membership = use_token(secret.strip())
        if membership is None:
            raise AuthenticationFailed(_("The token is unknown or has been revoked."))
        return membership.user, membership

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
