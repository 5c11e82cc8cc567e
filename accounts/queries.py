"""Finding accounts."""

from accounts.models import Account
from core.refusals import Refusal


class UnknownAccount(Refusal):
    pass


def account_numbered(number: str) -> Account:
    account = Account.objects.select_related("customer", "cycle").filter(number=number).first()
    if account is None:
        raise UnknownAccount(f"There is no account {number}.")
    return account
