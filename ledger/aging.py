"""Totals over all accounts: how old their debts are, and what was billed and collected."""

from datetime import date
from decimal import Decimal

from django.db import connection

from core.money import ZERO
from ledger.owing import STANDING

AGES = ("Not due yet", "1-30 days", "31-60 days", "61-90 days", "Over 90 days")
# For each account and age, what was unpaid by the books as of %(through)s. Money pays the oldest debt first, so the
# balance is made up of the newest. An entry that was reversed later still counts, as it did on that day.
UNPAID_BY_AGE = """
    SELECT account_id, least(greatest(coalesce(%(through)s - last_day + 29, 0) / 30, 0), 4) AS age,
           sum(least(amount, balance - newer)) AS unpaid
    FROM (
        SELECT account_id, amount, sum(amount) OVER (PARTITION BY account_id) AS balance,
               sum(greatest(amount, 0)) OVER (
                   PARTITION BY account_id ORDER BY date DESC, kind = 'late_fee', entry.id DESC
               ) - amount AS newer,
               CASE WHEN postponed.entry_id IS NULL THEN date ELSE until END + days_to_pay AS last_day
        FROM ledger_entry entry
        JOIN ledger_posting posting ON posting.entry_id = entry.id AND book = 'receivable'
        LEFT JOIN ledger_postponement postponed ON postponed.entry_id = entry.id
        WHERE booked_on <= %(through)s AND reverses_id IS NULL AND NOT EXISTS (
            SELECT FROM ledger_entry later WHERE later.reverses_id = entry.id AND later.booked_on <= %(through)s)
    ) items
    WHERE amount > 0 AND balance > newer GROUP BY 1, 2"""


def aging(on: date) -> dict[str, Decimal]:
    """What is unpaid, by how long it has been past due."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT age, sum(unpaid) FROM ({UNPAID_BY_AGE}) aged GROUP BY age", {"through": on})
        found = dict(cursor.fetchall())
    return {age: found.get(position, ZERO) for position, age in enumerate(AGES)}


def billed_and_collected(since: date) -> dict[date, tuple[Decimal, Decimal]]:
    """By the first day of each month that has either."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT date_trunc('month', date)::date,
                       coalesce(sum(amount) FILTER (WHERE kind = 'bill' AND book IN ('receivable', 'deferred')), 0),
                       coalesce(sum(amount) FILTER (WHERE kind <> 'bill' AND book = 'cash'), 0)
                FROM ledger_entry entry JOIN ledger_posting ON entry_id = entry.id
                WHERE date >= %s AND kind IN ('bill', 'payment', 'returned_payment') AND {STANDING} GROUP BY 1""",
            [since],
        )
        return {month: (billed, collected) for month, billed, collected in cursor.fetchall()}
