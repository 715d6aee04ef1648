"""What acts on a request share: taking turns, the two audit trails, and telling the other side."""

from typing import Any
from uuid import UUID

from django.http import Http404
from django.utils.translation import gettext as _

from apps.accounts.models import Membership, Permission, User
from apps.accounts.selectors import language_of, users_who_may
from apps.collection.models import Request
from apps.core import audit, links, mail
from apps.core.errors import Conflict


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


def record_on_both_sides(actor: Membership, action: str, request: Request, **details: Any) -> None:
    audit.record(actor, action, request, **details)
    other = request.supplier.partner_id if actor.organisation_id == request.buyer_id else request.buyer_id
    if other:
        audit.record(
            audit.Outsider(other, f"{actor.user.name} ({actor.organisation})"), action, request, **details
        )


def tell_supplier(request: Request, template: str, **context: Any) -> None:
    """The address that was asked, and whoever submitted last if they are still a member."""
    partner = request.supplier.partner_id
    link = (
        links.member_url("collection:answer", request.pk, organisation_id=partner)
        if partner
        else request.link
    )
    last = request.submissions.filter(submitter__memberships__organisation=partner)[:1] if partner else []
    for address in sorted({request.supplier.email, *(submission.submitter.email for submission in last)}):
        # The job shows its address, so the buyer sees it only for the address that it gave.
        owner = request.buyer_id if address == request.supplier.email else partner
        _mail(template, {"asked": request, "link": link, **context}, address, owner)


def tell_buyer(request: Request, template: str, **context: Any) -> None:
    """Those who can review, and the sender if still a member."""
    link = links.member_url("collection:request", request.pk, organisation_id=request.buyer_id)
    sender = User.objects.filter(pk=request.sender_id, memberships__organisation=request.buyer)
    for user in {*users_who_may(request.buyer, Permission.REVIEW), *sender}:
        _mail(template, {"asked": request, "link": link, **context}, user.email, request.buyer_id)


def _mail(template: str, context: dict[str, Any], to: str, owner: UUID | None) -> None:
    mail.send(
        f"collection/mail/{template}.txt", context, to=to, language=language_of(to), organisation_id=owner
    )


def _take(actor: Membership, request: Request, permission: Permission) -> None:
    actor.require(permission)
    request.refresh_from_db(from_queryset=Request.objects.select_for_update(no_key=True))
