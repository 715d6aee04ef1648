from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.imports import services


@outbox.subscribe(services.PASS_OWED, name="imports.pass", label=_("Import a file"))
def work_on(*, today: date, upload_id: str) -> None:
    services.work_on(upload_id)


@outbox.subscribe(outbox.DAY_BEGAN, name="imports.forget_old", label=_("Delete old uploads"))
def forget_old(*, today: date) -> None:
    services.forget_old(today=today)
