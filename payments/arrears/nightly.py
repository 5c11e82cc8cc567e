"""The nightly job for late fees. It looks only at accounts whose fees can have changed."""

from collections import Counter
from datetime import date, datetime

from django.db import connection

from accounts.locking import in_batches, lock_accounts
from core.db.lookups import as_array
from core.periods import DAY
from ledger.owing import owing
from payments.arrears.late_fees import settle_late_fees
from tariffs.catalog import Catalog


def charge_late_fees(on: date, catalog: Catalog, changed_since: datetime | None = None) -> Counter[str]:
    """`changed_since`: all that was entered before this moment has been seen by the night before this one."""
    done: Counter[str] = Counter()
    for batch in in_batches(_worth_a_look(on, catalog, changed_since)):
        with lock_accounts(batch) as locked:
            added, withdrawn = settle_late_fees(locked, catalog, on)
        done.update({"late fees charged": added, "late fees taken back": withdrawn})
    return done


def _worth_a_look(on: date, catalog: Catalog, changed_since: datetime | None) -> set[int]:
    charging = {key: rulebook.late_fees for key, rulebook in catalog.revisions.items() if rulebook.late_fees.enabled}
    if not charging:
        return set()
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT account_id, bool_or(rewrites_the_past) FROM (
                   SELECT entry.account_id, kind,
                          %(on)s - coalesce(postponed.until, date) - days_to_pay - 1 AS days_late,
                          recorded_at >= coalesce(%(since)s::timestamptz, '-infinity') AND (
                              reverses_id IS NOT NULL OR kind = 'bill' AND date + days_to_pay + 1 < %(on)s
                          ) AS rewrites_the_past
                   FROM ledger_entry entry
                   JOIN accounts_account account ON account.id = entry.account_id
                   LEFT JOIN ledger_postponement postponed ON postponed.entry_id = entry.id
                   WHERE account.rulebook_id IN (
                       SELECT rulebook_id FROM tariffs_rulebookrevision WHERE id = ANY(%(revisions)s::bigint[]))
               ) entries
               WHERE rewrites_the_past OR kind = 'bill' AND (days_late = 0 OR days_late > 0 AND EXISTS (
                   SELECT FROM unnest(%(repeats)s::int[]) every WHERE days_late %% every = 0))
               GROUP BY account_id""",
            {
                "on": on,
                "since": changed_since,
                "revisions": as_array(charging),
                "repeats": as_array({rules.repeat_every_days for rules in charging.values()} - {None}),
            },
        )
        found = dict(cursor.fetchall())
    accruing = [account_id for account_id, rewritten in found.items() if not rewritten]
    behind = owing(accruing, debts_through=on - DAY, money_through=on - DAY) if accruing else []
    return found.keys() - accruing | set(behind)
