"""The buyer asks."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.collection.models import Request
from apps.collection.services import sides
from apps.core import audit
from apps.core.errors import Conflict
from apps.products.models import Part
from apps.products.services import sourcing

SENT = audit.action("request.sent", _("Requested a footprint"))
RESENT = audit.action("request.resent", _("Sent a request again"))
LINK_REVOKED = audit.action("request.link_revoked", _("Revoked a request's link"))
CANCELLED = audit.action("request.cancelled", _("Cancelled a request"))

LINK_OUTLASTS_DUE_DATE = timedelta(days=30)
FARTHEST_DUE_DATE = timedelta(days=2 * 366)


@transaction.atomic
def send_request(
    *,
    actor: Membership,
    part: Part,
    email: str,
    due_on: date,
    supplier_name: str = "",
    share: Decimal | None = None,
    message: str = "",
) -> Request:
    actor.require(Permission.EDIT)
    _check_due_date(due_on)
    supplier = sourcing.source_part(
        actor=actor, part=part, email=email, name=supplier_name, share=share
    ).supplier
    if part.requests.filter(supplier=supplier).exclude(state=Request.State.CANCELLED).exists():
        raise ValidationError({"email": gettext("This supplier has already been asked for this part.")})
    request = Request(
        buyer=actor.organisation,
        supplier=supplier,
        part=part,
        sender=actor.user,
        part_number=part.number,
        part_name=part.name,
        unit=part.unit,
        mass_kg=part.mass_kg or None,
        due_on=due_on,
        message=message,
    )
    request.replace_link(_link_expiry(due_on))
    request.save()
    sides.record_on_both_sides(actor, SENT, request, to=supplier.email, due_on=due_on)
    sides.tell_supplier(request, "request")
    return request


@transaction.atomic
def send_again(*, actor: Membership, request: Request, due_on: date) -> None:
    """With a new link, which ends the one before. An accepted footprint counts until it is replaced."""
    sides.take_as_buyer(actor, request, Permission.EDIT)
    sides.require_state(request, request.takes_answers)
    if request.state == Request.State.ACCEPTED:
        request.state = Request.State.LAPSED
    _check_due_date(due_on)
    request.due_on = due_on
    request.replace_link(_link_expiry(due_on))
    request.save()
    sides.record_on_both_sides(actor, RESENT, request, due_on=due_on)
    sides.tell_supplier(request, "request")


@transaction.atomic
def revoke_link(*, actor: Membership, request: Request) -> None:
    sides.take_as_buyer(actor, request, Permission.EDIT)
    if request.supplier.partner_id:
        raise Conflict(
            gettext(
                "The supplier has already used a link, so this one gives nobody access. "
                "To end their access, cancel your requests to them."
            )
        )
    request.replace_link(None)
    request.save()
    audit.record(actor, LINK_REVOKED, request)


@transaction.atomic
def cancel_request(*, actor: Membership, request: Request) -> None:
    """The supplier's share of the part goes back to the estimate, whatever was accepted."""
    sides.take_as_buyer(actor, request, Permission.EDIT)
    sides.require_state(request, request.state != Request.State.CANCELLED)
    request.state = Request.State.CANCELLED
    request.replace_link(None)
    request.save()
    sourcing.stop_sourcing(part=request.part, supplier=request.supplier)
    sides.record_on_both_sides(actor, CANCELLED, request)
    sides.tell_supplier(request, "cancelled")


def _check_due_date(due_on: date) -> None:
    today = timezone.localdate()
    if not today <= due_on <= today + FARTHEST_DUE_DATE:
        raise ValidationError({"due_on": gettext("Choose a day from today to two years ahead.")})


def _link_expiry(due_on: date) -> datetime:
    return timezone.make_aware(datetime.combine(due_on + LINK_OUTLASTS_DUE_DATE, time.max))
