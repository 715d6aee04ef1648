from typing import Any

from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.http import HttpRequest

from apps.accounts.models import User


class Adapter(DefaultSocialAccountAdapter):
    """The operator's OpenID provider signs in existing accounts, by an address that it has verified."""

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        verified = [each.email.lower() for each in sociallogin.email_addresses if each.verified]
        # Not by allauth's own matching, which would wipe the account's password.
        if not sociallogin.is_existing and (user := User.objects.filter(email__in=verified).first()):
            sociallogin.connect(request, user)
