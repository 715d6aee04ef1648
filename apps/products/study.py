"""A product as a study file, so that the platform calculates through the same code as `cfpnet calc`.

Only the owner's rows and the public library are read.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Q

from apps.factors.models import Factor, FactorVersion
from apps.factors.selectors import applicable
from apps.factors.study import in_study, quality_of
from apps.products import fallback
from apps.products.bom_tree import BomTree
from apps.products.models import BomItem, Entry, Fallback, Line, Product, Sourcing
from apps.products.selectors import unassigned_share
from cfpnet.numbers import WORKING, plain, settle
from cfpnet.rule import Rule
from cfpnet.study.reader import FORMAT

JSON = dict[str, Any]

_COLUMN_OF = {
    **{name: name for name in ("name", "kind", "stage", "factor", "recycled_factor", "method", "boundary")},
    "id": "key",
    "reference_year": "reference_year",
    "period.start": "period_start",
    "period.end": "period_end",
    "product.mass": "mass_kg",
    "product.rated_power": "rated_power_kw",
    "use.factor": "fuel_factor",
}
_ROLE_OF = {Factor.Category.PACKAGING: "packaging", Factor.Category.WASTE: "waste"}


def field_behind(path: str | None) -> str | None:
    """Where a field of the study, or of one of its lines, is stored."""
    return path and _COLUMN_OF.get(path, f"details.{path}")


def version_for(
    factor: Factor, versions: Iterable[FactorVersion], rule: Rule, reference_year: int
) -> FactorVersion:
    """The version that a line follows unless it is pinned."""
    wants_latest = rule.electricity_year == "latest" and factor.electricity == Factor.Electricity.NATIONAL
    return applicable(versions, None if wants_latest else reference_year)


def study_of(product: Product, items: list[BomItem] | None = None) -> JSON:
    """A caller that holds all the product's `items`, with their parts, saves reading them again."""
    [writer] = _writers([product], None, items)
    return writer.study()


def studies_of(products: Sequence[Product], proposed: FactorVersion | None = None) -> dict[UUID, JSON]:
    """In a fixed number of queries. `proposed` is taken as published, for a preview."""
    return {writer.product.pk: writer.study() for writer in _writers(products, proposed)}


def estimate_study(item: BomItem) -> JSON:
    """One of the item's part as the buyer estimates it, whatever its suppliers have reported."""
    [writer] = _writers([item.product], None)
    return writer.estimate_study(item)


def _writers(
    products: Sequence[Product], proposed: FactorVersion | None, items: list[BomItem] | None = None
) -> list["_Writer"]:
    items = items or list(BomItem.objects.filter(product__in=products).select_related("part"))
    lines = list(Line.objects.filter(product__in=products).order_by("created_at", "pk"))
    used = {product.fuel_factor_id for product in products}
    used.update(key for entry in (*items, *lines) for key in (entry.factor_id, entry.recycled_factor_id))
    wanted = Q(pk__in=used - {None})
    if any(item.part.falls_back for item in items):
        wanted |= Q(organisation=None, comparable__in=used - {None})
    found = Factor.objects.filter(wanted).order_by("key", "pk")
    factors = found.prefetch_related("versions", "comparable__versions").in_bulk()
    versions = {key: list(factor.versions.all()) for key, factor in factors.items()}
    if proposed and proposed.factor_id in versions:
        versions[proposed.factor_id].append(proposed)
    in_use = BomItem.objects.filter(product__in=products).values("part")
    sourcings = _grouped(Sourcing.objects.filter(part__in=in_use).select_related("supplier"), "part_id")
    items_of, lines_of = _grouped(items, "product_id"), _grouped(lines, "product_id")
    return [
        _Writer(product, BomTree(items_of[product.pk]), lines_of[product.pk], factors, versions, sourcings)
        for product in products
    ]


