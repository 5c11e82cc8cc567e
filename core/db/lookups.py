"""A filter for long lists of ids."""

from collections.abc import Iterable
from datetime import date

from django.db.models.expressions import RawSQL


def among(ids: Iterable[int]) -> RawSQL:
    """For `field__in=among(ids)`, where Django would prepare and quote each id by itself.

    It is a plain list, which PostgreSQL hashes. A subquery it may scan once for each row, if it expects few rows.
    """
    return RawSQL(",".join([f"{each:d}" for each in ids]) or "SELECT 0 WHERE false", [])


def as_array(values: Iterable[int | date | None]) -> str:
    return "{" + ",".join(["NULL" if value is None else str(value) for value in values]) + "}"
