from pathlib import Path
from typing import Any

from django.core.management import call_command

from core import commands

TOWN = Path(__file__).resolve().parents[2] / "demo" / "town"
STEPS: list[list[str | Path]] = [
    ["import_rates", TOWN / "electric.yaml", TOWN / "water.yaml"],
    ["import_accounts", TOWN / "accounts.csv"],
    ["import_reads", TOWN / "reads.csv"],
    ["run_billing", "--date", "2026-02-05", "--approve"],
    ["export", "bills"],
    ["check_books"],
    ["show_bill", "--account", "1001"],
]


class Command(commands.Command):
    help = "Load a small made-up town, bill it and print a bill, in a database that is then thrown away."

    def handle(self, *args: Any, **options: Any) -> None:
        self.say("Sample Falls, its people and its prices are made up.")
        for step in STEPS:
            self.say("", "$ ./run " + " ".join(word.name if isinstance(word, Path) else word for word in step))
            call_command(*map(str, step), stdout=self.stdout)
