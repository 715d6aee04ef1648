"""A declaration goes to a customer: the first by a person's choice, its successors by themselves."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership
from apps.collection import selectors
from apps.collection.loops import refuse_loop
from apps.collection.models import Evidence, Request, Submission
from apps.collection.services import sides
from apps.collection.services.reviews import accept_by_agreement
from apps.collection.supplier_entry import check_usable, figures_of
from apps.core import audit
from apps.core.database import lock
from apps.core.errors import Conflict
from apps.footprints.clocks import first_day, moves_since
from apps.footprints.models import Declaration
from apps.products import subjects
from apps.products.models import Product
from apps.products.services.changes import LIBRARY, check_effective_on
from cfpnet.reevaluation import Change as Move

SUBMITTED = audit.action("answer.submitted", _("Submitted a footprint"))

RECEIVED = "submission.received"
REMOTE_ANSWERED = "request.answered_remotely"


@transaction.atomic
def submit_declaration(
    *,
    actor: Membership,
    request: Request,
    declaration: Declaration,
    comment: str = "",
    effective_on: date | None = None,
    today: date | None = None,
) -> Submission:
    sides.take_as_supplier(actor, request)
    sides.require_state(request, request.takes_answers)
    today = today or timezone.localdate()
    check_effective_on(effective_on, today)
    lock(LIBRARY, shared=True)  # before the product, as whoever publishes a factor does
    # Locked as a new declaration or a withdrawal locks it, so that neither can pass this customer by.
    Product.objects.select_for_update(no_key=True).get(pk=declaration.product_id)
    if Declaration.objects.get(pk=declaration.pk).state_on(today) != Declaration.State.VALID:
        raise Conflict(gettext("This declaration is no longer valid."))
    submission = Submission(request=request, submitter=actor.user, declaration=declaration, comment=comment)
    return send(actor, submission, selectors.attached(request), effective_on, today)


def pass_on(declaration_id: UUID | str, *, today: date) -> None:
    """To every customer who has an earlier declaration of the product."""
    declaration = Declaration.objects.select_related("product", "calculation", "approver").get(
        pk=declaration_id
    )
    if hasattr(declaration, "withdrawal"):
        return
    system = audit.Outsider(declaration.product.organisation_id)
    for request in sides.take_all(selectors.customers_of(declaration.product)):
        if request.submissions.filter(
            declaration__product=declaration.product, declaration__number__gte=declaration.number
        ):
            continue
        submission = Submission(request=request, submitter=declaration.approver, declaration=declaration)
        sent_before = selectors.attached(request).filter(submissions__isnull=False).distinct()
        try:
            with transaction.atomic():
                send(system, submission, sent_before, None, today)
        except ValidationError:
            # Answering by hand shows the reason, in the reader's language.
            sides.tell_supplier(request, "not_sent")


def send(
    actor: Membership | audit.Outsider,
    submission: Submission,
    evidence: Iterable[Evidence],
    effective_on: date | None,
    today: date,
) -> Submission:
    """Only the cradle-to-gate figures, their dates and the evidence cross over to the buyer."""
    request, declaration = submission.request, submission.declaration
    assert declaration is not None
    refuse_loop(declaration.product, request)
    moves = (
        [Move(effective_on, Decimal(1), subjects.EVERYTHING)]
        if effective_on
        else _moves(request, declaration)
    )
    submission.moves, submission.effective_on = subjects.to_json(moves), first_day(moves) or today
    for name, value in figures_of(declaration, request).items():
        setattr(submission, name, value)
    return deliver(actor, submission, evidence, today)


def deliver(
    actor: Membership | audit.Outsider, submission: Submission, evidence: Iterable[Evidence], today: date
) -> Submission:
    """Store a submission that has its figures, for review. The caller holds its request locked."""
    request, declaration = submission.request, submission.declaration
    submission.revision = request.submissions.count() + 1
    check_usable(submission)
    submission.save()
    submission.evidence.set(evidence)
    by_supplier = not submission.entered_by_buyer
    request.state, request.source = (
        Request.State.SUBMITTED,
        declaration.product if declaration and by_supplier else None,
    )
    request.save(update_fields=["state", "source"])
    sides.record_on_both_sides(
        actor, SUBMITTED, request, revision=submission.revision, footprint=submission.footprint
    )
    sides.tell_buyer(
        request, "submitted", automatic=by_supplier and accept_by_agreement(submission, today=today)
    )
    if request.sender_id is None:
        sides.announce(REMOTE_ANSWERED, request, request.supplier.partner_id)
    else:
        sides.announce(RECEIVED, request, request.buyer_id, submission_id=submission.pk)
    return submission


def _moves(request: Request, declaration: Declaration) -> list[Move]:
    """Since what the customer last accepted. To one new to the product, its past is no change."""
    earlier = request.submissions.all()
    accepted, latest = earlier.filter(review__accepted=True).first(), earlier.first()
    if latest and latest != accepted and latest.declaration == declaration:
        return subjects.from_json(latest.moves)
    known = accepted and accepted.declaration
    if not known or known.product_id != declaration.product_id or known.number >= declaration.number:
        return []
    return moves_since(known, declaration)
