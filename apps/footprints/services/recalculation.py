"""Bringing stale footprints up to date."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q

from apps.footprints.models import Calculation, Footprint
from apps.products.models import Change, Product
from apps.products.study import studies_of
from cfpnet import Refusal, calculate
from cfpnet.checks import ERROR

MOST_CAUSES = 20


@transaction.atomic
def recalculate(product_ids: Iterable[UUID | str]) -> None:
    """Each stale product once, however many changes it has had. Running it again does nothing.

    Every writer raises the product's revision, which this holds locked. So the study is of one moment,
    and an older run cannot overwrite a newer one.
    """
    locked = list(Product.objects.filter(pk__in=product_ids).select_for_update(no_key=True).order_by("pk"))
    stored = Footprint.objects.select_related("calculation").defer(
        "calculation__study", "calculation__result"
    )
    footprints = {product.pk: Footprint(product=product) for product in locked}
    footprints |= stored.in_bulk(list(footprints))
    stale = [product for product in locked if footprints[product.pk].revision < product.revision]
    if not stale:
        return
    studies, changes, calculations = studies_of(stale), _changes_owed(stale), []
    for product in stale:
        footprint, study = footprints[product.pk], studies[product.pk]
        footprint.revision, footprint.refusal = product.revision, []
        digest = hashlib.sha256(json.dumps(study, sort_keys=True).encode()).hexdigest()
        if digest == footprint.study_digest:
            continue
        try:
            calculation = _calculation(product, study, changes[product.pk])
        except Refusal as refusal:
            footprint.refusal = [problem.message.to_json() for problem in refusal.problems]
            continue
        calculation.number = footprint.calculation.number + 1 if footprint.calculation else 1
        footprint.calculation, footprint.study_digest = calculation, digest
        calculations.append(calculation)
    Calculation.objects.bulk_create(calculations)
    Footprint.objects.bulk_create(
        [footprints[product.pk] for product in stale],
        update_conflicts=True,
        unique_fields=["product"],
        update_fields=["calculation", "revision", "study_digest", "refusal"],
    )


def up_to_date(product: Product) -> Footprint:
    """For an act that must rest on the present inputs, and cannot wait for a worker."""
    recalculate([product.pk])
    return Footprint.objects.select_related("calculation", "product").get(product=product)


def _changes_owed(products: Sequence[Product]) -> dict[UUID, list[Change]]:
    changes = defaultdict(list)
    owed = Q(product__footprint=None) | Q(revision__gt=F("product__footprint__revision"))
    for change in Change.objects.filter(owed, product__in=products).order_by("revision"):
        changes[change.product_id].append(change)
    return changes


def _calculation(product: Product, study: dict[str, Any], changes: list[Change]) -> Calculation:
    result = calculate(study)
    causes = list(dict.fromkeys((change.cause, change.subject) for change in changes))
    return Calculation(
        product=product,
        causes=[{"cause": cause, "subject": subject} for cause, subject in causes[-MOST_CAUSES:]],
        effective_on=min(change.effective_on for change in changes),
        study=study,
        result=result.to_json(language=None),
        total=result.total,
        exact=result.exact,
        gate_total=result.cradle_to_gate.total,
        gate_exact=result.cradle_to_gate.exact,
        supplier_data_share=result.cradle_to_gate.supplier_data_share,
        errors=sum(finding.severity == ERROR for finding in result.findings),
    )
