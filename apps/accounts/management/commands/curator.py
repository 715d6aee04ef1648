from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apps.accounts.models import Organisation
from apps.accounts.services.organisations import set_curator


class Command(BaseCommand):
    help = "Let an organisation's admins publish versions of public factors, which reach every organisation."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="The organisation's name.")
        parser.add_argument("--member", help="A member's address, where two have that name.")
        parser.add_argument("--revoke", action="store_true")

    def handle(self, *args: Any, name: str, member: str | None, revoke: bool, **options: Any) -> None:
        named = Organisation.objects.filter(name=name)
        found = list(named.filter(memberships__user__email=member.lower()) if member else named)
        if not found:
            raise CommandError(f"No such organisation is named {name}.")
        if found[1:]:
            raise CommandError(f"{len(found)} organisations are named {name}. Choose one with --member.")
        set_curator(organisation=found[0], curates=not revoke)
