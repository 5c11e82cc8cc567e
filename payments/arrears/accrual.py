"""The late fees that an account's history justifies. No database here."""

import heapq
from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from core.money import ZERO, dollars, figure, round_to_cent
from core.periods import DAY
from ledger.dues import Dues, Item
from ledger.models import EntryKind
from ledger.owing import History
from tariffs.pricing.rulebook import Rulebook
from tariffs.pricing.rulebook.collecting import LateFees


class FeeBearingBill(NamedTuple):
    number: int
    rulebook: Rulebook
    """As it stood when the bill was issued, so that a new fee never reaches back."""


class Fee(NamedTuple):
    bill: int
    number: int
    date: date
    amount: Decimal
    days_to_pay: int
    why: str


def justified_fees(
    history: History, bills: Mapping[int, FeeBearingBill], waived: Collection[tuple[int, int]], through: date
) -> list[Fee]:
    """Replays the account without its late fees, adding each as it accrues, because money pays fees too.

    `bills` is by entry. `waived` holds bill and fee numbers.
    """
    coming = sorted((item for item in history.items if item.kind != EntryKind.LATE_FEE), key=Item.age_order)
    accruals = [(item.last_day + DAY, item.entry_id, 1) for item in coming if item.entry_id in bills and item.last_day]
    heapq.heapify(accruals)
    dues, entered = Dues(history.fees_last), 0
    fees: list[Fee] = []
    own_fees: dict[int, list[int]] = defaultdict(list)
    while accruals and accruals[0][0] <= through:
        day, entry_id, number = heapq.heappop(accruals)
        while entered < len(coming) and coming[entered].date < day:
            dues.enter(coming[entered])
            entered += 1
        bill = bills[entry_id]
        rules, days_to_pay = bill.rulebook.late_fees, bill.rulebook.payments.past_due_after_days
        left = sum((dues.left_of(each) for each in (entry_id, *own_fees[entry_id])), ZERO)
        if not left:
            continue
        amount, arithmetic = _amount(rules, left)
        if amount and (bill.number, number) not in waived:
            why = f"Late fee: {dollars(left)} of bill {bill.number} was unpaid at the end of {day - DAY}{arithmetic}"
            why += f" ({rules.clause})" if rules.clause else ""
            fees.append(Fee(bill.number, number, day, amount, days_to_pay, why))
            stand_in = Item(-len(fees), EntryKind.LATE_FEE, day, amount, day + days_to_pay * DAY)
            insort(coming, stand_in, lo=entered, key=Item.age_order)
            own_fees[entry_id] += [stand_in.entry_id] if rules.on_unpaid_fees else []
        if rules.repeat_every_days:
            heapq.heappush(accruals, (day + rules.repeat_every_days * DAY, entry_id, number + 1))
    return fees


def _amount(rules: LateFees, left: Decimal) -> tuple[Decimal, str]:
    if rules.percent is None:
        return rules.amount or ZERO, ""
    share = round_to_cent(Fraction(left) * Fraction(rules.percent) / 100)
    floor = f", and the least fee is {dollars(rules.at_least)}" if share < rules.at_least else ""
    return max(share, rules.at_least), f"; {figure(rules.percent)}% of that is {dollars(share)}{floor}"
