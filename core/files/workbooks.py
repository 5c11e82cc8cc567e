"""Excel workbooks, read a row at a time."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from core.files.layout import Layout
from core.files.values import BadValue

MOST_ROWS = 1_048_576
MOST_COLUMNS = 1000
MOST_UNPACKED_BYTES = 4 * 1024**3
# Real sheets pack about ten to one. A part that is larger than this and packs far better is made to expand.
MOST_PACKING, PACKING_MATTERS_FROM = 100, 2 * 1024**2
# All but the sheets are held in memory whole.
MOST_TEXT_BYTES, MOST_OTHER_BYTES = 400 * 1024**2, 20 * 1024**2
EXCEL_DIGITS = 15

Rows = Callable[[], Iterator[tuple[int, Any]]]


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


@contextmanager
def open_sheets(path: Path, layout: Layout) -> Iterator[dict[str, Rows]]:
    """By name, each as a function that reads it from the top. Hidden ones are left out unless asked for."""
    import openpyxl  # noqa: PLC0415 - it takes a fifth of a second, and most files are not workbooks.

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions, which do not matter here.
        with _damage_refused():
            _check_size(zipfile.ZipFile(file))
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            shown = [
                sheet for sheet in book.worksheets if sheet.sheet_state == "visible" or sheet.title == layout.sheet
            ]
        if not shown:
            raise BadValue("has no sheet")
        yield {sheet.title: partial(_rows, sheet, "," if layout.decimal == "comma" else ".") for sheet in shown}


def _check_size(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    for part in parts:
        most = (
            MOST_UNPACKED_BYTES if "/worksheets/" in part.filename or "/media/" in part.filename else MOST_OTHER_BYTES
        )
        most = MOST_TEXT_BYTES if part.filename.endswith("sharedStrings.xml") else most
        if part.file_size > min(most, max(part.compress_size * MOST_PACKING, PACKING_MATTERS_FROM)):
            raise BadValue("expands to far more than a workbook of its size should. Save it as CSV.")
    if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
        raise BadValue(f"expands to more than {MOST_UNPACKED_BYTES // 1024**3} GB. Save it as CSV.")


def _rows(sheet: Any, point: str) -> Iterator[tuple[int, list[str]]]:
    with _damage_refused():
        sheet.reset_dimensions()  # Some programs state them wrongly, which would cut rows off.
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > MOST_ROWS or len(values) > MOST_COLUMNS:
                raise BadValue(f"has more than {MOST_ROWS:,} rows or {MOST_COLUMNS:,} columns")
            yield line, [_as_text(value, point) for value in values]


def _as_text(value: object, point: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, datetime | date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # Excel holds a number in binary and shows 15 digits of it. Those are what its author saw.
    shown = Decimal(f"{value:.{EXCEL_DIGITS}g}")
    return f"{shown:E}" if shown.adjusted() >= EXCEL_DIGITS else f"{shown:f}".replace(".", point)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except BadValue:
        raise
    except Exception as error:  # A damaged archive fails in more ways than its readers name.
        raise BadValue(f"is not an Excel workbook that can be read ({type(error).__name__}). Save it as CSV.") from None
