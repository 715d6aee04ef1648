"""How far a campaign has come."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from django.db import connection
from django.utils import timezone

from apps.collection.key_parts import Candidate
from apps.collection.models import Campaign, Request
from apps.collection.selectors import OVERDUE, of_campaign
from apps.footprints.breakdown import ZERO
from apps.footprints.models import Calculation
from apps.products.models import Supplier

DEEPEST_TIER = 20
# Walks the products that answer, since many requests share one. A request counts in its nearest tier.
_DEEPER_TIERS = """
WITH RECURSIVE answering(product, tier) AS (
    SELECT unnest(ARRAY[asked.source_id, answer.product_id]), 2
    FROM collection_request asked LEFT JOIN collection_answer answer ON answer.request_id = asked.id
    WHERE asked.id = ANY(%(asked)s)
    UNION
    SELECT unnest(ARRAY[asked.source_id, answer.product_id]), tier + 1
    FROM answering JOIN products_bomitem item ON item.product_id = product
    JOIN collection_request asked ON asked.part_id = item.part_id AND asked.state <> %(cancelled)s
    LEFT JOIN collection_answer answer ON answer.request_id = asked.id
    WHERE tier < %(deepest)s
), deeper AS (
    SELECT min(tier) AS tier,
        CASE WHEN state = ANY(%(waiting)s) AND due_on < %(today)s THEN %(overdue)s ELSE state END AS state
    FROM answering JOIN products_bomitem item ON item.product_id = product
    JOIN collection_request asked ON asked.part_id = item.part_id AND asked.state <> %(cancelled)s
    WHERE asked.id <> ALL(%(asked)s)
    GROUP BY asked.id
)
SELECT tier, state, count(*) FROM deeper GROUP BY tier, state ORDER BY tier, state
"""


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
        tiers=_tiers(requests),
        coverage={name: _coverage(ranked, size) for name, size in sizes.items()},
        suppliers=_suppliers(requests, ranked),
        primary_data_share=_primary_share_by_day(campaign),
    )


def _states(requests: Iterable[Request]) -> Counter[str]:
    return Counter(OVERDUE if request.is_overdue else request.state for request in requests)


def _tiers(requests: Sequence[Request]) -> list[Counter[str]]:
    live = [each for each in requests if each.state != Request.State.CANCELLED]
    tiers = [_states(live)] if live else []
    with connection.cursor() as cursor:
        cursor.execute(
            _DEEPER_TIERS,
            {
                "asked": [each.pk for each in live],
                "deepest": DEEPEST_TIER,
                "cancelled": Request.State.CANCELLED,
                "waiting": list(Request.WITH_SUPPLIER),
                "today": timezone.localdate(),
                "overdue": OVERDUE,
            },
        )
        for _tier, rows in groupby(cursor.fetchall(), key=itemgetter(0)):
            tiers.append(Counter({state: count for _tier, state, count in rows}))
    return tiers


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
