"""Everything that a price depends on, but for the use itself."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.periods import Period
from tariffs.pricing.length import Length
from tariffs.pricing.rates import Rate
from tariffs.pricing.rulebook import Rulebook
from tariffs.pricing.words import Cycle, Ground, PeriodKind


@dataclass(frozen=True, slots=True)
class Supply:
    """The rate and the meters that a service has from a day on."""

    rate: Rate
    meter_sizes: tuple[Decimal | None, ...] = ()
    first_day: date = date.min


@dataclass(frozen=True, slots=True)
class Terms:
    rulebook: Rulebook
    supplies: tuple[Supply, ...]
    """In order of their first days. The first also covers all earlier days."""
    period: Period
    cycle: Cycle = Cycle.MONTHLY
    kind: PeriodKind = PeriodKind.REGULAR
    temporary: bool = False
    ground: Ground = Ground.CONVENIENCE
    length: Length | None = None
    """In place of the length that the rulebook gives the period."""

    def supply_on(self, day: date) -> Supply:
        return next((supply for supply in reversed(self.supplies) if supply.first_day <= day), self.supplies[0])
