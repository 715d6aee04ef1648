from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.factors.services import tell_owners_of_overdue


@outbox.subscribe(outbox.DAY_BEGAN, name="factors.overdue", label=_("Look for overdue factors"))
def look_for_overdue(*, today: date) -> None:
    tell_owners_of_overdue(today=today)
