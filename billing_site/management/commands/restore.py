from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser

from billing_site.local.backups import restore
from core import commands


class Command(commands.Command):
    help = "Load a backup into a new data folder or an empty database, bring it up to date, and check the books."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--without-key", action="store_true", help="customers must then set up autopay again")

    def handle(self, *args: Any, **options: Any) -> None:
        restore(options["file"], without_key=options["without_key"])
        call_command("migrate", verbosity=0, interactive=False)
        self.say(f"Restored {options['file']}.")
        call_command("check_books", stdout=self.stdout)
        self.warn("What happened after the backup is not in it. Before the next debit file, see what the bank has had.")
