"""A filter for long lists of ids."""

from collections.abc import Iterable
from datetime import date

from django.db.models.expressions import RawSQL


def among(ids: Iterable[int]) -> RawSQL:
    """For `field__in=among(ids)`. It sends one array, where Django would prepare and quote each id by itself."""
    return RawSQL("SELECT unnest(%s::bigint[])", [as_array(ids)])


def as_array(values: Iterable[int | date | None]) -> str:
    return "{" + ",".join(["NULL" if value is None else str(value) for value in values]) + "}"
