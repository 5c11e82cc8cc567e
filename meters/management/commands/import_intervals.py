from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from accounts.layouts import TableImportCommand
from core.commands import add_pairs
from core.files.tables import TableFile
from core.importing import ImportResult, all_or_nothing
from core.refusals import Refusal
from meters.intervals.importing import IntervalOptions, channels_in, import_intervals


class Command(TableImportCommand):
    help = "Load interval data from Green Button files, or tables of meter, start and usage. All is loaded or none."
    noun = "interval"

    def add_file_argument(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, help="Green Button XML, CSV, TSV or xlsx")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--meter", default="", help="its number, for a file of one meter that does not say")
        add_pairs(parser, "--point", "points", "POINT=METER", "the meter of a usage point, by its title or link")
        parser.add_argument("--minutes", type=int, help="the length of a table's intervals, if its rows do not show")
        parser.add_argument("--replace", action="store_true", help="displace intervals that differ")
        parser.add_argument("--json", action="store_true", help="with --dry-run: describe each file's channels")

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        return import_intervals(file, _chosen(options))

    def handle(self, *args: Any, **options: Any) -> None:
        if options["json"]:
            self.describe(
                options, lambda path: {"channels": channels_in(self.table_file(path, options), _chosen(options))}
            )
        elif options["rejects"] and len(options["files"]) > 1:
            raise Refusal("--rejects takes the rows of one file.")
        else:
            with all_or_nothing(dry_run=options["dry_run"]):
                results = [self.read(path, options) for path in options["files"]]
            for result in results:
                self.report(result, options)


def _chosen(options: dict[str, Any]) -> IntervalOptions:
    points, zone = dict(options["points"] or ()), timezone.get_current_timezone()
    return IntervalOptions(zone, options["meter"], points, options["minutes"], options["replace"])
