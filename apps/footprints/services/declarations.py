"""Issuing a declaration, whether a person or a standing agreement approved it."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from apps.accounts.models import User
from apps.core import outbox
from apps.footprints.clocks import changes_in
from apps.footprints.models import Calculation, Declaration, Watch, WatchedFigure

DECLARED = "declaration.issued"
WITHDRAWN = "declaration.withdrawn"


def issue(
    calculation: Calculation,
    *,
    approver: User | None,
    today: date,
    valid_until: date,
    effective_on: date | None = None,
    note: str = "",
) -> Declaration:
    """The caller holds the product locked."""
    product = calculation.product
    previous = product.declarations.order_by("-number").first()
    declaration = Declaration.objects.create(
        product=product,
        number=previous.number + 1 if previous else 1,
        supersedes=previous,
        calculation=calculation,
        approver=approver,
        valid_from=today,
        valid_until=valid_until,
        effective_on=effective_on or (day_of_main_change(previous) if previous else None) or today,
        note=note,
    )
    if approver:
        Watch(product=product, latest=declaration, baseline=declaration).save()
    else:
        Watch.objects.filter(product=product).update(latest=declaration)
    announce(DECLARED, declaration)
    return declaration


def day_of_main_change(previous: Declaration) -> date | None:
    """Of the largest move in what customers get. It travels to them, so their clocks start from it too."""
    since = Calculation.objects.filter(product=previous.product_id, number__gte=previous.calculation.number)
    changes = changes_in(list(since.defer("study", "result").order_by("number")), WatchedFigure.GATE)
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    for change in changes:
        by_day[change.effective_on] += change.difference
    return max((day for day in sorted(by_day) if by_day[day]), key=lambda day: abs(by_day[day]), default=None)


def announce(topic: str, declaration: Declaration) -> None:
    product = declaration.product
    outbox.publish(
        topic,
        {"declaration_id": declaration.pk},
        organisation_id=product.organisation_id,
        subject=product.name,
    )
