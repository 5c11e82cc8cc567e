"""What every report is: rows, their totals, and the figure in the ledger that they must come to."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.models import Q, Sum

from core.money import ZERO
from core.refusals import FieldRefusal
from ledger.models import Posting

Row = Sequence[Any]
BOOKED = "entry.booked_on BETWEEN %(first)s AND %(through)s"
# Joins each entry to what it, or the entry that it reverses, was made for.
ORIGINAL, SIGN = "coalesce(entry.reverses_id, entry.id)", "CASE WHEN entry.reverses_id IS NULL THEN 1 ELSE -1 END"


class Days(NamedTuple):
    first: date
    through: date


class Tie(NamedTuple):
    what: str
    reported: Decimal
    expected: Decimal

    @property
    def holds(self) -> bool:
        return self.reported == self.expected


@dataclass
class Result:
    columns: list[str]
    rows: Sequence[Row]
    totals: dict[str, Decimal]
    ties: list[Tie] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    title: str
    about: str
    columns: str
    """With commas between. `$` marks a column of money that is added up, `=` one that is not, and `#` a number."""
    rows: Callable[[Days], Sequence[Row]]
    ties: Callable[[Result, Days], list[Tie]] = lambda result, days: []
    is_as_of: bool = False
    """It shows how things stood on the last day, and not what happened from the first."""

    @property
    def marks(self) -> list[str]:
        return [name[0] if name[0] in "$=#" else "" for name in self.columns.split(", ")]

    def run(self, days: Days) -> Result:
        if days.through < days.first and not self.is_as_of:
            raise FieldRefusal("through", "The last day is before the first.")
        days = days._replace(first=date.min) if self.is_as_of else days
        with _one_snapshot():
            columns, rows = [name.lstrip("$=#") for name in self.columns.split(", ")], self.rows(days)
            summed = (place for place, mark in enumerate(self.marks) if mark == "$")
            result = Result(columns, rows, {columns[at]: sum((row[at] or ZERO for row in rows), ZERO) for at in summed})
            result.ties = self.ties(result, days)
        return result


def from_sql(query: str) -> Callable[[Days], list[Row]]:
    def rows(days: Days) -> list[Row]:
        with connection.cursor() as cursor:
            cursor.execute(query, days._asdict())
            return list(cursor.fetchall())

    return rows


def in_the_ledger(days: Days, books: Collection[str], kinds: Collection[str] = ()) -> Decimal:
    """Debits less credits. A reversal counts with the kind that it reverses."""
    postings = Posting.objects.filter(book__in=books, entry__booked_on__range=days)
    postings = postings.filter(Q(entry__kind__in=kinds) | Q(entry__reverses__kind__in=kinds)) if kinds else postings
    return Decimal(postings.aggregate(sum=Sum("amount", default=ZERO))["sum"])


def ties_to(
    column: str, what: str, books: Collection[str], kinds: Collection[str] = (), sign: int = 1
) -> Callable[[Result, Days], list[Tie]]:
    return lambda result, days: [
        Tie(f"{what} in the ledger", result.totals[column], ZERO + sign * in_the_ledger(days, books, kinds))
    ]


@contextmanager
def _one_snapshot() -> Iterator[None]:
    """So that a payment at the counter cannot come between a report and its check."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
