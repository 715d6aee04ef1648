"""The buyer decides on a submission."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.collection.models import Request, Review, Submission
from apps.collection.services import sides
from apps.collection.supplier_entry import details_of
from apps.core import audit
from apps.core.errors import Conflict
from apps.products.services.sourcing import take_footprint

ACCEPTED = audit.action("submission.accepted", _("Accepted a submission"))
RETURNED = audit.action("submission.returned", _("Returned a submission"))


@transaction.atomic
def accept(*, actor: Membership, submission: Submission, comment: str = "") -> None:
    """Every product that uses the part then owes a recalculation."""
    request = _decide(actor, submission, accepted=True, comment=comment)
    take_footprint(
        part=request.part,
        supplier=request.supplier,
        footprint=submission.footprint,
        details=details_of(submission),
        effective_on=submission.effective_on,
    )


@transaction.atomic
def send_back(*, actor: Membership, submission: Submission, comment: str = "") -> None:
    _decide(actor, submission, accepted=False, comment=comment)


def _decide(actor: Membership, submission: Submission, *, accepted: bool, comment: str) -> Request:
    request = submission.request
    sides.take_as_buyer(actor, request, Permission.REVIEW)
    if Review.objects.filter(submission=submission).exists():
        raise Conflict(gettext("This submission has already been reviewed."))
    sides.require_state(request, request.state == Request.State.SUBMITTED)
    if not accepted and not comment.strip():
        raise ValidationError({"comment": gettext("Say what the supplier should change.")})
    review = Review.objects.create(
        submission=submission, reviewer=actor.user, accepted=accepted, comment=comment
    )
    sides.move(request, Request.State.ACCEPTED if accepted else Request.State.RETURNED)
    action = ACCEPTED if accepted else RETURNED
    sides.record_on_both_sides(actor, action, request, revision=submission.revision, comment=comment)
    sides.tell_supplier(request, "reviewed", review=review)
    return request
