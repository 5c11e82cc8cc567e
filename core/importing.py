"""What the importers share: all or nothing, a dry run, and a report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from django.db import transaction

from core.db.locks import take_named_lock
from core.money import dollars
from core.wording import counted

MOST_NOTES = 50
IMPORTS_LOCK = "imports"


@dataclass
class ImportResult:
    loaded: int = 0
    already_loaded: int = 0
    total: Decimal | None = None
    """Of the money that was loaded."""
    summary: str = ""
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if len(self.notes) < MOST_NOTES and text not in self.notes:
            self.notes.append(text)
        elif len(self.notes) == MOST_NOTES:
            self.notes.append("Further notes are left out.")

    def after(self, notes: Sequence[str]) -> Self:
        """With what the reader has to say put first."""
        self.notes[:0] = notes
        return self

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
