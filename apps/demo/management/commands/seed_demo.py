import json
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import transaction

from apps.core.database import lock
from apps.demo.partner import credentials
from apps.demo.seed import demo_members, logins, seed


class Command(BaseCommand):
    help = "Add the invented demo companies once, and write their logins to demo.json in the data folder."

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        lock("demo")
        file, seeded = settings.DATA_DIR / "demo.json", bool(demo_members())
        if seeded and file.exists():
            return
        users = logins({} if seeded else seed())
        draft = file.with_suffix(".tmp")
        draft.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.touch(mode=0o600)
        draft.write_text(
            json.dumps(
                {"users": users, "pact": credentials(demo_members()[0])}, ensure_ascii=False, indent=1
            ),
            encoding="utf-8",
        )
        draft.replace(file)
