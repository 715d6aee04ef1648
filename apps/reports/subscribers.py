from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.reports.making import make
from apps.reports.selectors import MAKE
from apps.reports.services.reports import REPORT_OWED


@outbox.subscribe(REPORT_OWED, name=MAKE, label=_("Make a report"), queue="bulk")
def make_report(*, today: date, report_id: str) -> None:
    make(report_id, today=today)
