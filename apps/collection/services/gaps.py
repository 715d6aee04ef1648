"""A request that is overdue or declined falls back on secondary data, and says so."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.collection.models import Request
from apps.core import audit
from apps.products.models import Sourcing
from apps.products.services.fallback import fall_back, lift_fallback

FELL_BACK = audit.action("request.fell_back", _("Filled a gap with fallback data"))


def start_fallback(request: Request, *, today: date) -> None:
    """The caller holds the request locked. While an earlier answer still counts there is no gap."""
    gap = Sourcing.objects.filter(part=request.part_id, supplier=request.supplier_id, footprint=None)
    if not request.fallback and gap.exists():
        request.fallback = fall_back(request.part, today=today)
        request.save(update_fields=["fallback"])
        audit.record(audit.Outsider(request.buyer_id), FELL_BACK, request, fallback=request.fallback)


def end_fallback(request: Request, *, today: date) -> None:
    if request.fallback:
        request.fallback = ""
        request.save(update_fields=["fallback"])
        if not request.part.requests.exclude(fallback="").exists():
            lift_fallback(request.part, today=today)
