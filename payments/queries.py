"""Finding payments and fees."""

import re

from django.db.models import QuerySet

from accounts.models import Account
from core.refusals import Refusal
from payments.models import Application, Payment


class UnknownPayment(Refusal):
    pass


def standing_applications() -> QuerySet[Application]:
    return Application.objects.filter(entry__reversals=None)


def in_suspense() -> QuerySet[Payment]:
    """Money that matched no account, and waits for a person."""
    waiting = standing_applications().filter(account=None).values("payment")
    return Payment.objects.filter(id__in=waiting).order_by("received_on", "id")


def plain_reference(reference: str) -> str:
    """Check 00123 is check 123, so that a file that a spreadsheet has saved again does not pay twice."""
    found = re.fullmatch(r"0*(\d+?)(\.0)?", reference, re.ASCII)
    return found[1] if found else reference


def payment_referenced(reference: str, *accounts: Account) -> Payment:
    found = (
        Payment.objects.filter(reference=plain_reference(reference), applications__account__in=accounts)
        .order_by("id")
        .last()
    )
    if found is None:
        raise UnknownPayment(f"Account {accounts[0]} has no payment {reference}.")
    return found
