"""Fixed, minimum and percent charges, within one part of a period. Only finished lines are rounded."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from core.money import ZERO, Exact, dollars, figure, product_in_cents, round_to_cent
from core.periods import Period
from core.wording import listed
from tariffs.pricing.blocks import DemandStep, UsageStep
from tariffs.pricing.charge_types import (
    Charge,
    CreditBank,
    DemandCharge,
    FixedCharge,
    MinimumCharge,
    MonthlyAmount,
    PercentCharge,
    UsageCharge,
)
from tariffs.pricing.lines import Line, LineKind, explain, kept, total
from tariffs.pricing.scope import Scope
from tariffs.pricing.setting import Setting, Step
from tariffs.pricing.sizes import amount_for
from tariffs.pricing.use import Use
from tariffs.pricing.words import Per


def steps_in(setting: Setting) -> list[Step]:
    """As listed, but percent charges last. A minimum listed first has nothing above it, so it covers all the rest."""
    charges = setting.part.charges
    others: list[Charge] = [charge for charge in charges if not isinstance(charge, PercentCharge | CreditBank)]
    if others and isinstance(others[0], MinimumCharge):
        others.append(others.pop(0))
    return [_step(setting, each) for each in (*others, *(c for c in charges if isinstance(c, PercentCharge)))]


def _step(setting: Setting, charge: Charge) -> Step:
    match charge:
        case UsageCharge():
            return UsageStep(setting, charge)
        case DemandCharge():
            return DemandStep(setting, charge)
        case PercentCharge():
            return percent_step(setting, charge, setting.part.days, setting.part.reason)
        case MinimumCharge():
            return _minimum_step(setting, charge)
    assert isinstance(charge, FixedCharge)
    line, usage = (
        setting.worked_out(charge, charge.per, lambda scope: _fixed(setting, charge, scope)),
        _usage(setting, charge),
    )
    return lambda use, above: [line(usage(use), use)]


def _usage(setting: Setting, charge: Charge) -> Callable[[Use], Exact]:
    """The part's share of it, for the few amounts that depend on it."""
    if setting.part.version.is_measured(charge):
        return lambda use: Fraction(use.usage) * setting.part.share
    return lambda use: 0


def amount_of(setting: Setting, charge: MonthlyAmount, scope: Scope) -> tuple[Fraction, list[str]]:
    """For one day or month, and the grounds for it."""
    if charge.amount is not None:
        return scope.number(charge.amount, "the amount"), scope.working()
    terms = setting.terms
    exact, reason = amount_for(charge, setting.part.supply.meter_sizes, terms.ground, terms.rulebook.meters)
    return exact, [reason]


def _fixed(setting: Setting, charge: FixedCharge, scope: Scope) -> Line:
    each, grounds = amount_of(setting, charge, scope)
    times, shown, reasons = setting.scale(charge.per)
    amount, price = round_to_cent(each * times), kept(each)
    why = explain(charge.name, f"{dollars(price)} {charge.per.each} × {shown}", amount, *grounds, *reasons)
    return Line(charge.name, LineKind.FIXED, setting.part.days, amount, why, kept(times), charge.per.value, price)


def _minimum_step(setting: Setting, charge: MinimumCharge) -> Step:
    times, shown, reasons = setting.scale(charge.per)
    least = setting.worked_out(charge, charge.per, lambda scope: amount_of(setting, charge, scope))
    usage = _usage(setting, charge)

    def step(use: Use, above: Sequence[Line]) -> list[Line]:
        (each, grounds), charged = least(usage(use), use), total(above)
        amount = round_to_cent(each * times - Fraction(charged))
        if amount <= 0:
            return []
        price = kept(each)
        arithmetic = f"{dollars(price)} {charge.per.each} × {shown}, less {dollars(charged)} charged above"
        why = explain(charge.name, arithmetic, amount, *grounds, *reasons)
        days = setting.part.days
        return [Line(charge.name, LineKind.MINIMUM, days, amount, why, kept(times), charge.per.value, price)]

    return step


def percent_step(setting: Setting, charge: PercentCharge, days: Period, reason: str = "") -> Step:
    """It gives no line if nothing that the charge is a percentage of is on the bill."""
    scope = setting.scope(Per.MONTH)
    percent = scope.number(charge.percent, "the percentage")
    share, grounds = percent / 100, scope.working()
    shown, price, is_tax = figure(percent), kept(share), percent > 0 if charge.tax is None else charge.tax

    def step(use: Use, above: Sequence[Line]) -> list[Line]:
        if charge.of is None:
            bearing = [line for line in above if line.kind is not LineKind.PERCENT]
        else:
            bearing = [line for line in above if line.name in charge.of]
        if not bearing:
            return []
        base = total(bearing)
        amount = product_in_cents(base, share)
        on = "on " + listed(dict.fromkeys(line.name for line in bearing), "and")
        why = explain(charge.name, f"{shown}% of {dollars(base)}", amount, on, *grounds, reason)
        return [Line(charge.name, LineKind.PERCENT, days, amount, why, base, "$", price, amount if is_tax else ZERO)]

    return step
