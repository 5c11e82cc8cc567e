import sys
from typing import Any

from django.core.management.base import CommandParser

from bills.models import Bill
from bills.verifying import verify_bills
from core import commands
from core.refusals import Refusal
from core.wording import counted


class Command(commands.Command):
    help = "Work issued bills out again from the inputs and versions that they recorded. Exits with 1 if any differs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("numbers", nargs="*", type=int, help="of bills; all, if none is given")
        parser.add_argument("--since", type=commands.date_argument, help="only bills dated on or after this day")

    def handle(self, *args: Any, **options: Any) -> None:
        bills = Bill.objects.filter(number__in=options["numbers"]) if options["numbers"] else Bill.objects.all()
        if unknown := set(options["numbers"]) - set(
            bills.values_list("number", flat=True) if options["numbers"] else ()
        ):
            raise Refusal(f"There is no bill {min(unknown)}.")
        bills = bills.filter(date__gte=options["since"]) if options["since"] else bills
        count, differing = bills.count(), 0
        with self.progress_bar("Verifying bills") as progress:
            for done, (number, faults) in enumerate(verify_bills(bills), 1):
                self.say(*(f"Bill {number}: {fault}" for fault in faults))
                differing += bool(faults)
                progress(done, count)
        self.say(f"{counted(count, 'bill')} worked out again, {differing:,} different.")
        if differing:
            sys.exit(1)
