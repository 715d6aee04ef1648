"""A declaration goes to a customer: the first by a person's choice, its successors by themselves."""

from datetime import date
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, User
from apps.collection import selectors
from apps.collection.loops import refuse_loop
from apps.collection.models import Request, Submission
from apps.collection.services import sides
from apps.collection.services.reviews import accept_by_agreement
from apps.collection.supplier_entry import check_usable, figures_of
from apps.core import audit
from apps.core.errors import Conflict
from apps.footprints.models import Declaration
from apps.products.models import Product

SUBMITTED = audit.action("answer.submitted", _("Submitted a footprint"))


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
    if effective_on and effective_on > today:
        raise ValidationError({"effective_on": gettext("This date is in the future.")})
    # Locked as a new declaration or a withdrawal locks it, so that neither can pass this customer by.
    Product.objects.select_for_update(no_key=True).get(pk=declaration.product_id)
    if Declaration.objects.get(pk=declaration.pk).state_on(today) != Declaration.State.VALID:
        raise Conflict(gettext("This declaration is no longer valid."))
    # To a customer who had nothing of this product before, its past is no change.
    follows = request.source_id == declaration.product_id and not request.submissions.filter(
        declaration=declaration
    )
    effective_on = effective_on or (declaration.effective_on if follows else today)
    return _send(actor, actor.user, request, declaration, comment, effective_on, today)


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
        try:
            with transaction.atomic():
                _send(system, declaration.approver, request, declaration, "", declaration.effective_on, today)
        except ValidationError:
            # Answering by hand shows the reason, in the reader's language.
            sides.tell_supplier(request, "not_sent")


def _send(
    actor: Membership | audit.Outsider,
    submitter: User | None,
    request: Request,
    declaration: Declaration,
    comment: str,
    effective_on: date,
    today: date,
) -> Submission:
    """Only the cradle-to-gate figures and the attached evidence cross over to the buyer."""
    refuse_loop(declaration.product, request)
    submission = Submission(
        request=request,
        revision=request.submissions.count() + 1,
        submitter=submitter,
        declaration=declaration,
        effective_on=effective_on,
        comment=comment,
        **figures_of(declaration, request),
    )
    check_usable(submission)
    submission.save()
    submission.evidence.set(selectors.attached(request))
    request.state, request.source = Request.State.SUBMITTED, declaration.product
    request.save(update_fields=["state", "source"])
    sides.record_on_both_sides(
        actor, SUBMITTED, request, revision=submission.revision, footprint=submission.footprint
    )
    sides.tell_buyer(request, "submitted", automatic=accept_by_agreement(submission, today=today))
    return submission
