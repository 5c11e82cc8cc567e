"""An account's autopay, arrears and deposit, as its pages show them to staff and to the customer."""

from datetime import date
from typing import Any

from accounts.models import Account
from bills.arrangements import active_arrangements
from payments.arrears.cases import protections_on
from payments.bank.mandates import active_mandates
from payments.models import Bank, Debit


def standing_context(account: Account, on: date) -> dict[str, Any]:
    coming = [Debit.State.HELD, Debit.State.SCHEDULED, Debit.State.SENT]
    return {
        "offers_autopay": Bank.current().autopay,
        "mandate": active_mandates().filter(account=account).first(),
        "debits": Debit.objects.filter(account=account, state__in=coming).order_by("due_on"),
        "cases": account.cases.filter(is_open=True).order_by("id"),
        "protections": protections_on(on).filter(account=account),
        "arrangement": active_arrangements().filter(account=account).first(),
        "deposits": account.security_deposits.filter(released_on=None),
    }
