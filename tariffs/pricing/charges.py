"""The arithmetic of each type of charge, within one part of a period. Only finished lines are rounded.

Whatever does not depend on usage is worked out once, because a cycle's bills mostly share their dates and rates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from core.money import ZERO, Exact, dollars, figure, round_to_cent, round_to_places, round_to_step
from core.periods import Period
from core.refusals import Refusal
from core.wording import counted, listed
from tariffs.pricing.length import Length
from tariffs.pricing.lines import Line, LineKind, explain, total
from tariffs.pricing.parts import Part
from tariffs.pricing.rates import (
    Charge,
    DemandCharge,
    FixedCharge,
    MinimumCharge,
    MonthlyAmount,
    PercentCharge,
    UsageCharge,
)
from tariffs.pricing.sizes import amount_for
from tariffs.pricing.terms import Terms

# A line keeps its quantity to this many places. Its amount comes from the exact quantity.
KEPT_PLACES = 8


class NoDemand(Refusal):
    pass


class Use(NamedTuple):
    """Of the whole period."""

    usage: Exact
    demand: Decimal | None


Step = Callable[[Use, Sequence[Line]], list[Line]]
"""Gives one charge's lines, from the use and the lines above."""


class _Scale(NamedTuple):
    """What a monthly or daily figure is multiplied by, how that is shown, and why."""

    times: Fraction
    shown: str
    reasons: tuple[str | None, ...]


class _Block(NamedTuple):
    subject: str
    top: Fraction | None
    price: Decimal
    exact_price: Fraction
    reasons: tuple[str | None, ...]


