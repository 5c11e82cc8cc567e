"""Calendar arithmetic on the utility's local dates. There are no times here, so no clock change can matter."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from core.refusals import Refusal

DAY = timedelta(days=1)


class BackwardPeriod(Refusal):
    pass


def day_of_month(month: date, day: int) -> date:
    """That day in the given date's month, or the month's last day if it has no such day."""
    return month.replace(day=min(day, monthrange(month.year, month.month)[1]))


def add_months(start: date, months: int, *, day: int | None = None) -> date:
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return day_of_month(date(year, month + 1, 1), day or start.day)


def next_day_of_month(after: date, day: int) -> date:
    this_month = day_of_month(after, day)
    return this_month if this_month > after else add_months(after, 1, day=day)


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """The days after `start`, through `end`: what lies between two meter readings."""

    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise BackwardPeriod(f"A period cannot end ({self.end}) before it starts ({self.start}).")

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    def __contains__(self, day: date) -> bool:
        return self.start < day <= self.end

    def __iter__(self) -> Iterator[date]:
        return (self.start + DAY * count for count in range(1, self.days + 1))

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def first_day(self) -> date:
        return self.start + DAY

    def days_shared_with(self, other: "Period") -> int:
        return max(0, (min(self.end, other.end) - max(self.start, other.start)).days)

    def moved_by_days(self, days: int) -> "Period":
        return Period(self.start + days * DAY, self.end + days * DAY)

    def moved_by_months(self, months: int) -> "Period":
        return Period(add_months(self.start, months), add_months(self.end, months))

    def cut_before(self, days: Iterable[date]) -> list["Period"]:
        """Each of those days that lies inside becomes the first day of a piece."""
        cuts = sorted({day - DAY for day in days if self.first_day < day <= self.end})
        return [Period(start, end) for start, end in pairwise([self.start, *cuts, self.end])]

    def month_ends(self) -> Iterator[date]:
        """The days of this period that are the last of a calendar month."""
        last = day_of_month(self.first_day, 31)
        while last <= self.end:
            yield last
            last = day_of_month(last + DAY, 31)
