"""A file of one meter's intervals in local time, for a quote."""

from collections import defaultdict
from datetime import date
from math import gcd
from pathlib import Path
from zoneinfo import ZoneInfo

from core.clock_hours import clock_hours
from core.files.headers import Column
from core.files.tables import Table, TableFile
from core.periods import Period
from core.refusals import BadFile
from tariffs.pricing.loads import PLAIN_DAY, Grid, Load, in_millionths

START = Column("start", True, ("time", "timestamp", "start time", "interval start"))
USAGE = Column("usage", True, ("kwh", "use", "value", "delivered", "consumption"), is_number=True)
RECEIVED = Column("received", False, ("kwh received",), is_number=True)
# A quote has no installation to name a time zone, and clocks change on the same days all over the country.
ANY_ZONE = ZoneInfo("America/New_York")


class LoadFile:
    def __init__(self, path: Path) -> None:
        self.path, self.has_received = path, False
        self.days: dict[date, list[tuple[int, int, int]]] = defaultdict(list)
        """The minute on the clock, and what was delivered and received."""
        for rows in Table(TableFile(path), (START, USAGE, RECEIVED)).chunks():
            for row in rows:
                start, use, received = row.moment("start"), row.quantity("usage"), row.quantity("received")
                if start and use is not None:
                    minute = start.hour * 60 + start.minute
                    self.days[start.date()].append((minute, in_millionths(use), in_millionths(received or 0)))
                    self.has_received |= received is not None

    def load(self, days: Period) -> Load:
        """Every interval of those days must be there once. A day may follow the clock's change, or ignore it."""
        by_day = {day: sorted(self.days.get(day, ())) for day in days}
        step = gcd(60, *(minute for rows in by_day.values() for minute, _, _ in rows))
        changes = []
        for day, rows in by_day.items():
            found, on_the_clock = [minute for minute, _, _ in rows], clock_hours(day, ANY_ZONE)
            if found == _minutes(on_the_clock, step) and on_the_clock != PLAIN_DAY:
                changes.append((day, on_the_clock))
                rows[:] = _in_time_order(rows)
            elif found != (expected := _minutes(PLAIN_DAY, step)):
                odd = next(minute for minute in expected if found.count(minute) != 1)
                fault = "more than one interval" if odd in found else "no interval"
                raise BadFile(str(self.path), [f"has {fault} for {day} {odd // 60:02}:{odd % 60:02}"])
        _, delivered, received = zip(*(row for rows in by_day.values() for row in rows), strict=True)
        return Load(Grid(days, 60 // step, tuple(changes)), delivered, received if self.has_received else None)


def _minutes(hours: tuple[int, ...], step: int) -> list[int]:
    return sorted(hour * 60 + minute for hour in hours for minute in range(0, 60, step))


def _in_time_order(rows: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """The second of two intervals with one time lies in the hour that is repeated."""
    is_second = [index > 0 and rows[index - 1][0] == row[0] for index, row in enumerate(rows)]
    return [
        row for _, _, row in sorted((row[0] // 60, second, row) for row, second in zip(rows, is_second, strict=True))
    ]
