"""How long a local day is, and what its clock shows. Only interval data cares."""

from datetime import date, datetime, time, tzinfo
from functools import lru_cache

from core.periods import DAY

HOUR = 3600


@lru_cache(maxsize=4096)
def midnight(day: date, zone: tzinfo) -> int:
    """When the day begins, in seconds since 1970."""
    return int(datetime.combine(day, time.min, zone).timestamp())


@lru_cache(maxsize=4096)
def clock_hours(day: date, zone: tzinfo) -> tuple[int, ...]:
    """23, 24 or 25 of them."""
    starts = range(midnight(day, zone), midnight(day + DAY, zone), HOUR)
    return tuple(datetime.fromtimestamp(start, zone).hour for start in starts)
