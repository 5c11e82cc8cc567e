"""The opening minimum: a first bill is never less than a full month's standing charges."""

from collections.abc import Sequence
from fractions import Fraction

from core.money import dollars, round_to_cent
from tariffs.pricing.charges import percent_lines
from tariffs.pricing.lines import Line, LineKind, explain, total
from tariffs.pricing.parts import Part
from tariffs.pricing.rates import FixedCharge, MinimumCharge, PercentCharge
from tariffs.pricing.sizes import amount_for
from tariffs.pricing.terms import Terms

NAME = "Opening minimum"


def opening_minimum_lines(terms: Terms, first: Part, priced: Sequence[Line]) -> list[Line]:
    rules = terms.rulebook.opening_minimum
    full_month = round_to_cent(_standing_charges(terms, first))
    charged = total(line for line in priced if line.kind is not LineKind.PERCENT)
    if charged >= full_month:
        return []
    amount = full_month - charged
    arithmetic = f"a full month's {dollars(full_month)}, less {dollars(charged)} charged above"
    why = explain(NAME, arithmetic, amount, "a first bill is at least one month's charge", rules.clause)
    lines = [Line.lump_sum(NAME, LineKind.OPENING, terms.period, amount, why)]
    if rules.bears_percent_charges:
        for charge in first.charges:
            if isinstance(charge, PercentCharge):
                lines += percent_lines(charge, lines, terms.period)
    return [line._replace(kind=LineKind.OPENING) for line in lines]


def _standing_charges(terms: Terms, part: Part) -> Fraction:
    month_days = Fraction(part.supply.rate.average_month or terms.rulebook.periods.average_month)
    fixed = minimum = Fraction(0)
    for charge in part.charges:
        if isinstance(charge, FixedCharge | MinimumCharge):
            amount, _ = amount_for(charge, part.supply.meter_sizes, terms.ground, terms.rulebook.meters)
            if isinstance(charge, MinimumCharge):
                minimum = max(minimum, amount)
            else:
                fixed += amount * (month_days if charge.per == "day" else 1)
    return max(fixed, minimum)
