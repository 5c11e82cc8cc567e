"""Working out a plan's payment, at the start of a year and at a review. No database here."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from bills.drafting.values import AccountFacts
from bills.models import PlanChange
from bills.plans.forecast import ForecastMonth, Outlook, cost_of, prices_on
from bills.plans.steps import PlanStep
from core.money import ZERO, dollars, figure, round_to_cent, round_to_places
from core.wording import counted, listed
from tariffs.pricing.rulebook.programs import PLAN_MONTHS


@dataclass(frozen=True)
class LevelPayment:
    forecast: Sequence[ForecastMonth]
    months: int
    carried: Decimal

    @property
    def amount(self) -> Decimal:
        return max(ZERO, round_to_cent(Fraction(cost_of(self.forecast) + self.carried) / self.months))

    @property
    def arithmetic(self) -> str:
        total = f"{dollars(cost_of(self.forecast))} forecast"
        if self.carried:
            total = f"({total} {'+' if self.carried > 0 else '−'} {dollars(abs(self.carried))} deferred)"
        return f"{total} / {counted(self.months, 'month')} = {dollars(self.amount)}"


def payment_for_a_year(outlooks: Sequence[Outlook], on: date, carried: Decimal = ZERO) -> LevelPayment:
    forecast = [month for outlook in outlooks for month in outlook.forecast(PLAN_MONTHS, on)]
    return LevelPayment(forecast, PLAN_MONTHS, carried)


def versions_on(account: AccountFacts, on: date) -> dict[str, str]:
    prices = {service.id: prices_on(service, on) for service in account.services if service.next_bill_on}
    return {str(key): f"{rate.code} of {version.effective}" for key, (rate, version) in prices.items()}


def review(step: PlanStep, outlooks: Sequence[Outlook], *, prices_changed: bool) -> None:
    plan, rules = step.plan, step.rulebook.equal_payments
    assert plan.year_start
    left, current = PLAN_MONTHS - plan.months_billed, plan.amount.amount
    trends = [(outlook, outlook.trend_since(plan.year_start)) for outlook in outlooks]
    forecast = [month for outlook, trend in trends for month in outlook.forecast(left, step.on, trend)]
    new = LevelPayment(forecast, left, step.deferred)

    why = "Reviewed for new prices" if prices_changed else f"Reviewed after month {plan.months_billed}"
    if shares := [f"{round_to_places(trend * 100, 0)}%" for outlook, trend in trends if outlook.service.unit]:
        why += f", with use at {listed(shares, 'and')} of last year's"
    why += f": {new.arithmetic}."
    moves_enough = abs(new.amount - current) * 100 >= current * rules.review_changes_from_percent
    if new.amount != current and (prices_changed or moves_enough):
        plan.amount = new.amount
        step.record(PlanChange.Kind.CHANGED, f"{why} The payment was {dollars(current)}.")
    else:
        within = f"within {figure(rules.review_changes_from_percent)}% of {dollars(current)}"
        step.record(PlanChange.Kind.REVIEWED, f"{why} That is {within}, so the payment stays.")
