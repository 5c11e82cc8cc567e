"""Account and meter numbers from which a spreadsheet has taken the leading zeros."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import models
from django.db.models import F, Func, Q, Value

from core.files.rows import Row
from core.files.tables import TableFile
from core.wording import listed

_WITHOUT_ZEROS = Func(F("number"), Value("0"), function="ltrim", output_field=models.CharField())
_HAS_ZEROS = Q(number__startswith="0")


def without_zeros_index(name: str) -> models.Index:
    return models.Index(_WITHOUT_ZEROS, condition=_HAS_ZEROS, name=name)


def restore_zeros(rows: Sequence[Row], column: str, known: "models.Manager[Any]", file: TableFile) -> None:
    """Where only one number on record can be meant. Where several can, the row is refused."""
    bare = {text for row in rows if (text := row.cells.get(column, "")).isdecimal() and not text.startswith("0")}
    if file.layout.exact_numbers or not bare:
        return
    meant = defaultdict(list)
    for short, number in (
        known.annotate(short=_WITHOUT_ZEROS).filter(_HAS_ZEROS, short__in=bare).values_list("short", "number")
    ):
        meant[short].append(number)
    for number in known.filter(number__in=list(meant)).values_list("number", flat=True):
        meant[number].append(number)
    for row in rows:
        if len(numbers := meant.get(row.cells.get(column, ""), [])) > 1:
            row.refuse(
                column, f"it could mean {listed(sorted(numbers))}; if no number has lost its zeros, add --exact-numbers"
            )
        elif numbers:
            row.cells[column] = numbers[0]
