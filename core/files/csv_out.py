"""Writes tables in which people's text stays text when a spreadsheet opens them."""

import csv
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import IO, Any, Protocol, TextIO

from core.files.layout import Layout
from core.refusals import Refusal

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
MOST_SHEET_ROWS = 1_048_575

Rows = Iterable[Sequence[Any]]


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


def open_for_excel(path: Path) -> TextIO:
    """The byte-order mark tells Excel that it is UTF-8."""
    try:
        return path.open("w", encoding="utf-8-sig", newline="")
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None


def write_csv(stream: Writable, header: Sequence[str], rows: Rows) -> None:
    write_rows(stream, chain([header], rows))


def write_rows(stream: Writable, rows: Rows) -> None:
    csv.writer(stream, lineterminator="\n").writerows([_guarded(value) for value in row] for row in rows)


def write_workbook(file: IO[bytes], header: Sequence[str], rows: Rows) -> None:
    """Unlike CSV, it keeps an account number's leading zeros."""
    from openpyxl import Workbook  # noqa: PLC0415 - it is slow to import, and seldom needed.
    from openpyxl.cell import WriteOnlyCell  # noqa: PLC0415

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for column in "ABCDEFGHIJKLMNOP"[: len(header)]:
        sheet.column_dimensions[column].width = 18
    for count, row in enumerate(chain([header], rows)):
        if count > MOST_SHEET_ROWS:
            raise Refusal(f"A sheet holds at most {MOST_SHEET_ROWS:,} rows. Export this as CSV.")
        cells = [
            WriteOnlyCell(sheet, CONTROL_CHARACTERS.sub("", value) if isinstance(value, str) else value)
            for value in row
        ]
        for cell in cells:
            cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
        sheet.append(cells)
    book.save(file)


def write_fixed_width(stream: Writable, header: Sequence[str], rows: Rows, layout: Layout) -> None:
    """Text is cut to fit. A number or an identifier that does not fit is refused, since it would mean another."""
    stretches = layout.stretches
    if not stretches or stretches.keys() - set(header):
        raise Refusal(f"The layout must give characters, like 1-10, for some of these: {', '.join(header)}.")
    for row in rows:
        values, line = (
            dict(zip(header, row, strict=True)),
            [" "] * max(each.characters.stop for each in stretches.values()),
        )
        for name, (characters, places) in stretches.items():
            value, width = values[name], characters.stop - characters.start
            if isinstance(value, Decimal | int):
                text = f"{(Decimal(value).scaleb(places)).normalize():f}".zfill(width)
            else:
                text = " ".join(str(value or "").split()).ljust(width)
            if len(text) > width and name not in ("address", "name", "area"):
                raise Refusal(f"{name} {value} does not fit in {width} characters.")
            line[characters] = text[:width]
        stream.write("".join(line) + "\n")


def _guarded(value: object) -> object:
    if isinstance(value, str):
        return "'" + value if value.lstrip(" ").startswith(FORMULA_STARTS) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:f}" if isinstance(value, Decimal) else value
