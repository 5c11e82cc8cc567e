"""What is due: which debts an account's money has paid. No database here.

Nothing records which payment paid which bill. It is worked out from the dates each time, so a payment that is keyed
late, returned or moved needs no tidying up after it.
"""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.money import ZERO
from core.periods import DAY
from ledger.models import FEES, EntryKind


class Item(NamedTuple):
    """An entry that stands, as the customer sees it."""

    entry_id: int
    kind: str
    date: datetime.date
    amount: Decimal
    """A debt is positive and a credit negative."""
    last_day: datetime.date | None
    """To pay it in time. None while it is held for a summary statement."""

    def age_order(self) -> tuple[datetime.date, bool, bool, int]:
        """Within a day: late fees, which accrue overnight, then other debts, then money."""
        return self.date, self.amount < 0, self.kind != EntryKind.LATE_FEE, self.entry_id


@dataclass(slots=True)
class Debt:
    item: Item
    left: Decimal
    paid_on: date | None = None

    def is_past_due(self, on: date) -> bool:
        return self.left > 0 and self.item.last_day is not None and on > self.item.last_day

    def was_ever_past_due(self, by: date) -> bool:
        last_day = self.item.last_day
        return last_day is not None and (self.paid_on or by) > last_day

    @property
    def past_due_from(self) -> date | None:
        return self.item.last_day + DAY if self.item.last_day else None


@dataclass(slots=True)
class Dues:
    fees_last: bool = False
    debts: dict[int, Debt] = field(default_factory=dict)
    """By entry, oldest first, paid ones included."""
    unpaid: list[Debt] = field(default_factory=list)
    """In the order in which money will pay them."""
    credit: Decimal = ZERO

    @classmethod
    def after(cls, items: Iterable[Item], *, fees_last: bool = False) -> "Dues":
        dues = cls(fees_last)
        for item in sorted(items, key=Item.age_order):
            dues.enter(item)
        return dues

    def enter(self, item: Item) -> None:
        """Items must come in order of age."""
        if item.amount < 0:
            self.credit -= item.amount
            if item.kind == EntryKind.ARRANGEMENT:  # It sets aside what is past due, whatever the order of paying.
                self.unpaid.sort(key=lambda each: not each.is_past_due(item.date))
        else:
            debt = self.debts[item.entry_id] = Debt(item, item.amount, None if item.amount else item.date)
            self.unpaid += [debt] if item.amount else []
            if self.fees_last:
                self.unpaid.sort(key=lambda each: each.item.kind in FEES)
        while self.credit and self.unpaid:
            first = self.unpaid[0]
            paid = min(self.credit, first.left)
            first.left, self.credit = first.left - paid, self.credit - paid
            if not first.left:
                self.unpaid.pop(0).paid_on = item.date

    def left_of(self, entry_id: int) -> Decimal:
        return self.debts[entry_id].left if entry_id in self.debts else ZERO

    def past_due(self, on: date) -> Decimal:
        return sum((debt.left for debt in self.unpaid if debt.is_past_due(on)), ZERO)

    @property
    def owed(self) -> Decimal:
        """Negative for a credit. It leaves out a plan's deferred balance."""
        return sum((debt.left for debt in self.unpaid), ZERO) - self.credit
