"""A claim about the books, with the query that would find a counterexample."""

from dataclasses import dataclass

from django.db import connection

MOST_SHOWN = 20


@dataclass(frozen=True)
class Proof:
    claim: str
    counterexamples: str
    """SQL that yields one description for each thing that is wrong."""

    def failures(self) -> list[str]:
        with connection.cursor() as cursor:
            cursor.execute(self.counterexamples)
            found = [row[0] for row in cursor.fetchmany(MOST_SHOWN)]
            return found + ([f"and {cursor.rowcount - MOST_SHOWN:,} more"] if cursor.rowcount > MOST_SHOWN else [])
