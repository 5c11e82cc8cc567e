"""A bill as plain text."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bills.models import Bill, BilledPeriod, Cancellation
from core.money import figure
from core.periods import Period
from core.wording import counted
from tariffs.pricing.lines import Line
from tariffs.printing import priced_lines, sum_line

READ_AS = {"estimate": "estimated", "customer": "actual, read by the customer"}


def bill_lines(bill: Bill) -> Iterator[str]:
    snapshot = bill.snapshot
    yield f"Bill {bill.number}, dated {bill.date}, for account {snapshot['account']}"
    yield from (snapshot["name"], snapshot["address"])
    if bill.replaces_id:
        yield f"This bill replaces bill {bill.replaces_id}."
    if cancellation := Cancellation.objects.filter(bill=bill).select_related("entry").first():
        yield f"CANCELLED on {cancellation.entry.date}: {cancellation.entry.memo}"
    for part in bill.periods.order_by("id"):
        yield ""
        yield from _period_lines(part)
    yield ""
    yield sum_line("Charges on this bill", bill.charges.amount)
    if bill.closing:
        yield "This is a closing bill. It is payable on presentation."


def _period_lines(part: BilledPeriod) -> Iterator[str]:
    detail = part.detail
    yield f"{detail['commodity'].capitalize()} service at {detail['premises']}"
    period = Period(part.start, part.end)
    yield f"Rate {detail['rate']} ({detail['rate_name']}), {period}, {counted(period.days, 'day')}"
    yield from (_meter_line(meter, detail["unit"]) for meter in detail["meters"])
    if "estimate" in detail:
        yield detail["estimate"]["why"]
    yield from priced_lines(map(Line.from_json, detail["lines"]))


def _meter_line(meter: dict[str, Any], unit: str) -> str:
    first, last, constant, usage = (
        figure(Decimal(meter[name])) for name in ("start_reading", "end_reading", "constant", "usage")
    )
    demand = f", demand {figure(Decimal(meter['demand']))} kW" if meter.get("demand") else ""
    return (
        f"Meter {meter['meter']}: {first} on {meter['start']} to {last} on {meter['end']} "
        f"({READ_AS.get(meter['source'], 'actual')}), constant {constant}: {usage} {unit}{demand}"
    )
