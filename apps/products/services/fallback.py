"""Filling a supplier's gap: government data, then other secondary data, within the quality limit."""

from collections.abc import Iterator
from datetime import date

from apps.factors.models import Factor, FactorVersion
from apps.factors.study import priced_per, quality_of
from apps.products import subjects
from apps.products.bom_tree import BomTree
from apps.products.models import BomItem, Change, Fallback, Part
from apps.products.selectors import products_using
from apps.products.services.changes import lock_inputs, noting
from apps.products.study import version_for
from cfpnet.checks.quality import WORST_SECONDARY_DQR
from cfpnet.quantities import MASS
from cfpnet.study.quality import read_quality


def fall_back(part: Part, *, today: date) -> Fallback:
    """Each material gets its own factor or a comparable one. Returns the worst of their labels."""
    lock_inputs(part.organisation_id)
    items = list(_materials_of(part))
    own = {item.factor_id for item in items}
    usable = Factor.objects.usable_by(part.organisation_id).prefetch_related("versions")
    factors = [*usable.filter(pk__in=own - {None}), *usable.filter(comparable__in=own - {None})]
    for item in items:
        candidates = [factor for factor in factors if item.factor_id in (factor.pk, factor.comparable_id)]
        labelled = [(_label(factor, item), factor) for factor in candidates if item.unit_mass_kg is not None]
        # On a tie the item's own factor stays.
        label, best = min(
            labelled,
            key=lambda pair: (Fallback.values.index(pair[0]), pair[1].pk != item.factor_id),
            default=(Fallback.GAP, None),
        )
        item.fallback, item.fallback_factor = label, best if best and best.pk != item.factor_id else None
    _store(part, items, today)
    return max((Fallback(item.fallback) for item in items), key=Fallback.values.index, default=Fallback.GAP)


def lift_fallback(part: Part, *, today: date) -> None:
    lock_inputs(part.organisation_id)
    items = [item for item in _materials_of(part) if item.fallback]
    for item in items:
        item.fallback, item.fallback_factor = "", None
    _store(part, items, today)


def _materials_of(part: Part) -> Iterator[BomItem]:
    tree = BomTree(BomItem.objects.filter(product__in=products_using(part)).select_related("product"))
    for item, _count in tree.walk():
        if item.part_id == part.pk:
            yield from (
                each for each in (item, *(inner for inner, _ in tree.walk(item))) if not tree.below(each)
            )


def _label(factor: Factor, item: BomItem) -> Fallback:
    product = item.product
    version = version_for(factor, factor.versions.all(), product.product_rule, product.reference_year)
    rating = quality_of(version)
    dqr = rating and read_quality(rating, product.reference_year).dqr
    overruled = factor.pk != item.factor_id and (
        item.pinned_version_id or priced_per(version.figures) != MASS
    )
    if overruled or not dqr or dqr > WORST_SECONDARY_DQR:
        return Fallback.GAP
    return Fallback.GOVERNMENT if version.origin == FactorVersion.Origin.GOVERNMENT else Fallback.SECONDARY


def _store(part: Part, items: list[BomItem], today: date) -> None:
    if items:
        about = [subjects.subject("supply", part.pk)]
        with noting(
            products_using(part),
            Change.Cause.FALLBACK,
            str(part),
            effective_on=today,
            about=about,
            today=today,
        ):
            BomItem.objects.bulk_update(items, ["fallback", "fallback_factor"], batch_size=500)
