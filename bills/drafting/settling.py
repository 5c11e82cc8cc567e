"""Lines that settle up with earlier bills."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from bills.drafting.values import PricedPeriod, ServiceFacts
from core.money import ZERO, dollars
from core.periods import Period, add_months
from tariffs.pricing.lines import Line, LineKind, explain, total, total_tax

OPENING_CREDIT, UNUSED_DAYS = "Opening minimum credit", "Unused days"


def lasted_under_a_month(service: ServiceFacts, end: date) -> bool:
    return end < add_months(service.started_on, 1)


def already_billed(repriced: Sequence[PricedPeriod], priced: Decimal, reason: str, clause: str | None) -> list[Line]:
    """Takes off what earlier bills charged for the days that have just been priced again."""
    lines = []
    for earlier in repriced:
        charged, tax = total(earlier.price_lines), total_tax(earlier.price_lines)
        name = "Estimated bill" if earlier.estimated else "Already billed"
        why = explain(name, f"less what was charged for {earlier.period}", ZERO - charged, reason, clause)
        lines.append(Line.lump_sum(name, LineKind.ALREADY_BILLED, earlier.period, ZERO - charged, why, ZERO - tax))

    credited = sum((earlier.credited for earlier in repriced), ZERO)
    given_back = -(priced + total(lines))
    left = sum((earlier.charges for earlier in repriced), ZERO) - credited
    days = Period(repriced[0].period.start, repriced[-1].period.end)
    return lines + _already_credited(min(credited, given_back, given_back - left), credited, days)


def credited_before(old: PricedPeriod, charges: Decimal) -> list[Line]:
    """Keeps a reissued bill, with what staff credited against the old one, from coming to less than nothing."""
    return _already_credited(min(old.credited, old.credited - charges), old.credited, old.period)


def _already_credited(twice: Decimal, credited: Decimal, days: Period) -> list[Line]:
    if twice <= 0:
        return []
    name = "Already credited"
    why = explain(name, f"the part of this credit that the {dollars(credited)} credited before covers", twice)
    return [Line.lump_sum(name, LineKind.ALREADY_CREDITED, days, twice, why)]


def opening_credit(
    service: ServiceFacts, period: Period, earlier: Sequence[PricedPeriod], *, closes: bool
) -> list[Line]:
    """Gives back whatever of the opening minimum has not been given back."""
    opening = [line for part in earlier for line in part.lines if line.kind is LineKind.OPENING]
    # Less than nothing: the credit is among the earlier periods at hand, and the opening bill is not.
    if total(opening) <= 0 or (closes and lasted_under_a_month(service, period.end)):
        return []
    name, amount = OPENING_CREDIT, -total(opening)
    arithmetic = "what the opening bill charged beyond its prorated amount"
    why = explain(name, arithmetic, amount, service.account.rulebook.opening_minimum.clause)
    return [Line.lump_sum(name, LineKind.OPENING, period, amount, why, ZERO - total_tax(opening))]
