from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from cfpnet.reevaluation import Move, clock, spread, timeline

JANUARY, MARCH = date(2025, 1, 1), date(2025, 3, 1)


def test_changes_to_different_things_add_up_from_their_own_dates():
    changes = [Move(MARCH, Decimal(15), "pistons"), Move(JANUARY, Decimal(-7), "grid")]
    assert timeline(Decimal(100), changes) == [(JANUARY, 93), (MARCH, 108)]


def test_a_later_report_on_the_same_thing_replaces_the_earlier_from_its_date():
    changes = [Move(MARCH, Decimal(15), "pistons"), Move(JANUARY, Decimal(-7), "pistons")]
    assert timeline(Decimal(100), changes) == [(JANUARY, 108)]


def test_a_spell_of_exactly_three_months_is_not_more_than_three():
    def state(back_on):
        changes = [Move(JANUARY, Decimal(20)), Move(back_on, Decimal(-20))]
        return clock(Decimal(100), changes, today=date(2025, 12, 1)).state

    assert (state(date(2025, 4, 1)), state(date(2025, 4, 2))) == ("within", "due")


def test_a_negative_declared_figure_has_a_band_too():
    assert clock(Decimal(-100), [Move(JANUARY, Decimal(10))], today=MARCH).state == "within"
    assert clock(Decimal(-100), [Move(JANUARY, Decimal(11))], today=MARCH).state == "watching"


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(-15, 15)), max_size=8), st.integers(0, 400))
def test_the_clock_agrees_with_living_through_each_day(moves, days):
    changes = [Move(JANUARY + timedelta(day), Decimal(step)) for day, step in moves]
    since, expected = None, "within"
    for day in (JANUARY + timedelta(count) for count in range(days + 1)):
        if since and (day.year, day.month, day.day) > _three_months_after(since):
            expected = "due"
            break
        outside = abs(sum(change.difference for change in changes if change.effective_on <= day)) > 10
        since, expected = (since or day, "watching") if outside else (None, "within")
    result = clock(Decimal(100), changes, today=JANUARY + timedelta(days))
    assert (result.state, result.since) == (expected, since)


def _three_months_after(day):
    year, month = divmod(day.year * 12 + day.month + 2, 12)
    return year, month + 1, day.day


def test_a_report_on_a_whole_replaces_those_on_its_parts_and_no_others():
    earlier = [Move(MARCH, Decimal(15), "supply/a/"), Move(MARCH, Decimal(1), "line/a/")]
    whole = Move(JANUARY, Decimal(-7), "supply/")
    assert timeline(Decimal(100), [*earlier, whole]) == [(JANUARY, 108), (MARCH, 109)]


figures = st.decimals(-1000, 1000, places=3)


@given(figures, st.lists(figures, min_size=1, max_size=6))
def test_spread_changes_add_up_exactly(difference, weights):
    shares = spread(difference, [Move(MARCH, weight) for weight in weights])
    assert sum(Fraction(share.difference) for share in shares) == difference
