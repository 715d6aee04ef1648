from datetime import date

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.footprints.models import Watch
from apps.footprints.services.recalculation import recalculate
from apps.footprints.services.reevaluations import CHECK_OWED, owe_checks
from apps.products.services.changes import PRODUCTS_CHANGED


@outbox.subscribe(PRODUCTS_CHANGED, name="footprints.recalculate", label=_("Recalculate"))
def recalculate_changed(*, today: date, ids: list[str]) -> None:
    recalculate(ids, today=today)


@outbox.subscribe(CHECK_OWED, name="footprints.check", label=_("Check for re-evaluation"))
def check(*, today: date, ids: list[str]) -> None:
    recalculate(ids, today=today)


@outbox.subscribe(outbox.DAY_BEGAN, name="footprints.daily", label=_("Check for re-evaluation"))
def check_daily(*, today: date) -> None:
    owe_checks(Watch.objects.filter(Q(due_on__lte=today) | Q(latest__valid_until__lt=today)))
