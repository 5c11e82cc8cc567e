"""Loads a file of readings."""

from datetime import date
from enum import StrEnum

from accounts.models import User
from core.db.bulk import refresh_statistics
from core.files.rows import Row
from core.files.tables import CHUNK_ROWS, Column, Table, TableFile
from core.importing import ImportResult, all_or_nothing
from meters.models import Reading
from meters.places import BadReading
from meters.readings import NewReading, Recorded, record_readings
from meters.words import Source

METER_SPELLINGS = ("meter id", "meter number", "meter no", "meter sn", "meter serial number")
COLUMNS = (
    Column("meter", True, METER_SPELLINGS),
    Column("date", True, ("read date", "reading date", "read time", "reading time")),
    Column("reading", True, ("read", "billing read", "current read", "scaled read")),
    Column("demand", False, ("kw", "demand kw")),
    Column("source"),
)


class Reader(StrEnum):
    UTILITY = Source.UTILITY
    CUSTOMER = Source.CUSTOMER


def import_reads(
    file: TableFile, today: date, *, replace: bool = False, dry_run: bool = False, by: User | None = None
) -> ImportResult:
    table, result = Table(file, COLUMNS), ImportResult()
    with all_or_nothing(dry_run=dry_run):
        for rows in table.chunks():
            read = [(row, reading) for row in rows if (reading := _reading(row))]
            outcomes = record_readings([reading for _, reading in read], replace=replace, by=by)
            for (row, reading), outcome in zip(read, outcomes, strict=True):
                if isinstance(outcome, BadReading):
                    row.refuse(outcome.field, str(outcome))
                result.loaded += outcome is Recorded.NEW
                result.already_loaded += outcome is Recorded.ALREADY
                if reading.date > today:
                    result.note(
                        f"Readings dated {reading.date} lie in the future. No run before that day will use them."
                    )
        if result.loaded >= CHUNK_ROWS:
            refresh_statistics(Reading)
    result.ignored_columns = table.ignored_columns
    return result


def _reading(row: Row) -> NewReading | None:
    meter, day, value = row.identifier("meter"), row.date("date"), row.quantity("reading")
    demand, source = row.quantity("demand"), row.choice("source", Reader)
    if not row.is_sound or day is None or value is None:
        return None
    return NewReading(meter, day, value, demand, Source(source or Source.UTILITY))
