"""Pricing a period under a loaded rate and rulebook, for a calculator."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from core.periods import Period
from core.refusals import FieldRefusal
from core.wording import listed
from tariffs.catalog import Catalog
from tariffs.loading import all_rulebooks
from tariffs.pricing.engine import Price, price
from tariffs.pricing.terms import Supply, Terms
from tariffs.pricing.words import Cycle, PeriodKind

MOST_DAYS = 3660


def try_rate(
    *,
    rate: str,
    rulebook: str,
    start: date,
    end: date,
    usage: Decimal | None,
    demand: Decimal | None,
    meter_sizes: Sequence[Decimal],
    cycle: str,
    kind: str,
) -> Price:
    prices, rulebooks = Catalog().rate(rate), all_rulebooks()
    if rulebook not in rulebooks:
        raise FieldRefusal("rulebook", f"There is no such rulebook. There are {listed(rulebooks, 'and')}.")
    if not 0 < (end - start).days <= MOST_DAYS:
        raise FieldRefusal("end", "It must be after the start, and within ten years of it.")
    if prices.unit and usage is None:
        raise FieldRefusal("usage", f"Give the use, in {prices.unit}.")
    supply = Supply(prices, tuple(meter_sizes))
    return price(
        Terms(rulebooks[rulebook], (supply,), Period(start, end), Cycle(cycle), PeriodKind(kind)), usage or 0, demand
    )
