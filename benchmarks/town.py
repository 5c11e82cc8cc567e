"""Files for a made-up town of any size. Every account is billed on the 5th."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from random import Random

from core.periods import add_months

CARRIED_OVER_ON = date(2025, 10, 5)
RULEBOOKS = ("liberty", "bves", "daily-average", "tenth-month", "water-district")
GIVEN = ("Ada", "Carmen", "Hiro", "Inés", "Jamal", "Noor", "Owen", "Priya", "Zoë")
FAMILY = ("Baptiste", "Chen", "Haddad", "Kowalski", "Muñoz", "O'Brien", "Sato", "Whitaker")


class Town:
    def __init__(self, size: int, folder: Path) -> None:
        self.numbers, self.folder, self.random = range(1, size + 1), folder, Random(1)
        self.dials = [0] * (size + 1)

    def billing_day(self, month: int) -> date:
        return add_months(CARRIED_OVER_ON, month)

    def accounts(self) -> Path:
        header = "account,name,email,phone,address,zip,rulebook,cycle_day,rate,meter,meter_size,dials"
        return self._write(
            "accounts", f"{header},service_since,last_read_date,last_reading", map(self._account, self.numbers)
        )

    def readings(self, month: int) -> Path:
        for number in self.numbers:
            self.dials[number] += self.random.randint(6, 20) if _has_water(number) else self.random.randint(400, 1200)
        days = [self.billing_day(month) - timedelta(back) for back in range(4)]
        rows = ((f"M{number}", days[number % 4], self.dials[number]) for number in self.numbers)
        return self._write("readings", "meter,date,reading", rows)

    def payments(self, month: int) -> Path:
        day = self.billing_day(month) + timedelta(7)
        rows = ((f"{number:08}", day, self.random.randint(70, 150), f"{month}-{number}") for number in self.numbers)
        return self._write("payments", "account,date,amount,reference", rows)

    def proposals(self, rates: Iterable[Path]) -> Iterator[Path]:
        """Each with a 1 put after the first decimal of every price."""
        for rate in rates:
            (self.folder / rate.name).write_text(re.sub(r"(price: \d+\.\d)", r"\g<1>1", rate.read_text()))
            yield self.folder / rate.name

    def _account(self, number: int) -> Sequence[object]:
        name = f"{self.random.choice(GIVEN)} {self.random.choice(FAMILY)}"
        contact = (f"customer{number}@example.org", f"555{number:07}", f"{number} Mill St", f"{number % 40:05}")
        supply = ("WATER", f"M{number}", "0.75") if _has_water(number) else ("RES", f"M{number}", "")
        return f"{number:08}", name, *contact, RULEBOOKS[number % 5], 5, *supply, 6, "2020-01-01", CARRIED_OVER_ON, 0

    def _write(self, name: str, header: str, rows: Iterable[Sequence[object]]) -> Path:
        path = self.folder / f"{name}.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([header.split(",")])
            csv.writer(file).writerows(rows)
        return path


def _has_water(number: int) -> bool:
    return RULEBOOKS[number % 5] == "water-district"
