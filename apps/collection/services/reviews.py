"""The buyer decides on a submission."""

from datetime import date, timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.accounts.services.notifications import notify
from apps.collection.models import AgreementToAccept, Request, Review, Submission
from apps.collection.services import sides
from apps.collection.services.gaps import end_fallback
from apps.collection.supplier_entry import details_of
from apps.core import audit
from apps.core.errors import Conflict
from apps.footprints.models import Withdrawal
from apps.footprints.services.agreements import set_agreement
from apps.products import subjects
from apps.products.selectors import products_using
from apps.products.services.sourcing import take_footprint
from cfpnet.checks.quality import WORST_SECONDARY_DQR
from cfpnet.reevaluation import exceeds

ACCEPTED = audit.action("submission.accepted", _("Accepted a submission"))
RETURNED = audit.action("submission.returned", _("Returned a submission"))

TIME_FOR_A_CHANGE = timedelta(days=7)


@transaction.atomic
def accept(
    *, actor: Membership, submission: Submission, comment: str = "", today: date | None = None
) -> None:
    """Every product that uses the part then owes a recalculation."""
    today = today or timezone.localdate()
    _take_for_review(actor, submission)
    if (
        submission.valid_until < today
        or Withdrawal.objects.filter(declaration__in=[submission.declaration_id]).exists()
    ):
        raise Conflict(gettext("This footprint has expired or been withdrawn. Return it, to get a new one."))
    review = _accept(actor, submission, comment, today)
    sides.tell_supplier(submission.request, "reviewed", review=review)


@transaction.atomic
def send_back(*, actor: Membership, submission: Submission, comment: str = "") -> None:
    _take_for_review(actor, submission)
    if not comment.strip():
        raise ValidationError({"comment": gettext("Say what the supplier should change.")})
    request = submission.request
    request.due_on = max(request.due_on, timezone.localdate() + TIME_FOR_A_CHANGE)
    request.save(update_fields=["due_on"])
    review = _decide(actor, submission, accepted=False, comment=comment)
    sides.tell_supplier(submission.request, "reviewed", review=review)


def agree_to_accept(*, actor: Membership, request: Request, tolerance: Decimal | None) -> None:
    """It applies from the next submission on. No tolerance ends the agreement."""
    if request.buyer_id != actor.organisation_id:
        raise Http404
    set_agreement(actor, AgreementToAccept, tolerance, request=request)


def accept_by_agreement(submission: Submission, *, today: date) -> bool:
    """The caller holds the request locked. A first answer needs a person, as does one after a return."""
    request = submission.request
    agreement = AgreementToAccept.objects.filter(request=request).first()
    by_a_person = Review.objects.filter(submission__request=request, reviewer__isnull=False)
    last = agreement and by_a_person.select_related("submission").order_by("-submission__revision").first()
    if not (agreement and last and last.accepted):
        return False
    if exceeds(last.submission.footprint, submission.footprint, agreement.tolerance):
        return False
    if submission.dqr and submission.dqr > WORST_SECONDARY_DQR:
        return False
    if submission.valid_until > last.submission.valid_until and submission.period_end.year < request.year:
        return False  # a renewal with the old year's data
    _accept(audit.Outsider(request.buyer_id), submission, "", today)
    return True


def _take_for_review(actor: Membership, submission: Submission) -> None:
    request = submission.request
    sides.take_as_buyer(actor, request, Permission.REVIEW)
    if Review.objects.filter(submission=submission).exists():
        raise Conflict(gettext("This submission has already been reviewed."))
    if Submission.objects.filter(request=request, revision__gt=submission.revision).exists():
        raise Conflict(gettext("The supplier has sent a newer submission. Review that one."))
    sides.require_state(request, request.state == Request.State.SUBMITTED)


def _accept(actor: Membership | audit.Outsider, submission: Submission, comment: str, today: date) -> Review:
    request = submission.request
    counted = request.part.sourcings.filter(supplier=request.supplier_id, footprint=submission.footprint)
    if not counted.exists():
        _prompt_to_pass_up(request)
    take_footprint(
        part=request.part,
        supplier=request.supplier,
        footprint=submission.footprint,
        details=details_of(submission),
        valid_until=submission.valid_until,
        effective_on=submission.effective_on,
        moves=subjects.from_json(submission.moves),
        today=today,
    )
    request.accepted_on = today
    request.save(update_fields=["accepted_on"])
    end_fallback(request, today=today)
    return _decide(actor, submission, accepted=True, comment=comment)


def _prompt_to_pass_up(request: Request) -> None:
    """The buyer is a supplier too, and under no agreement its customers get the news only if it acts."""
    answered = Request.objects.filter(source__in=products_using(request.part), source__agreement=None)
    live = answered.filter(state__in=[Request.State.SUBMITTED, Request.State.ACCEPTED])
    for above in live.select_related("buyer", "source").order_by("pk"):
        path = reverse("collection:answer", args=[above.pk])
        context = {"asked": above, "deeper": request}
        notify(
            request.buyer_id,
            [Permission.EDIT, Permission.REVIEW],
            "collection/mail/pass_up.txt",
            context,
            path=path,
        )


def _decide(
    actor: Membership | audit.Outsider, submission: Submission, *, accepted: bool, comment: str
) -> Review:
    request, reviewer = submission.request, actor.user if isinstance(actor, Membership) else None
    review = Review.objects.create(
        submission=submission, reviewer=reviewer, accepted=accepted, comment=comment
    )
    sides.move(request, Request.State.ACCEPTED if accepted else Request.State.RETURNED)
    action = ACCEPTED if accepted else RETURNED
    sides.record_on_both_sides(actor, action, request, revision=submission.revision, comment=comment)
    return review
