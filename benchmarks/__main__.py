"""Builds a town through the real commands, with every constraint and fsync on, and says how long each took."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.town import Town

PROJECT = Path(__file__).resolve().parent.parent
RATES = [PROJECT / "examples" / name for name in ("electric.yaml", "water.yaml")]
MANAGE = [sys.executable, str(PROJECT / "manage.py")]


def timed(name: str, rows: int, *arguments: object) -> None:
    """The time includes the command's start-up. The memory is that of its largest process."""
    started = time.perf_counter()
    process = subprocess.Popen([*MANAGE, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert process.stderr
    warnings = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{name} failed:\n{warnings}")
    print(f"{name:<34}{seconds:>8.1f} s{rows / seconds:>10,.0f} a second{usage.ru_maxrss // 1024:>7} MB", flush=True)


def in_the_shell(module: str, function: str) -> None:
    subprocess.run(
        [*MANAGE, "shell", "--no-imports", "-c", f"from {module} import {function}; {function}()"], check=True
    )


def run(town: Town, months: int, *, printing: bool) -> None:
    size = len(town.numbers)
    subprocess.run([*MANAGE, "import_rates", *RATES], check=True, stdout=subprocess.DEVNULL)
    timed("import_accounts", size, "import_accounts", town.accounts())
    for month in range(1, months + 1):
        day = town.billing_day(month)
        timed(f"month {month}: import_reads", size, "import_reads", town.readings(month))
        timed(f"month {month}: run_billing --approve", size, "run_billing", "--date", day, "--approve")
        timed(f"month {month}: import_payments", size, "import_payments", town.payments(month))
    if printing:
        timed("print_bills", size * months, "print_bills", town.folder / "printed")
    timed(f"study_rates, {months} months", size, "study_rates", *town.proposals(RATES), "--date", day)
    timed("check_books", size, "check_books")
    in_the_shell("benchmarks.pages", "time_pages")
    in_the_shell("benchmarks.hourly", "time_hourly_pricing")


def main() -> None:
    parser = argparse.ArgumentParser("./run benchmark", description=__doc__)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=1)
    parser.add_argument("--print", action="store_true", help="also print every bill, which takes the longest")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="meterbook-benchmark-") as folder:
        os.environ["METERBOOK_DATA"] = f"{folder}/data"
        for name in ("DATABASE_URL", "REDIS_URL", "METERBOOK_URL"):
            os.environ.pop(name, None)
        try:
            run(Town(options.accounts, Path(folder)), options.months, printing=options.print)
        finally:
            subprocess.run([*MANAGE, "stop"], stdout=subprocess.DEVNULL, check=False)


main()
