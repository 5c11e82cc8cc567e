"""What some ledger entries did, as plain data for a review or a receipt."""

import hashlib
import json
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Q, Sum

from accounts.models import Account
from bills.comparing import compare_bills
from bills.models import Bill
from core.money import ZERO
from ledger.balances import balances
from ledger.models import CUSTOMER_BOOKS, Book, Entry, EntryKind
from ledger.owing import histories_of
from tariffs.catalog import Catalog


def effect_of(entry_ids: Sequence[int], on: date) -> dict[str, Any]:
    entries = Entry.objects.filter(id__in=entry_ids).select_related("account", "reverses").order_by("id")
    posted = list(
        entries.annotate(
            owed=Sum("postings__amount", filter=Q(postings__book__in=CUSTOMER_BOOKS), default=ZERO),
            due=Sum("postings__amount", filter=Q(postings__book=Book.RECEIVABLE), default=ZERO),
            cash=Sum("postings__amount", filter=Q(postings__book=Book.CASH), default=ZERO),
        )
    )
    accounts = Account.objects.filter(entries__in=entry_ids).select_related("customer").distinct().order_by("number")
    ids = [account.id for account in accounts]
    after, deferred, histories = balances(ids), balances(ids, [Book.DEFERRED]), histories_of(ids, Catalog())
    return {
        "entries": [
            {
                "account": entry.account.number if entry.account else "Suspense",
                "what": name_of(entry),
                "date": str(entry.date),
                "amount": str(entry.owed or entry.due or -entry.cash),
                "memo": entry.memo,
            }
            for entry in posted
        ],
        "accounts": [
            {
                "id": account.id,
                "number": account.number,
                "name": account.customer.name,
                "before": str(after[account.id] - sum(each.owed for each in posted if each.account_id == account.id)),
                "after": str(after[account.id]),
                "past_due": str(histories[account.id].dues(on).past_due(on)),
                "deferred": str(deferred[account.id]),
            }
            for account in accounts
        ],
        "bills": [_bill(bill) for bill in Bill.objects.filter(entry__in=entry_ids).order_by("number")],
    }


def fingerprint(effect: dict[str, Any]) -> str:
    """Without numbers and memos, which another clerk's work can move on."""
    moved = [[entry[name] for name in ("account", "what", "date", "amount")] for entry in effect["entries"]]
    return hashlib.sha256(json.dumps(moved).encode()).hexdigest()


def name_of(entry: Entry) -> str:
    if entry.kind == EntryKind.REVERSAL and entry.reverses:
        return f"{entry.reverses.get_kind_display()} reversed"
    return entry.get_kind_display()


def _bill(bill: Bill) -> dict[str, Any]:
    compared = compare_bills(bill.replaces, bill) if bill.replaces else []
    return {
        "number": bill.number,
        "start": str(bill.start),
        "end": str(bill.end),
        "charges": str(bill.charges.amount),
        "asked": str(bill.asked.amount),
        "replaces": bill.replaces_id,
        "lines": [line for part in bill.periods.order_by("id") for line in part.detail["lines"]],
        "compared": [
            {
                "name": row.name,
                "is_money": row.is_money,
                "old": f"{row.old:f}",
                "new": f"{row.new:f}",
                "change": f"{row.change:f}",
            }
            for row in compared
        ],
    }
