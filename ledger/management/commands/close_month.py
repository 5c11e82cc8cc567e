from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.clock import today
from ledger.closing import close_month


class Command(commands.Command):
    help = "Close the books through the end of a month, for good. Later entries for it are booked in an open month."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=commands.month_argument, help="as 2026-02")

    def handle(self, *args: Any, **options: Any) -> None:
        self.say(f"The books are closed through {close_month(options['month'], today()).through}.")
