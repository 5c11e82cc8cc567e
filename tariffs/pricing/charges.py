"""The arithmetic of each type of charge, within one part of a period. Only finished lines are rounded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.money import ZERO, dollars, figure, round_to_cent, round_to_places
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
from tariffs.pricing.request import PriceRequest
from tariffs.pricing.sizes import amount_for

# A line keeps its quantity to this many places. Its amount comes from the exact quantity.
KEPT_PLACES = 8


class NoDemand(Refusal):
    pass


@dataclass(frozen=True, slots=True)
class PartPricer:
    request: PriceRequest
    part: Part
    length: Length
    usage: Decimal
    """The whole period's, after the rate's usage step."""

    def lines(self) -> list[Line]:
        lines: list[Line] = []
        for charge in _in_pricing_order(self.part.charges):
            match charge:
                case FixedCharge():
                    lines.append(self._fixed(charge))
                case UsageCharge():
                    lines += self._blocks(charge)
                case DemandCharge():
                    lines.append(self._demand(charge))
                case MinimumCharge():
                    lines += self._minimum(charge, total(lines))
                case PercentCharge():
                    lines += percent_lines(charge, lines, self.part.days, self.part.reason)
        return lines

    def _scale(self, per: str) -> tuple[Fraction, str, tuple[str | None, ...]]:
        """What a monthly or daily figure is multiplied by, how that is shown, and why."""
        if per == "day":
            return Fraction(self.part.days.days), counted(self.part.days.days, "day"), (self.part.reason,)
        months, shown = self.part.months_of(self.length)
        return months, shown, (self.length.reason, self.part.reason, self.length.clause)

    def _amount(self, charge: MonthlyAmount) -> tuple[Fraction, Decimal, str]:
        request = self.request
        exact, reason = amount_for(charge, self.part.supply.meter_sizes, request.ground, request.rulebook.meters)
        return exact, round_to_places(exact, KEPT_PLACES), reason

    def _fixed(self, charge: FixedCharge) -> Line:
        each, price, size_reason = self._amount(charge)
        times, shown, reasons = self._scale(charge.per)
        amount = round_to_cent(each * times)
        why = explain(charge.name, f"{dollars(price)} a {charge.per} × {shown}", amount, size_reason, *reasons)
        quantity = round_to_places(times, KEPT_PLACES)
        return Line(charge.name, LineKind.FIXED, self.part.days, amount, why, quantity, charge.per, price)

    def _blocks(self, charge: UsageCharge) -> Iterator[Line]:
        unit = self.part.supply.rate.unit or ""
        used = Fraction(self.usage) * self.part.share
        times, shown, reasons = self._scale(charge.per)
        origin = self._usage_origin(unit)
        below, below_limit = Fraction(0), Decimal(0)
        for number, block in enumerate(charge.blocks, 1):
            top = used if block.up_to is None else min(used, Fraction(block.up_to) * times)
            units = top - below
            amount = round_to_cent(units * Fraction(block.price))
            arithmetic = f"{figure(units)} {unit} × {dollars(block.price)}"
            if len(charge.blocks) == 1:
                clause = self.length.clause if self.part.reason else None
                why = explain(charge.name, arithmetic, amount, origin, self.part.reason, clause)
            else:
                bound = f"above {figure(below_limit)}" if block.up_to is None else f"up to {figure(block.up_to)}"
                limit = f"use {bound} {unit} a {charge.per} × {shown}"
                why = explain(f"{charge.name}, block {number}", arithmetic, amount, origin, limit, *reasons)
            quantity = round_to_places(units, KEPT_PLACES)
            yield Line(charge.name, LineKind.USAGE, self.part.days, amount, why, quantity, unit, block.price)
            if top == used or block.up_to is None:
                return
            below, below_limit = top, block.up_to

    def _usage_origin(self, unit: str) -> str:
        steps = []
        if self.usage != self.request.usage:
            steps.append(f"{figure(self.request.usage)} {unit} rounds to {figure(self.usage)}")
        if self.part.share_shown:
            steps.append(f"out of {figure(self.usage)} {unit} × {self.part.share_shown}")
        return "; ".join(steps)

    def _demand(self, charge: DemandCharge) -> Line:
        kilowatts = self.request.demand
        if kilowatts is None:
            raise NoDemand(f"Rate {self.part.supply.rate.code} charges for demand, and no demand in kW is given.")
        rules = self.request.rulebook.periods
        if rules.prorate_demand:
            times, shown, reasons = self._scale("month")
        else:
            times, shown = self.part.share, self.part.share_shown or "1"
            reasons = ("demand is not prorated", self.part.reason, rules.clause)
        amount = round_to_cent(Fraction(charge.price) * Fraction(kilowatts) * times)
        why = explain(charge.name, f"{figure(kilowatts)} kW × {dollars(charge.price)} × {shown}", amount, *reasons)
        return Line(charge.name, LineKind.DEMAND, self.part.days, amount, why, kilowatts, "kW", charge.price)

    def _minimum(self, charge: MinimumCharge, charged: Decimal) -> Iterator[Line]:
        each, price, size_reason = self._amount(charge)
        times, shown, reasons = self._scale("month")
        amount = round_to_cent(each * times - Fraction(charged))
        if amount > 0:
            arithmetic = f"{dollars(price)} a month × {shown}, less {dollars(charged)} charged above"
            why = explain(charge.name, arithmetic, amount, size_reason, *reasons)
            quantity = round_to_places(times, KEPT_PLACES)
            yield Line(charge.name, LineKind.MINIMUM, self.part.days, amount, why, quantity, "month", price)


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
