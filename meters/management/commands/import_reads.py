from typing import Any

from django.core.management.base import CommandParser

from accounts.layouts import TableImportCommand
from core.clock import today
from core.files.tables import TableFile
from core.importing import ImportResult
from meters.importing import import_reads


class Command(TableImportCommand):
    help = "Load meter readings: meter, date, reading, and optionally demand and source. All are loaded or none."
    noun = "reading"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--replace", action="store_true", help="displace unbilled readings of the same day")

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        return import_reads(file, today(), replace=options["replace"], dry_run=options["dry_run"])
