"""Marking a part as one whose supplier has left a gap. Its studies then choose fallback data."""

from datetime import date

from apps.products import subjects
from apps.products.models import Change, Fallback, Part
from apps.products.selectors import products_using
from apps.products.services.changes import lock_inputs, noting
from apps.products.study import estimate_study


def set_falls_back(part: Part, falls_back: bool, *, today: date) -> None:
    lock_inputs(part.organisation_id)
    if (stored := Part.objects.filter(pk=part.pk).exclude(falls_back=falls_back)).exists():
        about = [subjects.subject("supply", part.pk)]
        with noting(
            products_using(part),
            Change.Cause.FALLBACK,
            str(part),
            effective_on=today,
            about=about,
            today=today,
        ):
            stored.update(falls_back=falls_back)


def worst_fallback(part: Part) -> Fallback:
    item = part.bom_items.select_related("product", "part").first()
    labels = [line.get("fallback") for line in estimate_study(item)["lines"]] if item else []
    return Fallback(max(filter(None, labels), key=Fallback.values.index, default=Fallback.GAP))
