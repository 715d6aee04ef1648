"""What a member may read of footprints: their own organisation's."""

from decimal import Decimal

from django.db.models import QuerySet

from apps.accounts.models import Membership
from apps.footprints.models import Calculation, Footprint
from apps.products import selectors as products
from apps.products.models import Part, Product
from apps.products.study import estimate_study
from cfpnet import calculate
from cfpnet.inventory import MISSING


def products_with_footprints(actor: Membership) -> QuerySet[Product]:
    return (
        products.products(actor)
        .select_related("footprint__calculation")
        .defer("footprint__calculation__study", "footprint__calculation__result")
    )


def footprint_of(product: Product) -> Footprint:
    """Before the first calculation, one that is empty and stale."""
    return getattr(product, "footprint", None) or Footprint(product=product)


def calculations(actor: Membership) -> QuerySet[Calculation]:
    return (
        Calculation.objects.filter(product__organisation=actor.organisation)
        .select_related("product")
        .defer("study", "result")
        .order_by("product", "-number")
    )


def before(calculation: Calculation) -> Calculation | None:
    return Calculation.objects.filter(product=calculation.product_id, number=calculation.number - 1).first()


def estimate_of(part: Part) -> Decimal | None:
    """The buyer's own figure for one unit, from its materials; None if one of them is missing."""
    item = part.bom_items.select_related("product", "part").order_by("created_at").first()
    if item is None:
        return None
    result = calculate(estimate_study(item))
    return None if any(line.status == MISSING for line in result.lines) else result.exact
