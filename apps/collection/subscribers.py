from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.collection.services import lapses, schedule, submissions
from apps.core import outbox
from apps.footprints.services.declarations import DECLARED, WITHDRAWN


@outbox.subscribe(DECLARED, name="collection.pass_on", label=_("Send a declaration to customers"))
def pass_on(*, today: date, declaration_id: str) -> None:
    submissions.pass_on(declaration_id, today=today)


@outbox.subscribe(WITHDRAWN, name="collection.follow_withdrawal", label=_("Tell customers of a withdrawal"))
def follow_withdrawal(*, today: date, declaration_id: str) -> None:
    lapses.follow_withdrawal(declaration_id, today=today)


@outbox.subscribe(outbox.DAY_BEGAN, name="collection.expire", label=_("Look for expired supplier data"))
def expire(*, today: date) -> None:
    lapses.expire(today=today)


@outbox.subscribe(outbox.DAY_BEGAN, name="collection.chase", label=_("Remind suppliers"))
def chase(*, today: date) -> None:
    schedule.chase(today=today)


@outbox.subscribe(outbox.DAY_BEGAN, name="collection.renew", label=_("Open renewals"))
def renew(*, today: date) -> None:
    schedule.renew(today=today)
