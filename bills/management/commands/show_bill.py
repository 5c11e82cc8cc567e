from typing import Any

from django.core.management.base import CommandParser

from accounts.queries import account_numbered
from bills.models import Bill
from bills.printing import bill_lines
from core import commands
from core.refusals import Refusal


class Command(commands.Command):
    help = "Print a bill, with the arithmetic of each line."

    def add_arguments(self, parser: CommandParser) -> None:
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("number", nargs="?", type=int, help="the bill's number")
        which.add_argument("--account", help="this account's latest bill")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["account"]:
            bill = (
                Bill.objects.standing().filter(account=account_numbered(options["account"])).order_by("number").last()
            )
        else:
            bill = Bill.objects.filter(number=options["number"]).first()
        if bill is None:
            raise Refusal(f"There is no bill {options['number'] or 'for account ' + str(options['account'])}.")
        self.say(*bill_lines(bill))
