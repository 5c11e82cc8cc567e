"""Days on which banks and offices are open: not Saturdays, Sundays or federal holidays."""

from datetime import date
from functools import cache

from holidays import country_holidays

from core.periods import DAY

SATURDAY = 5


@cache
def federal_holidays(year: int) -> tuple[tuple[date, str], ...]:
    """One that falls on a weekend is listed again on the nearest weekday, with "(observed)" after its name."""
    calendar = country_holidays("US", years=year, categories=("public", "government"), language="en_US")
    return tuple((day, name) for day in calendar for name in calendar.get_list(day))


def is_business_day(day: date) -> bool:
    return day.weekday() < SATURDAY and all(day != holiday for holiday, _ in federal_holidays(day.year))


def add_business_days(day: date, count: int) -> date:
    """Backward, if the count is negative."""
    for _ in range(abs(count)):
        day += DAY if count > 0 else -DAY
        while not is_business_day(day):
            day += DAY if count > 0 else -DAY
    return day
