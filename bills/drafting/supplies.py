"""Which rate and which meters a service had on each day of a period."""

from datetime import date

from bills.drafting.values import ServiceFacts
from core.periods import DAY, Period
from tariffs.pricing.length import on_the_calendar
from tariffs.pricing.terms import Supply


def supplies_during(service: ServiceFacts, period: Period) -> tuple[Supply, ...]:
    meters = service.history.meters
    if len(service.rates) == len(meters) == 1:
        return (Supply(service.rates[0][1], (meters[0].size,)),)
    days = on_the_calendar(period, service.account.rulebook.periods)
    shift = period.end - days.end
    changes = [first_day for first_day, _ in service.rates]
    for meter in meters:
        changes += [day + DAY - shift for day in (meter.installed_on, meter.removed_on) if day]

    def supply_from(day: date) -> Supply:
        return Supply(service.rate_on(day), tuple(meter.size for meter in service.history.serving(day + shift)), day)

    return tuple(supply_from(piece.first_day) for piece in days.cut_before(changes))
