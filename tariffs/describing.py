"""A rate's charges in words."""

from calendar import month_abbr

from core.money import dollars, figure
from core.wording import listed
from tariffs.pricing.rates import (
    ALL_YEAR,
    Charge,
    DemandCharge,
    FixedCharge,
    MinimumCharge,
    PercentCharge,
    Rate,
    UsageCharge,
)


def describe_charge(charge: Charge, rate: Rate) -> list[str]:
    season = [f"In {listed((month_abbr[month] for month in charge.months), 'and')} only"]
    return _prices(charge, rate.unit or "") + (season if charge.months != ALL_YEAR else [])


def _prices(charge: Charge, unit: str) -> list[str]:
    match charge:
        case FixedCharge() | MinimumCharge():
            lead, per = ("", charge.per) if isinstance(charge, FixedCharge) else ("At least ", "month")
            if charge.amount is not None:
                return [f"{lead}{dollars(charge.amount)} a {per}"]
            sizes = sorted((charge.by_meter_size or {}).items())
            return [f"{lead}{dollars(amount)} a {per} for a {figure(size)}-inch meter" for size, amount in sizes]
        case UsageCharge():
            rest = " for the rest" if len(charge.blocks) > 1 else ""
            limits = [
                f" up to {figure(each.up_to)} {unit} a {charge.per}" if each.up_to else rest for each in charge.blocks
            ]
            return [f"{dollars(each.price)} a {unit}{limit}" for each, limit in zip(charge.blocks, limits, strict=True)]
        case DemandCharge():
            return [f"{dollars(charge.price)} a kW a month"]
        case PercentCharge():
            return [f"{figure(charge.percent)}% of {listed(charge.of, 'and') if charge.of else 'the other charges'}"]
