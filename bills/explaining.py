"""Why one bill differs from another: days, use, prices and one-off items, which add up exactly."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from bills.drafting.values import PricedPeriod
from bills.models import Bill
from core.money import ZERO, round_to_cent, round_to_places
from core.periods import DAY, add_months
from tariffs.catalog import Catalog
from tariffs.pricing.charges import KEPT_PLACES
from tariffs.pricing.engine import price
from tariffs.pricing.length import Length
from tariffs.pricing.lines import LineKind, total
from tariffs.pricing.parts import parts_of
from tariffs.pricing.terms import Supply, Terms
from tariffs.pricing.words import Cycle, Ground

A_YEAR_GIVE_OR_TAKE = 20 * DAY


@dataclass(frozen=True)
class Consumption:
    """A period's own days and use, and what they cost, without anything that settles up with other bills."""

    terms: Terms
    length: Length
    usage: Fraction
    demand: Decimal | None
    unit: str
    charges: Decimal

    @property
    def days(self) -> int:
        return self.terms.period.days

    @property
    def daily(self) -> Decimal:
        return round_to_places(self.usage / self.days, 2)


@dataclass
class Difference:
    old: Bill
    new: Bill
    days: Decimal = ZERO
    usage: Decimal = ZERO
    prices: Decimal = ZERO
    pairs: list[tuple[Consumption, Consumption]] = field(default_factory=list)

    @property
    def total(self) -> Decimal:
        return Decimal(self.new.charges.amount - self.old.charges.amount)

    @property
    def one_off(self) -> Decimal:
        """True-ups, opening and closing items, and services that are on only one of the bills."""
        return self.total - self.days - self.usage - self.prices


def bill_before(bill: Bill) -> Bill | None:
    earlier = Bill.objects.standing().filter(account=bill.account_id, end__lt=bill.end)
    return earlier.order_by("end", "number").last()


def bill_a_year_before(bill: Bill) -> Bill | None:
    then = add_months(bill.end, -12)
    near = (then - A_YEAR_GIVE_OR_TAKE, then + A_YEAR_GIVE_OR_TAKE)
    bills = Bill.objects.standing().filter(account=bill.account_id, end__range=near)
    return min(bills, key=lambda each: abs(each.end - then), default=None)


def explain_difference(old: Bill, new: Bill) -> Difference:
    """Changes one thing at a time: first the days, at the old daily use; then the use; and last the prices."""
    difference, catalog = Difference(old, new), Catalog()
    before, after = dict(_consumption(old, catalog)), dict(_consumption(new, catalog))
    for was, now in ((before[key], after[key]) for key in after if key in before):
        same_days = (was.days, was.length.months) == (now.days, now.length.months)
        with_days = was.charges if same_days else _at_old_prices(was, now, was.usage * now.days / was.days, was.demand)
        same_prices = _prices(was.terms) == _prices(now.terms) and len(_prices(now.terms)) == 1
        with_use = now.charges if same_prices else _at_old_prices(was, now, now.usage, now.demand or was.demand)
        difference.days += with_days - was.charges
        difference.usage += with_use - with_days
        difference.prices += now.charges - with_use
        difference.pairs.append((was, now))
    return difference


def terms_of(part: PricedPeriod, catalog: Catalog) -> Terms:
    """For the period's own days, as a regular period of its billed length."""
    inputs = part.record["inputs"]
    supplies = tuple(
        Supply(catalog.rate(code), tuple(size and Decimal(size) for size in sizes), date.fromisoformat(first_day))
        for first_day, code, sizes in inputs["supplies"]
    )
    ground = Ground(inputs["combined"] or Ground.CONVENIENCE)
    rulebook = catalog.revision(part.revision_id)
    return Terms(rulebook, supplies, part.period, Cycle(inputs["cycle"]), ground=ground, length=part.length)


def _consumption(bill: Bill, catalog: Catalog) -> Iterator[tuple[int, Consumption]]:
    for part in map(PricedPeriod.from_stored, bill.periods.filter(reprices=False).order_by("end").values()):
        inputs, terms = part.record["inputs"], terms_of(part, catalog)
        priced_days = (part.period.end - date.fromisoformat(inputs["start"])).days
        usage = Fraction(inputs["usage"]) * part.period.days / priced_days
        demand = inputs["demand"] and Decimal(inputs["demand"])
        settles_up = any(line.kind is LineKind.ALREADY_BILLED for line in part.lines)
        charges = price(terms, usage, demand).total if settles_up else total(part.price_lines)
        yield part.service_id, Consumption(terms, part.length, usage, demand, part.record["unit"], charges)


def _at_old_prices(was: Consumption, now: Consumption, usage: Fraction, demand: Decimal | None) -> Decimal:
    """Prices scale with the days, so the new period is shrunk onto the old dates, priced there, and stretched back."""
    shrink = Fraction(was.days, now.days)
    length = replace(now.length, months=now.length.months * shrink)
    if demand and not was.terms.rulebook.periods.prorate_demand:
        demand = round_to_places(Fraction(demand) * shrink, KEPT_PLACES)
    return round_to_cent(Fraction(price(replace(was.terms, length=length), usage * shrink, demand).total) / shrink)


def _prices(terms: Terms) -> list[object]:
    return [(part.charges, part.supply.meter_sizes) for part in parts_of(terms)]