@dataclass(frozen=True, slots=True)
class PartPricer:
    terms: Terms
    part: Part
    length: Length

    def steps(self) -> list[Step]:
        return [self._step(charge) for charge in _in_pricing_order(self.part.charges)]

    def _step(self, charge: Charge) -> Step:
        match charge:
            case FixedCharge():
                line = self._fixed(charge)
                return lambda use, above: [line]
            case UsageCharge():
                blocks = self._blocks(charge)
                return lambda use, above: self._usage(charge, blocks, use.usage)
            case DemandCharge():
                return lambda use, above: [self._demand(charge, use.demand)]
            case MinimumCharge():
                return lambda use, above: self._minimum(charge, total(above))
            case PercentCharge():
                return lambda use, above: percent_lines(charge, above, self.part.days, self.part.reason)

    def _scale(self, per: str) -> _Scale:
        if per == "day":
            return _Scale(Fraction(self.part.days.days), counted(self.part.days.days, "day"), (self.part.reason,))
        months, shown = self.part.months_of(self.length)
        return _Scale(months, shown, (self.length.reason, self.part.reason, self.length.clause))

    def _amount(self, charge: MonthlyAmount) -> tuple[Fraction, Decimal, str]:
        exact, reason = amount_for(charge, self.part.supply.meter_sizes, self.terms.ground, self.terms.rulebook.meters)
        return exact, round_to_places(exact, KEPT_PLACES), reason

    def _fixed(self, charge: FixedCharge) -> Line:
        each, price, size_reason = self._amount(charge)
        times, shown, reasons = self._scale(charge.per)
        amount = round_to_cent(each * times)
        why = explain(charge.name, f"{dollars(price)} a {charge.per} × {shown}", amount, size_reason, *reasons)
        quantity = round_to_places(times, KEPT_PLACES)
        return Line(charge.name, LineKind.FIXED, self.part.days, amount, why, quantity, charge.per, price)

    def _blocks(self, charge: UsageCharge) -> list[_Block]:
        if len(charge.blocks) == 1:
            price = charge.blocks[0].price
            reasons = (self.part.reason, self.length.clause) if self.part.reason else ()
            return [_Block(charge.name, None, price, Fraction(price), reasons)]
        times, shown, reasons_for_scale = self._scale(charge.per)
        blocks, below = [], Decimal(0)
        for number, block in enumerate(charge.blocks, 1):
            bound = f"above {figure(below)}" if block.up_to is None else f"up to {figure(block.up_to)}"
            limit = f"use {bound} {self.part.supply.rate.unit} a {charge.per} × {shown}"
            top = None if block.up_to is None else Fraction(block.up_to) * times
            subject = f"{charge.name}, block {number}"
            blocks.append(_Block(subject, top, block.price, Fraction(block.price), (limit, *reasons_for_scale)))
            below = block.up_to or below
        return blocks

    def _usage(self, charge: UsageCharge, blocks: Sequence[_Block], measured: Exact) -> list[Line]:
        part, rate = self.part, self.part.supply.rate
        unit = rate.unit or ""
        usage = round_to_step(measured, rate.usage_step) if rate.usage_step else measured
        origin = [f"{figure(measured)} {unit} rounds to {figure(usage)}"] if usage != measured else []
        used = Fraction(usage)
        if part.share_shown:
            origin.append(f"out of {figure(usage)} {unit} × {part.share_shown}")
            used *= part.share
        lines: list[Line] = []
        below = None
        for block in blocks:
            top = block.top if block.top is not None and block.top < used else used
            units = top if below is None else top - below
            amount = round_to_cent(units * block.exact_price)
            arithmetic = f"{figure(units)} {unit} × {dollars(block.price)}"
            why = explain(block.subject, arithmetic, amount, *origin, *block.reasons)
            quantity = round_to_places(units, KEPT_PLACES)
            lines.append(Line(charge.name, LineKind.USAGE, part.days, amount, why, quantity, unit, block.price))
            if top is used:
                break
            below = top
        return lines

    def _demand(self, charge: DemandCharge, kilowatts: Decimal | None) -> Line:
        if kilowatts is None:
            raise NoDemand(f"Rate {self.part.supply.rate.code} charges for demand, and no demand in kW is given.")
        rules = self.terms.rulebook.periods
        if rules.prorate_demand:
            times, shown, reasons = self._scale("month")
        else:
            times, shown = self.part.share, self.part.share_shown or "1"
            reasons = ("demand is not prorated", self.part.reason, rules.clause)
        amount = round_to_cent(Fraction(charge.price) * Fraction(kilowatts) * times)
        why = explain(charge.name, f"{figure(kilowatts)} kW × {dollars(charge.price)} × {shown}", amount, *reasons)
        return Line(charge.name, LineKind.DEMAND, self.part.days, amount, why, kilowatts, "kW", charge.price)

    def _minimum(self, charge: MinimumCharge, charged: Decimal) -> list[Line]:
        each, price, size_reason = self._amount(charge)
        times, shown, reasons = self._scale("month")
        amount = round_to_cent(each * times - Fraction(charged))
        if amount <= 0:
            return []
        arithmetic = f"{dollars(price)} a month × {shown}, less {dollars(charged)} charged above"
        why = explain(charge.name, arithmetic, amount, size_reason, *reasons)
        quantity = round_to_places(times, KEPT_PLACES)
        return [Line(charge.name, LineKind.MINIMUM, self.part.days, amount, why, quantity, "month", price)]


def percent_lines(charge: PercentCharge, above: Sequence[Line], days: Period, reason: str = "") -> list[Line]:
    """One line, or none if nothing that the charge is a percentage of is on the bill."""
    if charge.of is None:
        bearing = [line for line in above if line.kind is not LineKind.PERCENT]
    else:
        bearing = [line for line in above if line.name in charge.of]
    if not bearing:
        return []
    base = total(bearing)
    amount = round_to_cent(Fraction(base) * Fraction(charge.percent) / 100)
    on = "on " + listed(dict.fromkeys(line.name for line in bearing), "and")
    why = explain(charge.name, f"{figure(charge.percent)}% of {dollars(base)}", amount, on, reason)
    tax = amount if charge.is_tax else ZERO
    return [Line(charge.name, LineKind.PERCENT, days, amount, why, base, "$", charge.percent / 100, tax)]


def _in_pricing_order(charges: Sequence[Charge]) -> list[Charge]:
    """As listed, but percent charges last. A minimum listed first has nothing above it, so it covers all the rest."""
    others: list[Charge] = [charge for charge in charges if not isinstance(charge, PercentCharge)]
    if others and isinstance(others[0], MinimumCharge):
        others.append(others.pop(0))
    return others + [charge for charge in charges if isinstance(charge, PercentCharge)]
