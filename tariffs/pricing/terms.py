"""Everything that a price depends on, but for the use itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.periods import Period
from tariffs.pricing.length import Length
from tariffs.pricing.rates import Rate
from tariffs.pricing.rulebook import Rulebook
from tariffs.pricing.words import Cycle, Ground, PeriodKind


class Fact(NamedTuple):
    """Something that a rate's formulas ask for: an attribute of the service, a factor, or its winter average."""

    name: str
    value: str
    origin: str = ""
    """How it was worked out, if it was."""


@dataclass(frozen=True, slots=True)
class Supply:
    """The rate, the meters and the facts that a service has from a day on."""

    rate: Rate
    meter_sizes: tuple[Decimal | None, ...] = ()
    first_day: date = date.min
    facts: tuple[Fact, ...] = ()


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


def facts_for(rate: Rate, given: Mapping[str, str]) -> tuple[Fact, ...]:
    """Those that the rate asks for, with whatever case they are given in."""
    asked = {name.lower(): name for name in rate.names_asked}
    return tuple(sorted(Fact(asked[name.lower()], value) for name, value in given.items() if name.lower() in asked))
