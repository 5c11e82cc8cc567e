"""A rate in words."""

from calendar import month_abbr
from collections.abc import Collection, Iterable
from decimal import Decimal

from core.money import dollars, figure
from core.wording import listed
from tariffs.pricing.charge_types import (
    ALL_YEAR,
    Charge,
    CreditBank,
    DemandCharge,
    MeteredCharge,
    MinimumCharge,
    MonthlyAmount,
    PercentCharge,
    UsageCharge,
)
from tariffs.pricing.figures import Table
from tariffs.pricing.formulas import in_words
from tariffs.pricing.rates import Rate
from tariffs.pricing.versions import Version
from tariffs.pricing.words import Flow


def describe_version(version: Version, rate: Rate) -> list[tuple[str, list[str]]]:
    """Rows of a heading and its lines."""
    terms = {
        "Attributes of the service": [listed(version.attributes, "and")] if version.attributes else [],
        "Factors": [listed(version.factors, "and")] if version.factors else [],
        "Seasons": [f"{name}: {_months(months)}" for name, months in version.seasons.items()],
        "Winter, for the average": [_months(version.winter_months)] if version.winter_months else [],
        "Holidays": [listed(version.holidays, "and")] if version.holidays else [],
        "Demand is taken over": [f"{version.demand_minutes} minutes"] if version.demand_minutes < 60 else [],
        "Not priced": list(version.not_priced),
    }
    return [
        *((charge.name, [*_prices(charge, rate.unit or ""), *_conditions(charge)]) for charge in version.charges),
        *((in_words(name), _value(value)) for name, value in version.values.items()),
        *((heading, lines) for heading, lines in terms.items() if lines),
    ]


def to_see_to(version: Version, factors: Collection[str]) -> list[str]:
    """What whoever loads it should know."""
    notes = [f"Not priced: {note}" for note in version.not_priced]
    derived = {*version.values, *(["season"] if version.seasons else [])}
    used = version.behind(name for charge in version.charges for name in charge.names())
    if needed := [name for name in version.attributes if name in used - derived]:
        advice = " For season, give the rate its seasons instead." if "season" in needed else ""
        notes.append(f"Each service on it needs the attributes {listed(needed, 'and')}.{advice}")
    if missing := [name for name in version.factors if name not in factors]:
        notes.append(f"It needs the factors {listed(missing, 'and')}, which are not loaded.")
    if version.needs_intervals:
        notes.append("It is billed from interval data" + ("." if version.holidays else ", and names no holidays."))
    return notes


def _prices(charge: Charge, unit: str) -> list[str]:
    match charge:
        case MonthlyAmount():
            lead = "At least " if isinstance(charge, MinimumCharge) else ""
            if charge.amount is not None:
                return [f"{lead}{_money(charge.amount)} {charge.per.each}"]
            sizes = sorted((charge.by_meter_size or {}).items())
            return [
                f"{lead}{dollars(amount)} {charge.per.each} for a {figure(size)}-inch meter" for size, amount in sizes
            ]
        case UsageCharge():
            unit = charge.unit or unit
            quantity = [] if charge.quantity is None else [f"Billed on {_figure(charge.quantity)}"]
            received = ["For energy received"] if charge.flow is Flow.RECEIVED else []
            return [*_blocks(charge, f"a {unit}", f"{unit} {charge.per.each}"), *quantity, *received]
        case DemandCharge():
            return _blocks(charge, f"a kW {charge.per.each}", "kW")
        case PercentCharge():
            return [f"{_figure(charge.percent)}% of {listed(charge.of, 'and') if charge.of else 'the other charges'}"]
        case CreditBank():
            yearly = f"each {month_abbr[charge.settles_in]} and " if charge.settles_in else ""
            return [f"Excess is banked, and paid at {dollars(charge.price)} a {unit} {yearly}when service ends"]


def _blocks(charge: MeteredCharge, each: str, limit_unit: str) -> list[str]:
    rest = " for the rest" if len(charge.steps) > 1 else ""
    limits = [f" up to {_figure(block.up_to)} {limit_unit}" if block.up_to else rest for block in charge.steps]
    lines = [f"{_money(block.price)} {each}{limit}" for block, limit in zip(charge.steps, limits, strict=True)]
    return lines + ([f"Only {charge.hours}"] if charge.hours else [])


def _conditions(charge: Charge) -> list[str]:
    return [
        *([f"In {_months(charge.months)} only"] if charge.months != ALL_YEAR else []),
        *(f"Only if {in_words(name)} is {value}" for name, value in (charge.when or {}).items()),
        *(f"Not if {in_words(name)} is {value}" for name, value in (charge.unless or {}).items()),
    ]


def _value(value: Table | Decimal | str) -> list[str]:
    if isinstance(value, Table):
        return [f"{_figure(each)} for {in_words(', '.join(value.by))} {key}" for key, each in value.table.items()]
    return [_figure(value)]


def _months(months: Iterable[int]) -> str:
    return listed((month_abbr[month] for month in months), "and")


def _figure(given: Decimal | str) -> str:
    return in_words(given) if isinstance(given, str) else figure(given)


def _money(given: Decimal | str) -> str:
    return f"({in_words(given)}) dollars" if isinstance(given, str) else dollars(given)
