from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import connection

from billing_site.local.backups import back_up
from core import commands
from payments.models import Mandate


class Command(commands.Command):
    help = "Write the whole database to one file, while work goes on."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="such as meterbook-2026-02-05.sql.gz")

    def handle(self, *args: Any, **options: Any) -> None:
        # The database may be older than the code, since this is what comes before an upgrade.
        needs_key = Mandate._meta.db_table in connection.introspection.table_names() and Mandate.objects.exists()
        back_up(options["file"], needs_key=needs_key)
        self.say(f"Backed up to {options['file']}.")
        if needs_key:
            self.warn("Its bank numbers open only with the secret key. Keep a copy of that, apart from the backups.")
