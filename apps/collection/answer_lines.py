"""A supplier's plain answers, as the inventory lines of its product."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.collection.models import Answer
from apps.factors.forms import ENERGIES
from apps.factors.matching import MATERIAL_CATEGORIES
from apps.factors.models import Factor
from apps.factors.selectors import latest
from apps.factors.study import priced_per
from apps.products.models import Line
from cfpnet.numbers import WORKING, plain
from cfpnet.quantities import MASS, VOLUME, unit_named

KEY_PREFIX = "answer-"
MASS_UNITS = ("kg", "g", "t")
ENERGY_UNITS = ("kWh", "MWh", "m3", "kg", "t", "L", "GJ")

# On the engine rule's table C.1: the plant's own meter, which other products may share; or a reasoned guess.
MEASURED = {"source": "primary", "ter": 2, "ger": 1, "sor": 1}
ESTIMATED = {"source": "secondary", "ter": 3, "ger": 1, "sor": 4}


def lines_of(answer: Answer) -> list[Line]:
    """A row that is not complete yet becomes a line with a gap, which blocks submitting but not saving."""
    ids = [row["factor"] for row in (*answer.materials, *answer.energy) if row.get("factor")]
    usable = (
        Factor.objects.usable_by(answer.product.organisation_id)
        .filter(pk__in=ids)
        .select_related("recycled")
        .prefetch_related("versions")
    )
    factors = {str(factor.pk): factor for factor in usable}
    return [
        build(answer, number, row, factors.get(row.get("factor")))
        for build, rows in ((_material, answer.materials), (_energy, answer.energy))
        for number, row in enumerate(rows, start=1)
    ]


def _material(answer: Answer, number: int, row: dict[str, Any], factor: Factor | None) -> Line:
    _check_row(f"materials.{number - 1}", row, factor, MATERIAL_CATEGORIES, MASS_UNITS)
    details = {"amount": _quantity(row.get("mass"), row["unit"])}
    if loss := Decimal(row.get("loss") or 0):
        details["usage"] = plain(WORKING.add(1, loss))
    if Decimal(row.get("recycled_share") or 0):
        if factor and not factor.recycled:
            message = _("There is no factor for recycled %(material)s. Leave its recycled share empty.")
            raise ValidationError({f"materials.{number - 1}.recycled_share": message % {"material": factor}})
        details["recycled_share"] = row["recycled_share"] if factor else None
    name = str(factor or _("Material %(number)s") % {"number": number})
    return _line(f"material-{number}", name, Line.Kind.MATERIAL, "materials", factor, details)


def _energy(answer: Answer, number: int, row: dict[str, Any], factor: Factor | None) -> Line:
    _check_row(f"energy.{number - 1}", row, factor, ENERGIES, ENERGY_UNITS)
    details = {
        "amount": _quantity(row.get("amount"), row["unit"]),
        "quality": (MEASURED if answer.measured else ESTIMATED) | {"valid_until": answer.period_end.year},
        "allocation": {"basis": "count", "products": [{"units": plain(answer.units_made), "this": True}]},
    }
    name = str(factor or _("Energy %(number)s") % {"number": number})
    return _line(f"energy-{number}", name, Line.Kind.ENERGY, "production", factor, details)


def _check_row(
    path: str, row: dict[str, Any], factor: Factor | None, categories: Collection[str], units: Sequence[str]
) -> None:
    """In the supplier's own terms, before the study reader would say it in its."""
    if factor is None:
        return
    figures = latest(factor).figures
    dimensions = {priced_per(figures)}
    if figures.get("density") and dimensions <= {MASS, VOLUME}:
        dimensions = {MASS, VOLUME}
    fitting = [unit for unit in units if unit_named(unit).dimension in dimensions]
    if factor.category not in categories or not fitting:
        raise ValidationError({f"{path}.factor": _("%(name)s cannot be given here.") % {"name": factor}})
    if row["unit"] not in fitting:
        message = _("Give %(factor)s in one of these units: %(units)s.")
        raise ValidationError({f"{path}.unit": message % {"factor": factor, "units": ", ".join(fitting)}})


def _line(key: str, name: str, kind: str, stage: str, factor: Factor | None, details: dict[str, Any]) -> Line:
    return Line(
        key=KEY_PREFIX + key, name=name, kind=kind, stage=stage, factor=factor, details=details, locked=True
    )


def _quantity(number: str | None, unit: str) -> str | None:
    return None if number is None else f"{number} {unit}"
