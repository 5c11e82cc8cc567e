"""The journal for the utility's general ledger, and which of its accounts each of our books goes to."""

from collections import defaultdict
from decimal import Decimal

from billing_site.reports.billing import PERIODS, TAX
from billing_site.reports.frame import BOOKED, SIGN, Days, Report, Row, Tie, from_sql
from core.money import ZERO
from ledger.models import Book, EntryKind, GeneralAccount
from tariffs.pricing.words import Commodity

# Towns keep a fund for each utility, so revenue is mapped for each.
MAPPED = {
    **{book.value: book.label for book in Book if book is not Book.REVENUE},
    **{f"{Book.REVENUE}_{each}": f"Revenue, {each}" for each in Commodity},
}

_movements = from_sql(
    f"""SELECT coalesce(reversed.kind, entry.kind), book, sum(amount) FROM ledger_entry entry
        JOIN ledger_posting ON entry_id = entry.id AND book <> 'revenue' AND {BOOKED}
        LEFT JOIN ledger_entry reversed ON reversed.id = entry.reverses_id AND entry.kind = 'reversal' GROUP BY 1, 2
        UNION ALL
        SELECT 'bill', 'revenue_' || (detail ->> 'commodity'), -sum({SIGN} * (part.charges - {TAX}))
        FROM {PERIODS} GROUP BY 2"""
)


def _journal(days: Days) -> list[Row]:
    accounts = dict(GeneralAccount.objects.values_list("book", "code"))
    lines: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for kind, book, amount in _movements(days):
        lines[kind, book] += amount
    return [
        (
            days.through,
            EntryKind(kind).label,
            accounts.get(book) or "NOT MAPPED",
            MAPPED[book],
            *((amount, None) if amount > 0 else (None, -amount)),
        )
        for (kind, book), amount in sorted(lines.items(), key=lambda line: (line[0][0], -line[1]))
        if amount
    ]


JOURNAL = Report(
    "Journal",
    "For the general ledger: a balanced entry for each kind of business.",
    "Date, Entry, Account, Book, $Debit, $Credit",
    _journal,
    lambda result, days: [Tie("The credits", result.totals["Debit"], result.totals["Credit"])],
)
