"""The supplier answers."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.collection.answer_lines import KEY_PREFIX, lines_of
from apps.collection.models import Answer, Request, Submission
from apps.collection.selectors import attached
from apps.collection.services import sides
from apps.collection.services.submissions import submit_declaration
from apps.core import audit
from apps.core.database import lock
from apps.core.errors import Conflict, Outdated
from apps.factors.models import Factor
from apps.footprints.models import Declaration
from apps.footprints.services import approvals
from apps.footprints.services.recalculation import up_to_date
from apps.products.models import Line
from apps.products.services import lines, products
from apps.products.services.changes import LIBRARY, check_effective_on, lock_inputs
from apps.products.study import study_of
from cfpnet import Result, calculate

SAVED = audit.action("answer.saved", _("Saved a draft answer"))


def draft_of(request: Request) -> Answer:
    """The saved answer, or one to start from: nearly every plant uses electricity."""
    if saved := Answer.objects.filter(request=request).select_related("product").first():
        return saved
    electricity = Factor.objects.get(key="electricity")
    return Answer(
        request_id=request.pk,
        version=0,
        energy=[{"factor": str(electricity.pk), "unit": "kWh"}],
        period_start=date(request.year, 1, 1),
        period_end=date(request.year, 12, 31),
    )


def preview(answer: Answer) -> Result | None:
    """At once and unstored, by the same code as the stored calculation."""
    return None if answer._state.adding else calculate(study_of(answer.product))


@transaction.atomic
def save_answer(
    *,
    actor: Membership,
    request: Request,
    version: int | None = None,
    editor: str = "",
    effective_on: date | None = None,
    **values: Any,
) -> Answer:
    """With `version`, a save is refused if another `editor` has saved since that version was read."""
    sides.take_as_supplier(actor, request)
    sides.require_state(request, request.takes_answers)
    lock_inputs(actor.organisation_id)
    answer = draft_of(request)
    if version not in (None, answer.version) and not (editor and editor == answer.editor):
        raise Outdated
    if not (audit.assign(answer, values) or answer._state.adding or effective_on):
        return answer
    check_effective_on(effective_on, timezone.localdate())
    answer.changed_on = min(filter(None, (effective_on, answer.changed_on, timezone.localdate())))
    answer.clean_fields(exclude=["product"])
    if answer.period_end > timezone.localdate():
        raise ValidationError({"period_end": gettext("This date is in the future.")})
    if answer.way == Answer.Way.EXISTING and not answer._state.adding and answer.product.bom_items.exists():
        raise Conflict(gettext("A report covers the bought parts too. Remove those from this answer first."))
    middle = answer.period_start + (answer.period_end - answer.period_start) / 2
    period: dict[str, Any] = {
        "period_start": answer.period_start,
        "period_end": answer.period_end,
        "reference_year": middle.year,
    }
    if answer._state.adding:
        answer.product = products.create_product(
            actor=actor,
            rule="generic",
            name=request.part_name or request.part_number,
            code=request.part_number,
            mass_kg=request.mass_kg,
            **period,
        )
    elif any(getattr(answer.product, name) != day for name, day in period.items()):
        products.update_product(
            actor=actor,
            product=answer.product,
            version=answer.product.version,
            effective_on=answer.changed_on,
            **period,
        )
    lines.replace_lines(
        actor=actor,
        product=answer.product,
        key_prefix=KEY_PREFIX,
        lines=lines_of(answer),
        effective_on=answer.changed_on,
    )
    answer.version, answer.editor = answer.version + 1, editor
    answer.save()
    if request.state in (Request.State.SENT, Request.State.OPENED, Request.State.DECLINED):
        sides.move(request, Request.State.IN_PROGRESS)
    audit.record(
        actor, SAVED, request, materials=answer.materials, energy=answer.energy, existing=answer.existing
    )
    return answer


@transaction.atomic
def submit(
    *, actor: Membership, request: Request, effective_on: date | None = None, today: date | None = None
) -> Submission:
    """Customers get declarations, so this declares the draft's footprint unless that is done already."""
    sides.take_as_supplier(actor, request)
    sides.require_state(request, request.takes_answers)
    answer, today = draft_of(request), today or timezone.localdate()
    if answer._state.adding:
        raise Conflict(gettext("Enter the part's materials and energy first."))
    lock(LIBRARY, shared=True)  # before the product, as whoever publishes a factor does
    if effective_on:
        save_answer(actor=actor, request=request, effective_on=effective_on)
    Answer.objects.filter(pk=answer.pk).update(changed_on=None)
    calculation = up_to_date(answer.product, today=today)
    made_of = (
        line for line in calculation.result["lines"] if line["kind"] in (Line.Kind.MATERIAL, Line.Kind.PART)
    )
    if calculation.declarable and not any(Decimal(line["value"] or 0) for line in made_of):
        raise ValidationError({"materials": gettext("Enter what the part is made of, with its mass.")})
    valid_until = approvals.usual_last_day(today)
    if answer.way == Answer.Way.EXISTING:
        if not attached(request).exists():
            raise ValidationError(gettext("Attach the report that states this footprint."))
        valid_until = min(
            valid_until, date.fromisoformat(answer.existing.get("valid_until") or valid_until.isoformat())
        )
        if valid_until < today:
            raise ValidationError({"existing.valid_until": gettext("This report is no longer valid.")})
    declaration = answer.product.declarations.order_by("-number").first()
    # One that the customer has had already is declared anew, or a renewal would not last any longer.
    if not (
        declaration
        and declaration.calculation == calculation
        and declaration.state_on(today) == Declaration.State.VALID
        and (
            declaration.valid_until == valid_until or not request.submissions.filter(declaration=declaration)
        )
    ):
        if not actor.may[Permission.REVIEW]:
            raise Conflict(
                gettext(
                    "Your draft is saved. An admin can submit it, "
                    "or you can once a reviewer has declared it under Products."
                )
            )
        declaration = approvals.declare(
            actor=actor,
            calculation=calculation,
            valid_until=valid_until,
            effective_on=effective_on,
            today=today,
        )
    return submit_declaration(
        actor=actor,
        request=request,
        declaration=declaration,
        comment=answer.comment,
        effective_on=effective_on,
        today=today,
    )
