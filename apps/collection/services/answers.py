"""The supplier answers."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership
from apps.collection import selectors
from apps.collection.answer_lines import KEY_PREFIX, lines_of
from apps.collection.models import Answer, Request, Submission
from apps.collection.services import sides
from apps.collection.supplier_entry import check_usable
from apps.core import audit
from apps.core.errors import Conflict, Outdated
from apps.core.language import localised
from apps.factors.models import Factor
from apps.footprints.models import Calculation
from apps.footprints.services.recalculation import up_to_date
from apps.products.models import last_year
from apps.products.services import lines, products
from apps.products.services.changes import lock_inputs
from apps.products.study import study_of
from cfpnet import Result, calculate
from cfpnet.checks import ERROR

SAVED = audit.action("answer.saved", _("Saved a draft answer"))
SUBMITTED = audit.action("answer.submitted", _("Submitted a footprint"))


def draft_of(request: Request) -> Answer:
    """The saved answer, or one to start from: nearly every plant uses electricity."""
    if saved := Answer.objects.filter(request=request).select_related("product").first():
        return saved
    electricity = Factor.objects.get(key="electricity")
    return Answer(
        request_id=request.pk,
        version=0,
        energy=[{"factor": str(electricity.pk), "unit": "kWh"}],
        period_start=date(last_year(), 1, 1),
        period_end=date(last_year(), 12, 31),
    )


def preview(answer: Answer) -> Result | None:
    """At once and unstored, by the same code as the stored calculation."""
    return None if answer._state.adding else calculate(study_of(answer.product))


@transaction.atomic
def save_answer(
    *, actor: Membership, request: Request, version: int | None = None, editor: str = "", **values: Any
) -> Answer:
    """With `version`, a save is refused if another `editor` has saved since that version was read."""
    sides.take_as_supplier(actor, request)
    sides.require_state(request, request.takes_answers)
    lock_inputs(actor.organisation_id)
    answer = draft_of(request)
    if version not in (None, answer.version) and not (editor and editor == answer.editor):
        raise Outdated
    if not audit.assign(answer, values) and not answer._state.adding:
        return answer
    answer.clean_fields(exclude=["product"])
    period = {"period_start": answer.period_start, "period_end": answer.period_end}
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
        products.update_product(actor=actor, product=answer.product, version=answer.product.version, **period)
    lines.replace_lines(actor=actor, product=answer.product, key_prefix=KEY_PREFIX, lines=lines_of(answer))
    answer.version, answer.editor = answer.version + 1, editor
    answer.save()
    if request.state in (Request.State.SENT, Request.State.OPENED):
        sides.move(request, Request.State.IN_PROGRESS)
    audit.record(actor, SAVED, request, materials=answer.materials, energy=answer.energy)
    return answer


@transaction.atomic
def submit(*, actor: Membership, request: Request, effective_on: date | None = None) -> Submission:
    """Only the cradle-to-gate figures and the attached evidence cross over to the buyer."""
    sides.take_as_supplier(actor, request)
    sides.require_state(request, request.takes_answers)
    today = timezone.localdate()
    if effective_on and effective_on > today:
        raise ValidationError({"effective_on": gettext("This date is in the future.")})
    answer = draft_of(request)
    calculation = _complete_calculation(answer)
    gate = calculation.result["cradle_to_gate"]
    submission = Submission(
        request=request,
        revision=request.submissions.count() + 1,
        submitter=actor.user,
        calculation=calculation,
        footprint=calculation.gate_exact,
        stages=gate["stages"],
        split=gate["split"],
        dqr=gate["dqr"] and Decimal(gate["dqr"]),
        primary_data_share=Decimal(gate["primary_data_share"]),
        period_start=answer.period_start,
        period_end=answer.period_end,
        effective_on=effective_on or today,
        comment=answer.comment,
    )
    check_usable(submission)
    submission.save()
    submission.evidence.set(selectors.attached(request))
    sides.move(request, Request.State.SUBMITTED)
    sides.record_on_both_sides(
        actor, SUBMITTED, request, revision=submission.revision, footprint=submission.footprint
    )
    sides.tell_buyer(request, "submitted", submission=submission)
    return submission


def _complete_calculation(answer: Answer) -> Calculation:
    if answer._state.adding:
        raise Conflict(gettext("Enter the part's materials and energy first."))
    footprint = up_to_date(answer.product)
    calculation = footprint.calculation
    if footprint.refusal or calculation is None:
        raise ValidationError(localised(footprint.refusal))
    if errors := [each["message"] for each in calculation.result["findings"] if each["severity"] == ERROR]:
        raise ValidationError(localised(errors))
    return calculation
