"""The submissions and files that a calculation rests on."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.http import Http404

from apps.collection.models import Evidence, Submission
from apps.footprints.models import Calculation, Declaration
from apps.reports.models import Attachment, Report
from apps.reports.selectors import Opened, own_evidence
from cfpnet.quantities import parse_quantity
from cfpnet.study.file import lines_within


@dataclass
class Used:
    """A submission, with the ids of the lines that count it."""

    submission: Submission
    lines: list[str] = field(default_factory=list)


def submissions_in(calculation: Calculation, declaration: Declaration | None) -> list[Used]:
    """A study holds the buyer's copy of each figure, so it is traced by part, figure and supplier."""
    product, used = calculation.product, dict[Submission, Used]()
    entries = [
        (line, supplier.get("name"), parse_quantity(supplier["footprint"]).base)
        for line in lines_within(calculation.study)
        for supplier in line.get("suppliers") or ()
        if supplier.get("footprint")
    ]
    accepted = _accepted(
        product.organisation_id,
        {figure for *_, figure in entries},
        declaration.created_at if declaration else None,
    )
    for line, name, figure in entries:
        fitting = [each for each in accepted if each.footprint == figure and _is_for(each, line)]
        if fitting := [each for each in fitting if each.request.supplier.name == name] or fitting:
            used.setdefault(fitting[0], Used(fitting[0])).lines.append(line["id"])
    return list(used.values())


def own_files(calculation: Calculation, declaration: Declaration | None) -> list[Attachment | Evidence]:
    attached = calculation.product.attachments.filter(is_picture=False).order_by("created_at")
    return [*attached, *(own_evidence(declaration) if declaration else ())]


def _accepted(buyer: UUID, figures: set[Decimal], before: datetime | None) -> list[Submission]:
    """The latest first."""
    found = Submission.objects.filter(request__buyer=buyer, review__accepted=True, footprint__in=figures)
    if before:
        found = found.filter(review__created_at__lte=before)
    return list(
        found.select_related("request__supplier", "review__reviewer")
        .prefetch_related("evidence")
        .order_by("-created_at")
    )


def _is_for(submission: Submission, line: dict[str, Any]) -> bool:
    """A bought line's name begins with its part's number, which never changes."""
    return f"{line.get('name')} ".startswith(f"{submission.request.part_number} ")


def opened_file(opened: Opened, pk: UUID) -> Report | Attachment | Evidence:
    """A report, or a file that one of the product's declarations rests on."""
    if (
        found := opened.reports().exclude(file="").filter(pk=pk).first()
        or opened.attachments().filter(pk=pk).first()
    ):
        return found
    for declaration in opened.declarations() if Evidence.objects.filter(pk=pk).exists() else ():
        submitted = [
            file
            for each in submissions_in(declaration.calculation, declaration)
            for file in each.submission.evidence.all()
        ]
        for file in (*own_evidence(declaration), *submitted):
            if file.pk == pk:
                return file
    raise Http404
