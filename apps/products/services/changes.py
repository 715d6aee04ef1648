"""How every change to a product's inputs is made: under one lock, checked, and noted for recalculation."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Membership, Permission
from apps.core import outbox
from apps.core.database import lock
from apps.core.errors import refusals_as_invalid
from apps.products.models import Change, Product
from apps.products.study import field_behind, study_of
from cfpnet import check_study

PRODUCTS_CHANGED = "products.changed"
BATCH = 200


def lock_inputs(organisation_id: UUID) -> None:
    """Take turns within an organisation.

    Otherwise a supplier's footprint could miss a product that is just starting to use the part.
    """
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
) -> Iterator[None]:
    """The block's writes are kept only if the product still calculates, and then owe a recalculation.

    What is wrong with the line whose key is `line` is reported by field.
    """
    actor.require(Permission.EDIT)
    with transaction.atomic():
        lock_inputs(product.organisation_id)
        yield
        with refusals_as_invalid(
            lambda problem: field_behind(problem.field) if problem.line == line else None
        ):
            check_study(study_of(Product.objects.get(pk=product.pk)))
        note_change(Product.objects.filter(pk=product.pk), cause, subject, effective_on=effective_on)


def note_change(
    products: QuerySet[Product],
    cause: Change.Cause,
    subject: str,
    *,
    effective_on: date | None,
    bulk: bool = False,
) -> None:
    """Mark the products' footprints stale, and owe their recalculation, in the caller's transaction."""
    today = timezone.localdate()
    if effective_on and effective_on > today:
        raise ValidationError({"effective_on": _("This date is in the future.")})
    rows = products.select_for_update(no_key=True, of=["self"]).order_by("pk")
    found = list(rows.only("revision", "organisation", "name"))
    Product.objects.filter(pk__in=[row.pk for row in found]).update(revision=F("revision") + 1)
    Change.objects.bulk_create(
        Change(
            product_id=row.pk,
            revision=row.revision + 1,
            cause=cause,
            subject=subject[:500],
            effective_on=effective_on or today,
        )
        for row in found
    )
    by_organisation = defaultdict(list)
    for row in found:
        by_organisation[row.organisation_id].append(row)
    for organisation_id, own in by_organisation.items():
        for start in range(0, len(own), BATCH):
            batch = own[start : start + BATCH]
            outbox.publish(
                PRODUCTS_CHANGED,
                {"product_ids": [row.pk for row in batch]},
                organisation_id=organisation_id,
                subject=", ".join(row.name for row in batch[:5]),
                bulk=bulk,
            )
