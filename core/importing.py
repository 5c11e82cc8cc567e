"""What the importers share: all or nothing, a dry run, and a report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from core.commands import Command
from core.db.locks import take_named_lock
from core.files.tables import TableFile
from core.money import dollars
from core.wording import counted, listed

MOST_NOTES = 50
IMPORTS_LOCK = "imports"


@dataclass
class ImportResult:
    loaded: int = 0
    already_loaded: int = 0
    total: Decimal | None = None
    """Of the money that was loaded."""
    summary: str = ""
    ignored_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if len(self.notes) < MOST_NOTES and text not in self.notes:
            self.notes.append(text)
        elif len(self.notes) == MOST_NOTES:
            self.notes.append("Further notes are left out.")

    @property
    def warnings(self) -> list[str]:
        unused = [f"Columns not used: {listed(self.ignored_columns, 'and')}."] if self.ignored_columns else []
        return unused + self.notes

    def told(self, noun: str, *, dry_run: bool) -> str:
        total = "" if self.total is None else f" ({dollars(self.total)})"
        verb = "would be loaded" if dry_run else "loaded"
        counts = f"{counted(self.loaded, noun)}{total} {verb}, {self.already_loaded:,} already there."
        return f"{counts} {self.summary}".rstrip()


@contextmanager
def all_or_nothing(*, dry_run: bool) -> Iterator[None]:
    """A dry run does all the work and rolls it back, so it finds exactly what the real load would.

    An import locks accounts in the file's order, so it runs alone: see `wait_for_imports`.
    """
    with transaction.atomic():
        take_named_lock(IMPORTS_LOCK)
        yield
        transaction.set_rollback(dry_run)


def wait_for_imports() -> None:
    """Call before locking several accounts, which could otherwise deadlock with an import."""
    take_named_lock(IMPORTS_LOCK, shared=True)


class TableImportCommand(Command):
    noun: str

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the file, and load nothing")
        parser.add_argument("--day-first", action="store_true", help="read 5/2/2026 as 5 February")
        parser.add_argument("--decimal", choices=["point", "comma"], help="the file's decimal mark")
        parser.add_argument("--encoding", help="if the file is not UTF-8, UTF-16 or Windows-1252")

    def handle(self, *args: Any, **options: Any) -> None:
        with self.progress_bar(f"Reading {self.noun}s") as progress:
            mark = {"point": ".", "comma": ",", None: None}[options["decimal"]]
            file = TableFile(options["file"], options["day_first"], mark, options["encoding"], progress)  # type: ignore[arg-type]
            result = self.load(file, options)
        self.warn(*result.warnings)
        self.say(result.told(self.noun, dry_run=options["dry_run"]))
