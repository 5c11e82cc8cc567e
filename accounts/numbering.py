"""Account numbers."""

from django.db.models.functions import Length

from accounts.models import Account
from core.db.locks import take_named_lock
from core.refusals import FieldRefusal

FIRST_NUMBER = "100001"


class BadAccountNumber(FieldRefusal):
    pass


def next_account_number(wanted: str = "") -> str:
    """The wanted number, or the one after the highest, as wide as that. It is reserved until the transaction ends."""
    take_named_lock("account numbers")
    if len(wanted) > 40:
        raise BadAccountNumber("number", "An account number has at most 40 characters.")
    if wanted and Account.objects.filter(number=wanted).exists():
        raise BadAccountNumber("number", f"There is an account {wanted} already.")
    if wanted:
        return wanted
    numbered = Account.objects.filter(number__regex=r"^[0-9]{1,30}$").order_by(Length("number"), "number").last()
    return str(int(numbered.number) + 1).zfill(len(numbered.number)) if numbered else FIRST_NUMBER
