"""What a new buyer does, from its first product to its first declaration."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import Membership, Permission
from apps.collection import selectors
from apps.footprints.models import Declaration
from apps.products.models import BomItem, Product


@dataclass(frozen=True)
class Step:
    text: str
    is_done: bool
    # Empty while an earlier step is lacking, or if the role does not allow it.
    path: str = ""


def first_steps(actor: Membership) -> list[Step]:
    """None once it has declared, nor for a company that came here only to answer its customers."""
    own, sent = {"product__organisation": actor.organisation_id}, selectors.sent(actor)
    if Declaration.objects.filter(**own).exists() or selectors.inbox(actor).exists():
        return []
    product = (
        Product.objects.filter(organisation=actor.organisation_id, archived=False)
        .order_by("created_at")
        .last()
    )

    def step(
        text: str, is_done: bool, route: str, *of: Product | None, needs: Permission = Permission.EDIT
    ) -> Step:
        keys = [each.pk for each in of if each]
        return Step(text, is_done, reverse(route, args=keys) if all(of) and actor.may[needs] else "")

    has_bom = BomItem.objects.filter(**own).exists()
    ask = _("Ask the suppliers of the largest parts. Their answers replace the estimates.")
    review = _("Review what they answer.")
    return [
        step(_("Create a product and choose its rule."), product is not None, "products:choose-rule"),
        step(
            _("Upload its bill of materials. A first estimate follows at once."),
            has_bom,
            "products:bom",
            product,
        ),
        step(ask, sent.exists(), "collection:campaigns") if has_bom else Step(ask, False),
        step(review, sent.exclude(accepted_on=None).exists(), "collection:requests", needs=Permission.REVIEW)
        if sent.exists()
        else Step(review, False),
        step(
            _("Declare the footprint, and make its report."),
            False,
            "footprints:declarations",
            product,
            needs=Permission.REVIEW,
        ),
    ]
