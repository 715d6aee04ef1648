"""A request's link ties the buyer's directory entry to an organisation, once.

Nothing is ever routed by e-mail address alone: whoever holds an address in some organisation gets a
buyer's requests only by opening that buyer's link.
"""

from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission, User
from apps.accounts.selectors import memberships_of
from apps.accounts.services.organisations import create_organisation
from apps.accounts.services.users import addressee
from apps.collection.models import Request
from apps.collection.services import sides
from apps.core import audit, links
from apps.core.errors import Gone
from apps.products.models import Supplier

CLAIMED = audit.action("request.claimed", _("Took up a request"))


def could_answer(user: User, request: Request) -> list[Membership]:
    return [
        membership
        for membership in memberships_of(user)
        if membership.may[Permission.EDIT] and membership.organisation_id != request.buyer_id
    ]


@transaction.atomic
def claim(
    *,
    token: str,
    signed_in: User | None,
    name: str = "",
    password: str = "",
    company: str = "",
    organisation: UUID | None = None,
) -> tuple[Membership, Request]:
    """For a new organisation named `company`, or for the user's existing `organisation`."""
    request = links.follow(Request.objects.select_for_update(no_key=True), token)
    supplier = request.supplier = Supplier.objects.select_for_update(no_key=True).get(pk=request.supplier_id)
    if supplier.partner_id:
        raise Gone
    user = addressee(supplier.email, signed_in=signed_in, name=name, password=password)
    if organisation:
        member = next(
            (each for each in could_answer(user, request) if each.organisation_id == organisation), None
        )
        if member is None:
            raise ValidationError({"organisation": gettext("You cannot answer for this organisation.")})
    elif company:
        member = create_organisation(user=user, name=company)
    else:
        raise ValidationError({"company": gettext("Enter your company's name.")})
    supplier.partner = member.organisation
    if supplier.name == supplier.email:
        supplier.name = member.organisation.name
    supplier.save()
    sides.record_on_both_sides(member, CLAIMED, request)
    return member, request


def note_opened(*, actor: Membership, request: Request) -> None:
    if request.state == Request.State.SENT and actor.may[Permission.EDIT]:
        Request.objects.filter(pk=request.pk, state=Request.State.SENT).update(state=Request.State.OPENED)
        request.state = Request.State.OPENED
