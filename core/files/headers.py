"""Finding which column is which."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from core.files.layout import Layout
from core.files.rows import simplified
from core.files.values import BadValue
from core.wording import listed

# How a spreadsheet is told that a cell is text: ="0012", or a leading apostrophe as in our own exports.
TEXT_GUARD = re.compile(r'="([^"]*)"|\'([=+\-@].*)')


@dataclass(frozen=True)
class Column:
    name: str
    required: bool = False
    spellings: tuple[str, ...] = ()
    may_be_empty: bool = False
    """The column is required, but not every cell in it."""
    is_number: bool = False


@dataclass(frozen=True)
class Header:
    line: int = 0
    titles: list[str] = field(default_factory=list)
    positions: dict[str, int] = field(default_factory=dict)

    def lacks(self, columns: Sequence[Column], layout: Layout) -> list[str]:
        wanted = (each.name for each in columns if each.required or each.name in layout.columns)
        return [name for name in wanted if name not in self.positions]

    def why_not(self, columns: Sequence[Column], layout: Layout) -> str:
        missing = self.lacks(columns, layout)
        named = listed(layout.columns.get(name, name) for name in missing)
        needed = listed((each.name for each in columns if each.required), "and")
        advice = f"If it has another heading, add --column {missing[0]}=HEADING"
        return f"line {self.line or 1}: no column is headed {named}; the header needs {needed}. {advice}"


def as_header(line: int, cells: Sequence[str], columns: Sequence[Column], layout: Layout) -> Header:
    titles = [trimmed(cell) for cell in cells]
    simple, positions = [simplified(title) for title in titles], {}
    spoken_for = {simplified(title) for title in layout.columns.values()}
    for column in columns:
        usual = (name for name in map(simplified, (column.name, *column.spellings)) if name not in spoken_for)
        names = [simplified(layout.columns[column.name])] if column.name in layout.columns else usual
        if spelling := next((name for name in names if name in simple), None):
            if simple.count(spelling) > 1:
                raise BadValue(f"line {line}: two columns are headed {column.name}")
            positions[column.name] = simple.index(spelling)
    return Header(line, titles, positions)


def trimmed(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        text = cell.strip()
    else:
        visible = cell.replace("\u200b", "").replace("\ufeff", "").replace("\x1a", "")
        text = " ".join(unicodedata.normalize("NFC", visible).split())
    if text[:1] in "='" and (guarded := TEXT_GUARD.fullmatch(text)):
        return guarded[1] if guarded[1] is not None else guarded[2]
    return text
