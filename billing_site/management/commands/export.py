from typing import Any

from django.core.management.base import CommandParser

from billing_site.exports import EXPORTS
from core import commands
from core.files.csv_out import write_csv


class Command(commands.Command):
    help = "Write a table as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        about = "; ".join(f"{name}: {export.about}" for name, export in EXPORTS.items())
        parser.add_argument("table", choices=list(EXPORTS), help=about)

    def handle(self, *args: Any, **options: Any) -> None:
        export = EXPORTS[options["table"]]
        write_csv(self.stdout, list(export.columns), export.rows())
