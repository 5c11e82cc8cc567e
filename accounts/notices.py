"""Putting notices in the outbox."""

from collections.abc import Sequence

from django.db import connection

from accounts.models import Notice
from core.db.lookups import as_array


def queue_notices(kind: Notice.Kind, notices: Sequence[tuple[int, int]]) -> int:
    """Takes account ids with what each notice is about, and returns how many were new.

    A paper customer gets no letter for a payment: the next bill shows it. A shut-off notice is always on paper.
    """
    if not notices:
        return 0
    with connection.cursor() as cursor:
        cursor.execute(
            """INSERT INTO accounts_notice (account_id, kind, about, state)
               SELECT account.id, %(kind)s, about,
                      CASE WHEN by_email AND %(kind)s <> 'shut_off' THEN 'to_email' ELSE 'to_print' END
               FROM unnest(%(accounts)s::bigint[], %(abouts)s::bigint[]) told (account_id, about)
               JOIN accounts_account account ON account.id = told.account_id,
               LATERAL (SELECT paperless AND email <> '' AS by_email FROM accounts_customer WHERE id = customer_id) how
               WHERE by_email OR %(kind)s <> 'payment'
               ON CONFLICT DO NOTHING""",
            {
                "kind": kind.value,
                "accounts": as_array(account_id for account_id, _ in notices),
                "abouts": as_array(about for _, about in notices),
            },
        )
        return int(cursor.rowcount)
