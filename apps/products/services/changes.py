"""How every change to a product's inputs is made: under one lock, checked, and noted for recalculation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from uuid import UUID

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Membership, Permission
from apps.core import outbox
from apps.core.database import lock
from apps.core.errors import refusals_as_invalid
from apps.products import subjects
from apps.products.models import BomItem, Change, Product
from apps.products.study import field_behind, studies_of, study_of
from cfpnet import check_study
from cfpnet.reevaluation import Change as Move

PRODUCTS_CHANGED = "products.changed"
BATCH = 200
FARTHEST_BACK = relativedelta(years=10)
# Held alone by a change to the public library, which is an input of every organisation.
LIBRARY = "public library"


def lock_inputs(organisation_id: UUID) -> None:
    """Take turns within an organisation.

    Otherwise a supplier's footprint could miss a product that is just starting to use the part.
    """
    lock(LIBRARY, shared=True)
    lock(f"inputs of {organisation_id}")


@contextmanager
def changing(
    actor: Membership,
    product: Product,
    cause: Change.Cause,
    subject: str = "",
    *,
    effective_on: date | None = None,
    line: str | None = None,
    about: Sequence[str] = (),
    items: list[BomItem] | None = None,
) -> Iterator[None]:
    """The block's writes are kept only if the product still calculates, and then owe a recalculation.

    What is wrong with the line whose key is `line` is reported by field. `about` are the subjects whose
    earlier reports this replaces, besides that line and those whose emissions move. A block that writes
    the whole bill of materials leaves it in `items`.
    """
    actor.require(Permission.EDIT)
    with transaction.atomic():
        lock_inputs(product.organisation_id)
        about = [*about, *([subjects.line(line)] if line else [])]
        with noting(
            Product.objects.filter(pk=product.pk), cause, subject, effective_on=effective_on, about=about
        ):
            yield
            with refusals_as_invalid(
                lambda problem: field_behind(problem.field) if problem.line == line else None
            ):
                check_study(study_of(Product.objects.get(pk=product.pk), items))


@contextmanager
def noting(
    products: QuerySet[Product],
    cause: Change.Cause,
    subject: str,
    *,
    effective_on: date | None,
    about: Sequence[str] = (),
    moves: Sequence[Move] = (),
    bulk: bool = False,
    today: date | None = None,
) -> Iterator[None]:
    """Around writes to the products' inputs: marks them stale, and owes their recalculation.

    A change gives the subjects that it is `about`, or, if its parts have dates of their own, its `moves`.
    """
    today = today or timezone.localdate()
    check_effective_on(effective_on, today)
    stated = subjects.to_json(moves or [Move(effective_on or today, Decimal(1), each) for each in about])
    locked = products.select_for_update(no_key=True, of=["self"]).order_by("pk")
    _keep_apart_from(effective_on or today, stated, list(locked.values_list("pk", flat=True)))
    yield
    found = list(locked.only("revision", "organisation", "name"))
    Product.objects.filter(pk__in=[row.pk for row in found]).update(revision=F("revision") + 1)
    Change.objects.bulk_create(
        Change(
            product_id=row.pk,
            revision=row.revision + 1,
            cause=cause,
            subject=subject[:500],
            effective_on=effective_on or today,
            moves=stated,
        )
        for row in found
    )
    owe_in_batches(PRODUCTS_CHANGED, found, bulk=bulk)


def check_effective_on(day: date | None, today: date) -> None:
    if day and day > today:
        raise ValidationError({"effective_on": _("This date is in the future.")})
    if day and day < today - FARTHEST_BACK:
        raise ValidationError({"effective_on": _("This date is more than ten years ago.")})


def owe_in_batches(topic: str, products: Iterable[Product], *, bulk: bool) -> None:
    """An event with `product_ids` for each batch. A batch is of one organisation, which sees its job."""
    by_organisation = defaultdict(list)
    for product in products:
        by_organisation[product.organisation_id].append(product)
    for organisation_id, own in by_organisation.items():
        for start in range(0, len(own), BATCH):
            batch = own[start : start + BATCH]
            outbox.publish(
                topic,
                {"product_ids": [product.pk for product in batch]},
                organisation_id=organisation_id,
                subject=", ".join(product.name for product in batch[:5]),
                bulk=bulk,
            )


def _keep_apart_from(effective_on: date, moves: list[list[str]], product_ids: list[UUID]) -> None:
    """Changes coalesce only if they took effect on one day, since re-evaluation goes by that day."""
    last = Change.objects.filter(product__in=product_ids, revision=F("product__revision"))
    waiting = [
        change
        for change in last.select_related("product")
        if {change.effective_on, *(move.effective_on for move in subjects.from_json(change.moves + moves))}
        != {effective_on}
    ]
    for start in range(0, len(waiting), BATCH):
        batch = waiting[start : start + BATCH]
        studies = studies_of([change.product for change in batch])
        for change in batch:
            change.study = studies[change.product_id]
        Change.objects.bulk_update(batch, ["study"])
