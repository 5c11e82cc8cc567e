"""Which rate, which meters and which facts a service had on each day of a period."""

from collections.abc import Callable
from datetime import date

from accounts.attributes import in_force
from bills.drafting.values import ServiceFacts
from core.periods import DAY, Period
from meters.winter import winter_average
from tariffs.pricing.factors import Factor, changes_under_factors
from tariffs.pricing.length import on_the_calendar
from tariffs.pricing.rates import Rate
from tariffs.pricing.terms import Fact, Supply
from tariffs.pricing.versions import WINTER_AVERAGE


def supplies_during(service: ServiceFacts, period: Period) -> tuple[Supply, ...]:
    meters, first_rate = service.history.meters, service.rates[0][1]
    if len(service.rates) == len(meters) == 1 and first_rate.is_plain:
        return (Supply(first_rate, (meters[0].size,)),)
    days = on_the_calendar(period, service.account.rulebook.periods)
    shift = period.end - days.end
    changes = [each[0] for each in service.rates] + [each[0] for each in service.attributes]
    for meter in meters:
        changes += [day + DAY - shift for day in (meter.installed_on, meter.removed_on) if day]
    changes += [day for _, rate in service.rates for day in changes_under_factors(rate, days)]

    def supply_from(piece: Period) -> Supply:
        day = piece.first_day
        rate, sizes = service.rate_on(day), tuple(meter.size for meter in service.history.serving(day + shift))
        facts = facts_on(service, rate, day, period, lambda factor: factor.during(piece, days.end)) if days.days else ()
        # The first also covers all earlier days, and without a date of its own it is more often like another's.
        return Supply(rate, sizes, day if day > days.first_day else date.min, facts)

    return tuple(supply_from(piece) for piece in days.cut_before(changes))


def facts_on(
    service: ServiceFacts, rate: Rate, day: date, period: Period, value_of: Callable[[Factor], Fact | None]
) -> tuple[Fact, ...]:
    """Those that the rate asks for and that are known. Pricing refuses if it needs another."""
    if rate.is_plain:
        return ()
    given = in_force(service.attributes, max(day, service.started_on))
    facts: list[Fact | None] = [Fact(name, value) for name, value in given.items() if name in rate.names_asked]
    factors = service.account.factors
    facts += [value_of(factors[name]) for name in rate.factors if name in factors and name not in given]
    in_force_by = (each for each in rate.versions if each.winter_months and each.effective <= period.end)
    if WINTER_AVERAGE not in given and (version := max(in_force_by, key=lambda each: each.effective, default=None)):
        spans = service.history.spans(period.end, service.account.rulebook.meters)
        facts.append(winter_average(spans, version.winter_months or (), period.start))
    return tuple(sorted(filter(None, facts)))
