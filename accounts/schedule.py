"""When a service is next due to be billed."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from core.periods import DAY, add_months, next_day_of_month
from tariffs.pricing.words import Cycle

# No cycle bill is planned for fewer days than this. They go on the bill after.
SHORTEST_DAYS = 15
# A reading this soon after a cycle day was that cycle's, taken late.
LATE_DAYS = 5


@dataclass(frozen=True, slots=True)
class Schedule:
    cycle: Cycle
    day: int

    def first_for_new_service(self, started_on: date) -> date:
        return next_day_of_month(started_on + (SHORTEST_DAYS - 1) * DAY, self.day)

    def first_for_carried_service(self, last_read_on: date) -> date:
        """The cycle after the one that another system billed with this reading."""
        near = next_day_of_month(last_read_on - (LATE_DAYS + 1) * DAY, self.day)
        due = add_months(min(near, last_read_on), 1, day=self.day)
        if (due - last_read_on).days < SHORTEST_DAYS:
            due = add_months(due, 1, day=self.day)
        return add_months(due, self.cycle.months - 1, day=self.day)

    def following(self, due: date) -> date:
        """The cycle day that ends the period beginning on this date."""
        return _following(due, self.day, self.cycle.months)

    def first_after(self, day: date, due: date) -> date:
        """Steps on from a due date, so that a bimonthly account keeps to its own months."""
        while due <= day:
            due = self.following(due)
        return due

    def in_step(self, earliest: date, other_due: date) -> date:
        """That cycle day, or the next if only the next falls in the months in which another service is billed."""
        apart = (earliest.year - other_due.year) * 12 + earliest.month - other_due.month
        return add_months(earliest, apart % self.cycle.months, day=self.day)

    def latest_by(self, day: date, due: date) -> date:
        while (following := self.following(due)) <= day:
            due = following
        return due


@lru_cache(maxsize=1024)
def _following(due: date, day: int, months: int) -> date:
    return add_months(next_day_of_month(due, day), months - 1, day=day)
