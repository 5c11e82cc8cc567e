"""A billing office for tests to work in. It goes through the commands, as a clerk would."""

import csv
import io
import time
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path

from django.core.management import call_command

from accounts.models import Account
from bills.models import Bill, Hold
from ledger.balances import balance
from tariffs.files import built_in_rulebook, read_rate
from tariffs.loading import store_rate, store_rulebook
from tariffs.pricing.rulebook import Rulebook

CASES = Path(__file__).parent / "cases"
RATES = {rate.code: rate for rate in map(read_rate, sorted((CASES / "rates").glob("*.yaml")))}

day = date.fromisoformat


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def command(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=output)
    return output.getvalue()


def edited_rulebook(base, **sections):
    settings = built_in_rulebook(base).model_dump(mode="json")
    return Rulebook.model_validate(settings | {name: settings[name] | changes for name, changes in sections.items()})


def account_row(number, **changes):
    """An electric account under `bves`, last read as 1000 on 5 January 2026. Its meter is M and its number."""
    return {
        "account": number,
        "name": f"Customer {number}",
        "address": f"{number} Alder St",
        "rulebook": "bves",
        "cycle_day": 5,
        "rate": "E-1",
        "service_since": "2020-01-01",
        "meter": f"M{number}",
        "dials": 5,
        "last_read_date": "2026-01-05",
        "last_reading": 1000,
    } | changes


class Office:
    def __init__(self, folder):
        self.folder = folder
        self._names = count(1)
        for rate in RATES.values():
            store_rate(rate)

    def file(self, content, suffix=".csv"):
        path = self.folder / f"file{next(self._names)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def table(self, rows):
        text = io.StringIO()
        writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
        return self.file(text.getvalue())

    def revise(self, rulebook, **sections):
        store_rulebook(edited_rulebook(rulebook, **sections))

    def carry_over(self, *rows, options=()):
        return command("import_accounts", self.table(rows), *options)

    def read(self, on, **readings):
        rows = [{"meter": meter, "date": on, "reading": value} for meter, value in readings.items()]
        return command("import_reads", self.table(rows))

    def run(self, on, approve=True):
        return command("run_billing", "--date", on, *(["--approve"] if approve else []))

    def export(self, table):
        return list(csv.DictReader(io.StringIO(command("export", table))))

    def account(self, number):
        return Account.objects.get(number=number)

    def bills(self, number):
        return list(Bill.objects.standing().filter(account__number=number).order_by("number"))

    def charges(self, number):
        return [str(bill.charges.amount) for bill in self.bills(number)]

    def balance(self, number) -> Decimal:
        return balance(self.account(number).id)

    def holds(self):
        return {hold.account.number: hold for hold in Hold.objects.select_related("account")}
