"""What customers owe, and what is held for them."""

from datetime import date

from billing_site.reports.frame import BOOKED, Days, Report, Result, Row, Tie, from_sql, in_the_ledger, ties_to
from core.money import ZERO
from core.periods import DAY
from ledger.aging import AGES, UNPAID_BY_AGE
from ledger.models import CUSTOMER_BOOKS, FEES, Book, EntryKind

NAMED = """JOIN accounts_account account ON account.id = account_id
           JOIN accounts_customer customer ON customer.id = customer_id"""
POSTED = f"ledger_entry entry JOIN ledger_posting ON entry_id = entry.id AND {BOOKED}"

_by_age = ", ".join(f"coalesce(sum(unpaid) FILTER (WHERE age = {age}), 0.00) AS age{age}" for age in range(len(AGES)))
_ages = ", ".join(f"coalesce(age{age}, 0.00)" for age in range(len(AGES)))
AGING = Report(
    "Aging",
    "What each account owed on a day, by how long it had been past due.",
    f"Account, Name, {', '.join(f'${age}' for age in AGES)}, $Credit, $Deferred or arranged, $Total",
    from_sql(
        f"""SELECT number, name, {_ages}, least(due, 0.00), later, coalesce(unpaid, 0.00) + least(due, 0.00) + later
            FROM (SELECT account_id, coalesce(sum(amount) FILTER (WHERE book = 'receivable'), 0.00) AS due,
                         coalesce(sum(amount) FILTER (WHERE book <> 'receivable'), 0.00) AS later
                  FROM {POSTED} WHERE book IN ('receivable', 'deferred', 'arranged') GROUP BY account_id) owed
            FULL JOIN (SELECT account_id, {_by_age}, sum(unpaid) AS unpaid FROM ({UNPAID_BY_AGE}) aged GROUP BY 1) aged
                USING (account_id)
            {NAMED} WHERE due <> 0 OR later <> 0 OR unpaid <> 0 ORDER BY number"""
    ),
    ties_to("Total", "Receivables", CUSTOMER_BOOKS),
    is_as_of=True,
)

MOVEMENTS = {
    "Carried over from another system": [EntryKind.CARRIED_OVER],
    "Billed": [EntryKind.BILL],
    "Fees": FEES,
    "Payments, less returns": [EntryKind.PAYMENT, EntryKind.RETURNED_PAYMENT],
    "Adjustments": [EntryKind.ADJUSTMENT],
    "Refunds ordered": [EntryKind.REFUND],
    "Deposits charged, less those credited back": [EntryKind.DEPOSIT, EntryKind.DEPOSIT_APPLIED],
    "Written off, less recovered": [EntryKind.WRITE_OFF, EntryKind.RECOVERY],
}
_by_kind = from_sql(
    f"""SELECT coalesce(reversed.kind, entry.kind), sum(amount) FROM {POSTED}
        LEFT JOIN ledger_entry reversed ON reversed.id = entry.reverses_id
        WHERE book IN ('receivable', 'deferred', 'arranged') GROUP BY 1"""
)


def _receivables(days: Days) -> list[Row]:
    moved = {row[0]: row[1] for row in _by_kind(days)}
    rows: list[Row] = [("Opening receivables", in_the_ledger(Days(date.min, days.first - DAY), CUSTOMER_BOOKS))]
    return rows + [(name, sum((moved.get(kind, ZERO) for kind in kinds), ZERO)) for name, kinds in MOVEMENTS.items()]


def _closing_receivables(result: Result, days: Days) -> list[Tie]:
    closing, aging = result.totals["Amount"], AGING.run(days)
    return [
        Tie("Closing receivables in the ledger", closing, aging.ties[0].expected),
        Tie("The aging total", closing, aging.totals["Total"]),
    ]


RECEIVABLES = Report(
    "Receivables",
    "From what customers owed at the start to what they owed at the end.",
    "Item, $Amount",
    _receivables,
    _closing_receivables,
)

DEPOSITS = Report(
    "Security deposits",
    "Those that were held on a day, with the interest that they had been credited.",
    "Account, Name, Since, $Deposit, $Interest, $Held",
    from_sql(
        f"""WITH held AS (
                SELECT deposit.account_id, min(deposit.date) AS since, sum(amount) AS amount
                FROM bills_securitydeposit deposit JOIN ledger_entry entry ON entry.id = entry_id AND {BOOKED}
                LEFT JOIN ledger_entry release ON release.id = release_id AND release.booked_on <= %(through)s
                WHERE release.id IS NULL GROUP BY 1
            ), booked AS (SELECT account_id, -sum(amount) AS amount FROM {POSTED} WHERE book = 'deposits' GROUP BY 1)
            SELECT number, name, since, held.amount, booked.amount - held.amount, booked.amount
            FROM held JOIN booked USING (account_id) {NAMED} ORDER BY number"""
    ),
    ties_to("Held", "Deposits held", [Book.DEPOSITS], sign=-1),
    is_as_of=True,
)

DEFERRED = Report(
    "Deferred plan balances",
    "What each account on the equal payment plan had used beyond its payments on a day. A credit is negative.",
    "Account, Name, $Deferred",
    from_sql(
        f"""SELECT number, name, sum(amount) FROM {POSTED} {NAMED}
            WHERE book = 'deferred' GROUP BY number, name HAVING sum(amount) <> 0 ORDER BY number"""
    ),
    ties_to("Deferred", "Deferred balances", [Book.DEFERRED]),
    is_as_of=True,
)
