"""When a declared footprint must be evaluated again (vehicle engine rule, 6.1.10).

It is due once the current figure has differed from the declared one by more than the threshold, up or
down, without a break for more than so many calendar months.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, localcontext

from dateutil.relativedelta import relativedelta

from cfpnet.numbers import UNLIMITED

WITHIN = "within"
WATCHING = "watching"
DUE = "due"

THRESHOLD = Decimal("0.1")
MONTHS = 3


@dataclass(frozen=True, slots=True)
class Change:
    """A move of the figure. `subject` says what moved, such as one supplier's part, where that is known."""

    effective_on: date
    difference: Decimal
    subject: str = ""


@dataclass(frozen=True, slots=True)
class Clock:
    state: str
    since: date | None = None
    due_on: date | None = None


def timeline(start: Decimal, changes: Iterable[Change]) -> list[tuple[date, Decimal]]:
    """The figure from each day on which it moved. `changes` are in the order in which they were reported.

    Changes to different things add up from their own dates. A later report on the same subject replaces,
    from its date on, whatever was reported before.
    """
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    replaced_from: dict[str, date] = {}
    with localcontext(UNLIMITED):
        for change in reversed(list(changes)):
            day = min(change.effective_on, replaced_from.get(change.subject, date.max))
            by_day[day] += change.difference
            if change.subject:
                replaced_from[change.subject] = day
        return [(day, start := start + by_day[day]) for day in sorted(by_day)]


def exceeds(reference: Decimal, value: Decimal, threshold: Decimal) -> bool:
    """From a reference of 0, any other value is more than any threshold away."""
    with localcontext(UNLIMITED):
        return abs(value - reference) > threshold * abs(reference)


def clock(
    declared: Decimal,
    changes: Iterable[Change],
    *,
    today: date,
    threshold: Decimal = THRESHOLD,
    months: int = MONTHS,
) -> Clock:
    """A spell that lasted long enough is due even if it has ended since, so a late check misses nothing."""
    running = Clock(WITHIN)
    for day, value in timeline(declared, changes):
        if day > today or (running.due_on and running.due_on <= day):
            break
        if not exceeds(declared, value, threshold):
            running = Clock(WITHIN)
        elif running.state == WITHIN:
            running = Clock(WATCHING, day, day + relativedelta(months=months) + timedelta(days=1))
    return (
        Clock(DUE, running.since, running.due_on) if running.due_on and running.due_on <= today else running
    )
