from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.clock import local_date
from core.periods import DAY, BackwardPeriod, Period, add_months

days = st.dates(date(2023, 1, 1), date(2025, 12, 31))
periods = st.builds(lambda start, length: Period(start, start + timedelta(length)), days, st.integers(1, 400))


def days_in(period):
    return [period.start + timedelta(n) for n in range(1, period.days + 1)]


def test_a_period_is_the_days_after_its_start_through_its_end():
    period = Period(date(2018, 12, 11), date(2019, 1, 9))
    assert [part.days for part in period.cut_before([date(2019, 1, 1)])] == [20, 9]


def test_a_clock_change_adds_no_day():
    assert Period(date(2025, 10, 16), date(2025, 11, 18)).days == 33


def test_an_evening_in_the_west_is_still_that_day():
    assert local_date(datetime(2026, 6, 26, 1, 0, tzinfo=UTC)) == date(2026, 6, 25)


def test_a_period_cannot_run_backward():
    with pytest.raises(BackwardPeriod):
        Period(date(2026, 1, 2), date(2026, 1, 1))


def test_a_month_without_the_day_gives_its_last():
    assert add_months(date(2024, 1, 31), 1) == date(2024, 2, 29)
    assert add_months(date(2024, 2, 29), 1, day=31) == date(2024, 3, 31)


@given(periods, st.lists(days))
def test_cutting_loses_no_day_and_doubles_none(period, cuts):
    pieces = period.cut_before(cuts)
    assert [day for piece in pieces for day in days_in(piece)] == days_in(period)
    assert all(piece.days for piece in pieces)
    assert {later.first_day for _, later in pairwise(pieces)} == set(cuts) & set(days_in(period)[1:])


@given(periods, periods)
def test_shared_days(one, other):
    assert one.days_shared_with(other) == len(set(days_in(one)) & set(days_in(other)))


@given(periods)
def test_month_ends(period):
    assert list(period.month_ends()) == [day for day in days_in(period) if (day + DAY).day == 1]
