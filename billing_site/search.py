"""Finding accounts by any part of anything that a caller might give."""

from collections.abc import Iterable

from django.db import connection

from accounts.models import Account
from core.db.lookups import as_array

MOST_WORDS = 8


def _folded(text: str) -> str:
    """SQL that drops case, accents and punctuation. It needs no extension, and no particular locale for Latin."""
    bare = f"regexp_replace(normalize({text}, NFKD), '[\\u0300-\\u036f''\\u2019]', '', 'g')"
    latin = f"translate(replace(lower({bare}), 'ß', 'ss'), 'øØłŁđĐ', 'oolldd')"
    return f"regexp_replace({latin}, '[\\u0001-\\u002f\\u003a-\\u0040\\u005b-\\u0060\\u007b-\\u007f]+', ' ', 'g')"


_WORDS = _folded("""concat_ws(' ', '', account.number, name, email, regexp_replace(phone, '[^0-9]', '', 'g'),
                              mailing_address, served.words)""")


def index_accounts(account_ids: Iterable[int]) -> None:
    """Call after changing an account's customer, premises or meters."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO billing_site_searchtext (account_id, words)
                SELECT account.id, {_WORDS} FROM accounts_account account
                JOIN accounts_customer customer ON customer.id = account.customer_id
                LEFT JOIN LATERAL (
                    SELECT string_agg(concat_ws(' ', address, city, zip, meter.number), ' ') AS words
                    FROM accounts_service service
                    JOIN accounts_premises premises ON premises.id = service.premises_id
                    LEFT JOIN meters_installation installation ON installation.service_id = service.id
                    LEFT JOIN meters_meter meter ON meter.id = installation.meter_id
                    WHERE service.account_id = account.id
                ) served ON true
                WHERE account.id = ANY(%s::bigint[])
                ON CONFLICT (account_id) DO UPDATE SET words = excluded.words""",
            [as_array(account_ids)],
        )


def matching_ids(text: str, limit: int, offset: int = 0) -> list[int]:
    """Accounts that have every word somewhere. Those in which each begins a word come first."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {_folded('%s')}", [text.replace("\0", "")[:200]])
        words = cursor.fetchone()[0].split()[:MOST_WORDS]
        if text.strip() and not words:
            return []
        cursor.execute(
            """SELECT account_id FROM billing_site_searchtext WHERE words LIKE ALL (%s::text[])
               ORDER BY words LIKE ALL (%s::text[]) DESC, account_id LIMIT %s OFFSET %s""",
            [[f"%{word}%" for word in words], [f"% {word}%" for word in words], limit, offset],
        )
        return [row[0] for row in cursor.fetchall()]


def account_known_as(text: str) -> Account | None:
    """By its exact number, or that of a meter that serves it."""
    text = text.replace("\0", "").strip()
    by_meter = Account.objects.filter(
        services__installations__meter__number=text, services__installations__removed_on=None
    )
    return Account.objects.filter(number=text).first() or by_meter.first()