def _grouped(rows: Iterable[Any], column: str) -> dict[UUID, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return groups


@dataclass
class _Writer:
    product: Product
    tree: BomTree
    lines: list[Line]
    factors: Mapping[UUID, Factor]
    versions: Mapping[UUID, list[FactorVersion]]
    sourcings: Mapping[UUID, list[Sourcing]]
    chosen: dict[tuple[UUID, UUID | None], tuple[str, FactorVersion]] = field(default_factory=dict)

    @property
    def rule(self) -> Rule:
        return self.product.product_rule

    def study(self) -> JSON:
        product = self.product
        own = {
            "name": product.name,
            "code": product.code,
            "site": product.site,
            "mass": _quantity(product.mass_kg, "kg"),
            "rated_power": _quantity(product.rated_power_kw, "kW"),
        }
        study = product.details | _given({"method": product.method, "boundary": product.boundary})
        study.update(
            format=FORMAT,
            rule=product.rule,
            reference_year=product.reference_year,
            product=product.details.get("product", {}) | _given(own),
            lines=[*self._contents(None, Decimal(1)), *map(self._line, self.lines)],
        )
        if product.period_start and product.period_end:
            study["period"] = {
                "start": product.period_start.isoformat(),
                "end": product.period_end.isoformat(),
            }
        if study.get("use"):
            study["use"] = self._priced(product.fuel_factor_id, None) | study["use"]
        return study | {"factors": self._factors()}

    def estimate_study(self, item: BomItem) -> JSON:
        head = {"format": FORMAT, "rule": self.product.rule, "reference_year": self.product.reference_year}
        return head | {"lines": self._made_of(item), "factors": self._factors()}

    def _factors(self) -> JSON:
        return {
            key: in_study(self.factors[version.factor_id], version) for key, version in self.chosen.values()
        }

    def _line(self, line: Line) -> JSON:
        head = {"id": line.key, **_given({"name": line.name}), "kind": line.kind, "stage": line.stage}
        has_factor = line.factor_id or line.kind not in (Line.Kind.PART, Line.Kind.GAS)
        return head | (self._entry(line) if has_factor else line.details)

    def _contents(self, parent: BomItem | None, count: Decimal) -> Iterator[JSON]:
        """An assembly that no supplier has reported on is no line: its contents are, with its marks."""
        for item in self.tree.below(parent):
            total = WORKING.multiply(count, item.quantity)
            if any(sourcing.footprint is not None for sourcing in self.sourcings.get(item.part_id, ())):
                yield self._bought(item, total)
            elif self.tree.below(item):
                yield from (self._marks(item) | line for line in self._contents(item, total))
            else:
                yield self._material(item, total, parent)

    def _marks(self, item: BomItem) -> JSON:
        """What is said of the part as a whole. A material's exclusion ends once a supplier reports."""
        names = ["key_part", "precious", "role", *(["excluded"] if self.tree.below(item) else [])]
        return {name: item.details[name] for name in names if name in item.details}

    def _material(self, item: BomItem, count: Decimal, parent: BomItem | None) -> JSON:
        mass = None if item.unit_mass_kg is None else WORKING.multiply(count, item.unit_mass_kg)
        return {
            "id": item.key,
            "name": str(item.part),
            "kind": "material",
            "stage": "materials",
            "part": (parent or item).part.number,
            "amount": _quantity(mass, "kg"),
            **(self._fallback(item) if item.pk in self._in_gaps else self._entry(item)),
        }

    def _bought(self, item: BomItem, count: Decimal) -> JSON:
        """The suppliers' footprints replace the estimate from materials, which serves the remaining share."""
        sourcings = self.sourcings[item.part_id]
        suppliers = [
            {
                "name": sourcing.supplier.name,
                "share": plain(sourcing.share),
                "footprint": _quantity(sourcing.footprint, "kgCO2e"),
                **sourcing.details,
            }
            for sourcing in sourcings
        ]
        if rest := unassigned_share(sourcings):
            suppliers.append({"share": plain(rest), "footprint": None})
        return {
            "id": item.key,
            "name": str(item.part),
            "kind": "part",
            "stage": self.rule.part_stage,
            "count": plain(settle(count)),
            **_given({"mass": _quantity(self.tree.unit_mass(item), "kg")}),
            **self._marks(item),
            "suppliers": suppliers,
            "made_of": self._made_of(item),
        }

    def _made_of(self, item: BomItem) -> list[JSON]:
        if self.tree.below(item):
            return list(self._contents(item, Decimal(1)))
        material = self._material(item, Decimal(1), None) | {"id": f"{item.key}/material"}
        material.pop("excluded", None)
        return [material]

    @cached_property
    def _in_gaps(self) -> set[UUID]:
        gaps = [item for item, _count in self.tree.walk() if item.part.falls_back]
        return {item.pk for item in gaps} | {
            inner.pk for item in gaps for inner, _count in self.tree.walk(item)
        }

    def _fallback(self, item: BomItem) -> JSON:
        """The item's own factor, or the public library's of the same thing. A pin overrules that."""
        if item.factor_id is None or item.unit_mass_kg is None:
            return self._entry(item) | {"fallback": Fallback.GAP.value}
        year, pinned = self.product.reference_year, item.pinned_version_id
        comparable = [
            self._version(key, None)
            for key, factor in self.factors.items()
            if factor.comparable_id == item.factor_id and not (factor.organisation_id or pinned)
        ]
        best = fallback.best_of(self._version(item.factor_id, pinned), comparable, year)
        return self._entry(item, best.factor_id) | {"fallback": fallback.label_of(best, year).value}

    def _entry(self, entry: Entry, stand_in: UUID | None = None) -> JSON:
        fields = self._priced(stand_in or entry.factor_id, entry.pinned_version_id)
        if entry.factor_id and (role := _ROLE_OF.get(self.factors[entry.factor_id].category)):  # type: ignore[call-overload]
            fields["role"] = role
        if entry.recycled_factor_id:
            fields["recycled_factor"] = self._choose(entry.recycled_factor_id, None)[0]
        return fields | entry.details

    def _priced(self, factor_id: UUID | None, pinned_id: UUID | None) -> JSON:
        if factor_id is None:
            return {"factor": None}
        key, version = self._choose(factor_id, pinned_id)
        return {"factor": key, **_given({"quality": quality_of(version)})}

    def _choose(self, factor_id: UUID, pinned_id: UUID | None) -> tuple[str, FactorVersion]:
        """The factor's key in the study, which stays the same from version to version, and the version."""
        if (factor_id, pinned_id) not in self.chosen:
            key, version = self.factors[factor_id].key or str(factor_id), self._version(factor_id, pinned_id)
            self.chosen[factor_id, pinned_id] = f"{key}@{version.number}" if pinned_id else key, version
        return self.chosen[factor_id, pinned_id]

    def _version(self, factor_id: UUID, pinned_id: UUID | None) -> FactorVersion:
        versions = self.versions[factor_id]
        if pinned_id:
            return next(version for version in versions if version.pk == pinned_id)
        return version_for(self.factors[factor_id], versions, self.rule, self.product.reference_year)


def _quantity(value: Decimal | None, unit: str) -> str | None:
    return None if value is None else f"{plain(settle(value))} {unit}"


def _given(fields: JSON) -> JSON:
    return {name: value for name, value in fields.items() if value}
