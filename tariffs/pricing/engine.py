"""Prices one period of one service. Quotes, bills and rebills all come through here, so they cannot disagree."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.money import round_to_step
from core.refusals import Refusal
from core.wording import counted
from tariffs.pricing.charges import PartPricer
from tariffs.pricing.length import Length, length_of, whole_months
from tariffs.pricing.lines import Line, total
from tariffs.pricing.opening import opening_minimum_lines
from tariffs.pricing.parts import parts_of
from tariffs.pricing.request import PriceRequest
from tariffs.pricing.rulebook import Rulebook
from tariffs.pricing.terms import PeriodKind


class NothingToPrice(Refusal):
    pass


@dataclass(frozen=True, slots=True)
class Price:
    lines: tuple[Line, ...]
    length: Length
    versions: tuple[tuple[str, date], ...]
    """The code and effective date of each version of a rate that was used."""

    @property
    def total(self) -> Decimal:
        return total(self.lines)


def price(request: PriceRequest) -> Price:
    if not request.period.days:
        raise NothingToPrice(f"The period from {request.period} has no days.")
    if request.usage < 0:
        raise NothingToPrice(f"Usage cannot be negative, and is {request.usage}.")
    length = request.length or billed_length(request)
    parts = parts_of(request)
    lines: list[Line] = []
    for part in parts:
        step = part.supply.rate.usage_step
        usage = round_to_step(request.usage, step) if step else request.usage
        lines += PartPricer(request, part, length, usage).lines()
    if _has_opening_minimum(request):
        lines += opening_minimum_lines(request, parts[0], lines)
    versions = dict.fromkeys((part.supply.rate.code, part.version.effective) for part in parts)
    return Price(tuple(lines), length, tuple(versions))


def billed_length(request: PriceRequest) -> Length:
    """The period's length in months, with the rules for short and flat-rate service."""
    rulebook, period = request.rulebook, request.period
    days = counted(period.days, "day")
    if request.kind is PeriodKind.WHOLE and is_short_service(rulebook, period.days, temporary=request.temporary):
        reason = f"a service of {days}, under {rulebook.short_service.under_days}, is not prorated"
        return whole_months(1, reason, rulebook.short_service.clause)
    rate = request.supply_on(period.end).rate
    length = length_of(period, request.kind, request.cycle, rate, rulebook.periods)
    flat = rulebook.unmetered
    opens_flat_rate = request.kind is PeriodKind.OPENING and rate.unit is None and flat.billed == "in_advance"
    # A shorter period stays prorated where the opening minimum lifts it to a month, for the next bill to credit.
    lifted = length.months < 1 and rulebook.opening_minimum.enabled
    if opens_flat_rate and period.days <= flat.opening_month_up_to_days and not lifted:
        return whole_months(1, f"a flat-rate opening period of {days} is one month", flat.clause)
    return length


def is_short_service(rulebook: Rulebook, days: int, *, temporary: bool) -> bool:
    return days < rulebook.short_service.under_days and not temporary


def _has_opening_minimum(request: PriceRequest) -> bool:
    rules = request.rulebook.opening_minimum
    return rules.enabled and request.kind.opens and (rules.on_only_bill or not request.kind.closes)
