"""Requests as a CSV file that Excel opens."""

import csv
from collections.abc import Iterable

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.collection.models import Request
from cfpnet.numbers import plain


def requests_csv(requests: Iterable[Request]) -> HttpResponse:
    # Excel needs the mark to see UTF-8.
    response = HttpResponse("\N{BOM}", content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = 'attachment; filename="requests.csv"'
    writer = csv.writer(response)
    headings = [_("Part number"), _("Name"), _("Supplier"), _("E-mail address"), _("Due date"), _("State")]
    writer.writerow([*headings, _("Fallback data"), f"{_('Accepted')} (kgCO2e)", _("Unit"), "DQR"])
    for request in requests:
        typed = (request.part_number, request.part_name, request.supplier.name, request.supplier.email)
        state = _("Overdue") if request.is_overdue else request.get_state_display()
        reviewed = (each for each in request.submissions.all() if hasattr(each, "review"))
        last = next((each for each in reviewed if each.review.accepted), None)
        footprint, dqr = plain(last.footprint) if last else "", plain(last.dqr) if last and last.dqr else ""
        writer.writerow(
            [
                *map(_as_text, typed),
                request.due_on,
                state,
                request.get_fallback_display(),
                footprint,
                _as_text(request.unit),
                dqr,
            ]
        )
    return response


def _as_text(typed: str) -> str:
    """A spreadsheet would run what begins like a formula."""
    return f"'{typed}" if typed.lstrip().startswith(("=", "+", "-", "@")) else typed
