"""Named locks that last until the transaction ends."""

from django.db import connection


def take_named_lock(name: str, *, shared: bool = False) -> None:
    if not connection.in_atomic_block:
        raise RuntimeError(f"The lock {name!r} would be released at once outside a transaction.")
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [f"meterbook {name}"])
