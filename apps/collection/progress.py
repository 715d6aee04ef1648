"""How far a campaign has come."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Case, Count, QuerySet, Value, When
from django.utils import timezone

from apps.collection.key_parts import Candidate
from apps.collection.models import Campaign, Request
from apps.collection.selectors import OVERDUE, of_campaign
from apps.footprints.breakdown import ZERO
from apps.footprints.models import Calculation
from apps.products.models import BomItem, Supplier

DEEPEST_TIER = 20


@dataclass(frozen=True)
class Coverage:
    """Shares of the bought parts: those that have been asked for, and those that suppliers have reported."""

    asked: Decimal
    reported: Decimal


@dataclass(frozen=True)
class SupplierRow:
    supplier: Supplier
    states: Counter[str]
    # What its outstanding answers could add to the primary data share, at most.
    gain: Decimal


class DayShare(NamedTuple):
    day: date
    share: Decimal


@dataclass(frozen=True)
class Progress:
    states: Counter[str]
    # Tier 1 first. Deeper tiers are only counts: who is asked there is not the buyer's to know.
    tiers: list[Counter[str]]
    coverage: dict[str, Coverage]
    # Whom to chase first.
    suppliers: list[SupplierRow]
    primary_data_share: list[DayShare]


def progress_of(campaign: Campaign, ranked: Sequence[Candidate]) -> Progress:
    requests = list(of_campaign(Request.objects.select_related("supplier"), campaign))
    sizes: dict[str, Callable[[Candidate], Decimal]] = {
        "count": lambda candidate: Decimal(1),
        "mass": lambda candidate: candidate.mass,
        "emissions": lambda candidate: candidate.emissions,
    }
    return Progress(
        states=_states(requests),
        tiers=_tiers(campaign),
        coverage={name: _coverage(ranked, size) for name, size in sizes.items()},
        suppliers=_suppliers(requests, ranked),
        primary_data_share=_primary_share_by_day(campaign),
    )


def _states(requests: Iterable[Request]) -> Counter[str]:
    return Counter(OVERDUE if request.is_overdue else request.state for request in requests)


def _tiers(campaign: Campaign) -> list[Counter[str]]:
    """Walks the products that answer, since many requests share one. A request counts in its nearest tier."""
    tiers: list[Counter[str]] = []
    products, nearer = set(campaign.products.values_list("pk", flat=True)), set[UUID]()
    while products and len(tiers) < DEEPEST_TIER:
        asked = Request.objects.filter(part__in=_parts_of(products)).exclude(part__in=_parts_of(nearer))
        overdue = When(state__in=Request.WITH_SUPPLIER, due_on__lt=timezone.localdate(), then=Value(OVERDUE))
        rows = list(
            asked.live()
            .values_list(Case(overdue, default="state"))
            .annotate(
                count=Count("pk"),
                sources=ArrayAgg("source", distinct=True),
                drafts=ArrayAgg("answer__product", distinct=True),
            )
        )
        nearer |= products
        products = {key for _state, _count, *answering in rows for key in chain(*answering) if key} - nearer
        if rows:
            tiers.append(Counter(dict(sorted(row[:2] for row in rows))))
    return tiers


def _parts_of(products: set[UUID]) -> QuerySet[BomItem, Any]:
    return BomItem.objects.filter(product__among=products).values("part")


def _coverage(ranked: Sequence[Candidate], size: Callable[[Candidate], Decimal]) -> Coverage:
    whole = sum(map(size, ranked), ZERO)
    if not whole:
        return Coverage(ZERO, ZERO)
    asked = sum((size(candidate) for candidate in ranked if candidate.requests), ZERO)
    return Coverage(asked / whole, sum((size(each) * each.reported_share for each in ranked), ZERO) / whole)


def _suppliers(requests: Sequence[Request], ranked: Sequence[Candidate]) -> list[SupplierRow]:
    gains: dict[object, Decimal] = defaultdict(Decimal)
    for candidate in ranked:
        waiting = {each.supplier_id for each in candidate.requests if each.state in Request.WITH_SUPPLIER}
        for sourcing in candidate.sourcings:
            if sourcing.supplier_id in waiting and sourcing.footprint is None and sourcing.share:
                gains[sourcing.supplier_id] += (
                    candidate.gain * sourcing.share / (1 - candidate.reported_share)
                )
    theirs = defaultdict(list)
    for request in requests:
        theirs[request.supplier].append(request)
    rows = [SupplierRow(supplier, _states(asked), gains[supplier.pk]) for supplier, asked in theirs.items()]
    return sorted(rows, key=lambda row: (-row.gain, row.supplier.name))


def _primary_share_by_day(campaign: Campaign) -> list[DayShare]:
    """Of the products together, at the end of each day on which one was calculated."""
    calculations = Calculation.objects.filter(product__in=campaign.products.all()).order_by(
        "created_at", "number"
    )
    latest, by_day = {}, {}
    for product, day, gate, share in calculations.values_list(
        "product", "created_at__date", "gate_exact", "primary_data_share"
    ):
        latest[product] = abs(gate), share
        if whole := sum(gate for gate, _ in latest.values()):
            by_day[day] = sum(gate * share for gate, share in latest.values()) / whole
    return [DayShare(*each) for each in by_day.items()]
