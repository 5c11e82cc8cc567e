from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from tariffs.loading import import_rates


class Command(commands.Command):
    help = "Load rates from YAML or JSON files, one rate a file. All are loaded or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the files, and load nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        self.say(*import_rates(options["files"], dry_run=options["dry_run"]))
        if options["dry_run"]:
            self.say("This was a dry run: nothing was loaded.")
