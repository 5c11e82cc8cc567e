"""Reads a table of text a chunk at a time, and gathers everything that is wrong with it."""

import csv
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Literal, TextIO

from core.files.rows import Row, simplified
from core.files.text import open_text
from core.files.values import Notation
from core.refusals import BadFile
from core.wording import listed

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 30
MOST_PROBLEMS_LISTED = 200
CHUNK_ROWS = 5000


@dataclass(frozen=True)
class Column:
    name: str
    required: bool = False
    spellings: tuple[str, ...] = ()
    may_be_empty: bool = False
    """The column is required, but not every cell in it."""


@dataclass(frozen=True)
class TableFile:
    path: Path
    day_first: bool = False
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    on_progress: Callable[[int, int], None] = lambda done, total: None


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    titles: list[str]
    positions: dict[str, int]


@dataclass
class Table:
    file: TableFile
    columns: Sequence[Column]
    ignored_columns: list[str] = field(default_factory=list)
    _titles: dict[str, str] = field(default_factory=dict)
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _problem_count: int = 0

    def chunks(self) -> Iterator[list[Row]]:
        """Raises BadFile after the last chunk if any row was refused, so read to the end inside a transaction."""
        with open_text(self.file.path, self.file.encoding) as stream:
            size = self.file.path.stat().st_size
            rows = self._rows(stream, self._find_header(stream))
            while chunk := list(islice(rows, CHUNK_ROWS)):
                yield chunk
                self.file.on_progress(stream.buffer.tell(), size)
        if self._problems:
            problems = [problem for _, problem in sorted(self._problems, key=lambda found: found[0])]
            if unlisted := self._problem_count - len(problems):
                problems.append(f"and {unlisted:,} more problems")
            raise BadFile(str(self.file.path), [*problems, "nothing was loaded"])

    def _report(self, line: int, column: str, cause: str) -> None:
        self._problem_count += 1
        if len(self._problems) < MOST_PROBLEMS_LISTED:
            place = f"line {line}, column {self._titles.get(column, column)}" if column else f"line {line}"
            self._problems.append((line, f"{place}: {cause}"))

    def _find_header(self, stream: TextIO) -> _Header:
        """The first line that names the required columns, whatever title stands above it."""
        required = [column.name for column in self.columns if column.required]
        best = _Header(1, ",", [], {})
        for line, text in enumerate(islice(iter(stream.readline, ""), HEADER_WITHIN_LINES), 1):
            for delimiter in DELIMITERS:
                header = self._as_header(line, text, delimiter)
                if all(name in header.positions for name in required):
                    return header
                best = max(best, header, key=lambda candidate: len(candidate.positions))
        missing = listed([name for name in required if name not in best.positions], "or")
        cause = f"line {best.line}: no column is headed {missing}; the header needs {listed(required, 'and')}"
        raise BadFile(str(self.file.path), [cause if stream.tell() else "is empty"])

    def _as_header(self, line: int, text: str, delimiter: str) -> _Header:
        try:
            titles = [
                _trimmed(cell) for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            ]
        except csv.Error:
            titles = []
        simple = [simplified(title) for title in titles]
        positions = {}
        for column in self.columns:
            spelling = next(
                (name for name in map(simplified, (column.name, *column.spellings)) if name in simple), None
            )
            if spelling:
                if simple.count(spelling) > 1:
                    raise BadFile(str(self.file.path), [f"line {line}: two columns are headed {column.name}"])
                positions[column.name] = simple.index(spelling)
        return _Header(line, delimiter, titles, positions)

    def _rows(self, stream: TextIO, header: _Header) -> Iterator[Row]:
        self._titles = {name: header.titles[position] for name, position in header.positions.items()}
        self.ignored_columns = [title for title in header.titles if title and title not in self._titles.values()]
        notation = Notation(self.file.day_first, self.file.decimal_mark)
        if notation.decimal_mark is None and header.delimiter != ";":
            # Spreadsheets turn to semicolons where the comma is the decimal mark.
            notation = replace(notation, decimal_mark=".")
        required = [column.name for column in self.columns if column.required and not column.may_be_empty]
        width = max(position for position, title in enumerate(header.titles) if title) + 1
        for line, raw in self._records(stream, header):
            cells = [_trimmed(cell) for cell in raw]
            if not any(cells) or cells == header.titles:
                continue
            if any(cells[len(header.titles) :]):
                self._report(line, "", f"has more cells than the header; is a {header.delimiter!r} outside quotes?")
                continue
            named = {name: cells[at] for name, at in header.positions.items() if at < len(cells) and cells[at]}
            row = Row(line, named, notation, self._report)
            if missing := [name for name in required if name not in named]:
                short = f" (the line has {len(cells)} of {width} cells)" if len(cells) < width else ""
                for name in missing:
                    row.refuse(name, f"is empty{short}")
            yield row

    def _records(self, stream: TextIO, header: _Header) -> Iterator[tuple[int, list[str]]]:
        lines = iter(stream.readline, "")
        reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
        while True:
            line = header.line + reader.line_num + 1
            try:
                yield line, next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                self._report(line, "", f"has a misplaced or unclosed quotation mark ({error})")


def _trimmed(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    visible = cell.replace("\u200b", "").replace("\ufeff", "").replace("\x1a", "")
    return " ".join(unicodedata.normalize("NFC", visible).split())
