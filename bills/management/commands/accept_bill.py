from typing import Any

from django.core.management.base import CommandParser

from accounts.queries import account_numbered
from bills.runs.holds import accept_outlandish_bill
from core import commands
from core.money import dollars


class Command(commands.Command):
    help = "Accept a bill that is held for its size. Then run the cycle again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("account")

    def handle(self, *args: Any, **options: Any) -> None:
        charges = accept_outlandish_bill(account_numbered(options["account"]))
        self.say(f"The next run will bill account {options['account']} if its charges are still {dollars(charges)}.")
