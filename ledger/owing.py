"""Reads what accounts owe from the ledger."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date

from django.db import connection

from accounts.models import Account
from core.db.lookups import among, as_array
from ledger.dues import Dues, Item
from ledger.models import EntryKind, Promise
from tariffs.catalog import Catalog

STANDING = "entry.reverses_id IS NULL AND NOT EXISTS (SELECT FROM ledger_entry WHERE reverses_id = entry.id)"


@dataclass(slots=True)
class History:
    fees_last: bool
    items: list[Item] = field(default_factory=list)

    def dues(self, through: date) -> Dues:
        """As things stood at the end of that day, by all that is known now."""
        return Dues.after((item for item in self.items if item.date <= through), fees_last=self.fees_last)


def histories_of(
    account_ids: Collection[int],
    catalog: Catalog,
    *,
    with_promises: bool = False,
    except_promises: Collection[str] = (),
) -> dict[int, History]:
    """`with_promises` counts money that is on its way as received, unless its reference is excepted."""
    accounts = Account.objects.filter(id__in=among(account_ids)).values_list("id", "rulebook_id")
    histories = {
        account_id: History(catalog.rulebook(rulebook_id).payments.order == "fees_last")
        for account_id, rulebook_id in accounts
    }
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT entry.account_id, entry.id, kind, date, coalesce(amount, 0.00),
                       CASE WHEN postponed.entry_id IS NULL THEN date ELSE postponed.until END + days_to_pay
                FROM ledger_entry entry
                LEFT JOIN ledger_posting posting ON posting.entry_id = entry.id AND book = 'receivable'
                LEFT JOIN ledger_postponement postponed ON postponed.entry_id = entry.id
                WHERE entry.account_id = ANY(%s::bigint[]) AND (amount IS NOT NULL OR kind = 'bill') AND {STANDING}""",
            [as_array(account_ids)],
        )
        for row in cursor.fetchall():
            histories[row[0]].items.append(Item._make(row[1:]))
    for promise in Promise.objects.filter(account__in=among(account_ids)) if with_promises else ():
        if promise.reference not in except_promises:
            item = Item(0, EntryKind.PAYMENT, promise.date, -promise.amount.amount, None)
            histories[promise.account_id].items.append(item)
    return histories


def dues_of(account_id: int, on: date, catalog: Catalog | None = None) -> Dues:
    return histories_of([account_id], catalog or Catalog())[account_id].dues(on)


def owing(account_ids: Iterable[int], *, debts_through: date, money_through: date) -> list[int]:
    """The accounts whose money does not cover their debts: a quick sieve before working out their dues."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT account_id FROM ledger_entry entry
                JOIN ledger_posting ON entry_id = entry.id AND book = 'receivable'
                WHERE account_id = ANY(%s::bigint[]) AND date <= CASE WHEN amount > 0 THEN %s ELSE %s END
                    AND {STANDING}
                GROUP BY account_id HAVING sum(amount) > 0 ORDER BY account_id""",
            [as_array(account_ids), debts_through, money_through],
        )
        return [row[0] for row in cursor.fetchall()]
