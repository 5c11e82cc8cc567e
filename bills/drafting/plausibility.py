"""The last look at a bill before it goes out unseen."""

from decimal import Decimal
from fractions import Fraction

from bills.drafting.values import Draft
from core.money import dollars
from core.refusals import Refusal


class OutlandishBill(Refusal):
    def __init__(self, message: str, charges: Decimal) -> None:
        super().__init__(message)
        self.charges = charges


def check_amount(draft: Draft) -> None:
    account = draft.account
    largest = account.rulebook.checks.largest_bill.get(account.customer_class)
    if largest is None:
        return
    for part in draft.periods:
        size = abs(part.charges)
        if size > largest and Fraction(size) > Fraction(largest) * part.length.months:
            raise OutlandishBill(
                f"The bill would charge {dollars(part.charges)} for {part.period}, and a "
                f"{account.customer_class.replace('_', ' ')} account is held above {dollars(largest)} a month. "
                "Correct the reading or the rate, or accept the bill.",
                draft.charges,
            )
