"""Issuing a declaration, whether a person or a standing agreement approved it."""

from datetime import date

from apps.accounts.models import User
from apps.core import outbox
from apps.footprints.clocks import first_day, moves_since
from apps.footprints.models import Calculation, Declaration, Watch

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
    declaration = Declaration(
        product=product,
        number=previous.number + 1 if previous else 1,
        supersedes=previous,
        calculation=calculation,
        approver=approver,
        valid_from=today,
        valid_until=valid_until,
        effective_on=effective_on or today,
        date_is_stated=effective_on is not None,
        note=note,
    )
    if previous:
        declaration.effective_on = first_day(moves_since(previous, declaration)) or today
    declaration.save()
    if approver:
        Watch(product=product, latest=declaration, baseline=declaration).save()
    else:
        Watch.objects.filter(product=product).update(latest=declaration)
    announce(DECLARED, declaration)
    return declaration


def announce(topic: str, declaration: Declaration) -> None:
    product = declaration.product
    outbox.publish(
        topic,
        {"declaration_id": declaration.pk},
        organisation_id=product.organisation_id,
        subject=product.name,
    )
