"""A service's average use in winter, when little water goes on gardens. Sewer charges often rest on it."""

from collections.abc import Collection, Sequence
from datetime import date

from core.money import plain, round_to_places
from core.periods import DAY, Period, add_months
from meters.estimates import use_during
from meters.history import Span
from tariffs.pricing.terms import Fact
from tariffs.pricing.versions import WINTER_AVERAGE

WINTERS_TRIED = 2


def winter_average(spans: Sequence[Span], months: Collection[int], by: date) -> Fact | None:
    """A month's, in the latest winter that had ended by that day. If that lacks readings, in the one before."""
    first_month = next((month for month in months if (month - 2) % 12 + 1 not in months), 1)
    start = date(by.year, first_month, 1)
    while add_months(start, len(months)) - DAY > by:
        start = add_months(start, -12)
    for years in range(WINTERS_TRIED):
        first_day = add_months(start, -12 * years)
        winter = Period(first_day - DAY, add_months(first_day, len(months)) - DAY)
        if (used := use_during(winter, spans)) is not None:
            average = plain(round_to_places(used / len(months), 2))
            return Fact(WINTER_AVERAGE, average, f"your monthly use from {first_day} through {winter.end}")
    return None
