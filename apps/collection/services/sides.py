"""What acts on a request share: taking turns, the two audit trails, and telling the other side."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import Membership, Permission
from apps.accounts.selectors import language_of
from apps.accounts.services.notifications import notify
from apps.collection.models import AgreementToAccept, Request
from apps.core import audit, mail, outbox
from apps.core.database import copy_in
from apps.core.errors import Conflict
from apps.core.models import AuditEntry
from apps.products.services.changes import lock_inputs

REMOTE_ASKED = "request.asked_remotely"
# What is said in these calls for an answer. PACT has no word for the rest.
_ASKING = ("request", "renewal", "answer_again", "reviewed")


def take_as_buyer(actor: Membership, request: Request, permission: Permission) -> None:
    """Lock the request and read it again, so that of two acts at once the second sees the first."""
    _take(actor, request, permission)
    if request.buyer_id != actor.organisation_id:
        raise Http404


def take_as_supplier(actor: Membership, request: Request) -> None:
    _take(actor, request, Permission.EDIT)
    if request.supplier.partner_id != actor.organisation_id:
        raise Http404


def require_state(request: Request, allowed: bool) -> None:
    if not allowed:
        raise Conflict(
            _("This cannot be done now: the request's state is “%(state)s”.")
            % {"state": request.get_state_display()}
        )


def move(request: Request, state: Request.State) -> None:
    request.state = state
    request.save(update_fields=["state"])


def record_on_both_sides(
    actor: Membership | audit.Outsider, action: str, request: Request, **details: Any
) -> None:
    copy_in(entries(actor, action, request, **details))


def entries(
    actor: Membership | audit.Outsider | None, action: str, request: Request, **details: Any
) -> list[AuditEntry]:
    """One for each side's trail. With no actor, the system acts."""
    sides = [each for each in (request.buyer_id, request.supplier.partner_id) if each]
    name = f"{actor.user.name} ({actor.organisation})" if isinstance(actor, Membership) else ""
    actors = [
        actor if actor and side == actor.organisation_id else audit.Outsider(side, name) for side in sides
    ]
    return [audit.entry(each, action, request, **details) for each in actors]


def lock_for_submitting(*requests: Request) -> None:
    """Under an agreement a submission changes the buyer's products too, and locks have their order."""
    suppliers = {each.supplier.partner_id for each in requests if each.supplier.partner_id}
    agreed = AgreementToAccept.objects.filter(request__in=requests)
    lock_inputs(*suppliers.union(agreed.values_list("request__buyer", flat=True)))


def tell_supplier(request: Request, template: str, **context: Any) -> None:
    tell_suppliers([request], template, **context)


def tell_suppliers(requests: Iterable[Request], template: str, **context: Any) -> None:
    """Each supplier once: those who can answer, or until a link has been used the address that was asked.

    The template gets the supplier's `requests`, and the first of them as `asked`.
    """
    name, by_supplier = f"collection/mail/{template}.txt", defaultdict(list)
    for request in requests:
        by_supplier[request.supplier_id].append(request)
    for theirs in by_supplier.values():
        first, address = theirs[0], theirs[0].supplier.email
        told = {"asked": first, "requests": theirs, **context}
        if first.supplier.remote:
            if template in _ASKING:
                ask_remotely(theirs)
        elif partner := first.supplier.partner_id:
            path = (
                reverse("collection:inbox") if theirs[1:] else reverse("collection:answer", args=[first.pk])
            )
            notify(partner, [Permission.EDIT], name, told, path=path, also=[address])
        else:
            mail.send(
                name,
                told | {"link": first.link},
                to=address,
                language=language_of(address),
                organisation_id=first.buyer_id,
                reply_to="".join(first.sender_emails),
            )


def ask_remotely(requests: Iterable[Request]) -> None:
    for request in requests:
        if request.state in Request.WITH_SUPPLIER:
            announce(REMOTE_ASKED, request, request.buyer_id)


def announce(topic: str, request: Request, to: UUID | None, **more: Any) -> None:
    outbox.publish(topic, {"request_id": request.pk, **more}, organisation_id=to, subject=str(request))


def tell_buyer(request: Request, template: str, **context: Any) -> None:
    """Those who can review, and the sender."""
    notify(
        request.buyer_id,
        [Permission.REVIEW],
        f"collection/mail/{template}.txt",
        {"asked": request, **context},
        path=reverse("collection:request", args=[request.pk]),
        also=request.sender_emails,
    )


def take_all(requests: QuerySet[Request]) -> list[Request]:
    """Lock them all before any buyer's inputs, and give them by buyer: the order that keeps locks apart."""
    locked = requests.select_for_update(no_key=True, of=["self"]).select_related(
        "buyer", "supplier", "part", "sender"
    )
    return sorted(locked.order_by("pk"), key=lambda request: request.buyer_id)


def _take(actor: Membership, request: Request, permission: Permission) -> None:
    actor.require(permission)
    request.refresh_from_db(from_queryset=Request.objects.select_for_update(no_key=True))
