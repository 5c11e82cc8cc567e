"""Builds a town through the real commands, with every constraint and fsync on, and says how long each took."""

import argparse
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

from benchmarks import peers
from benchmarks.timing import PROJECT, in_the_shell, quietly, timed, workers
from benchmarks.town import Town

RATES = [PROJECT / "examples" / name for name in ("electric.yaml", "water.yaml")]
# The months whose runs go to separate workers, and how many of those there are.
WORKERS = {2: 1, 3: 2, 4: 2}
BUSY_MONTH = 4


def run(town: Town, options: argparse.Namespace) -> None:
    size = len(town.numbers)
    quietly("import_rates", *RATES)
    timed("import_accounts", size, "import_accounts", town.accounts())
    for month in range(1, options.months + 1):
        timed(f"month {month}: import_reads", size, "import_reads", town.readings(month))
        if month == 1 and not options.only_runs:
            _first_run_beside_others(town, options.peer)
        else:
            _bill(town, month)
        if not options.only_runs:
            timed(f"month {month}: import_payments", size, "import_payments", town.payments(month))
    if not options.only_runs:
        _after_the_runs(town, options.months, printing=options.print)


def _bill(town: Town, month: int) -> float:
    command = ("run_billing", "--date", town.billing_day(month), "--approve")
    with workers(count := WORKERS.get(month, 0)):
        if month == BUSY_MONTH:
            with ThreadPoolExecutor() as background:
                billing = background.submit(quietly, *command)
                in_the_shell("benchmarks.pages", "time_pages_during_a_run", town.billing_day(month))
                billing.result()
            return 0
        return timed(
            f"month {month}: run_billing{f', {count} worker(s)' if count else ''}", len(town.numbers), *command
        )


def _first_run_beside_others(town: Town, peer: str | None) -> None:
    peers.keep_a_copy_of_the_database()
    seconds = _bill(town, 1)
    peers.time_bare_copy(town.folder, seconds)
    if peer:
        peers.time_peer(peer, len(town.numbers) / seconds)


def _after_the_runs(town: Town, months: int, *, printing: bool) -> None:
    size, day = len(town.numbers), town.billing_day(months)
    timed(f"study_rates, {min(months, 12)} months", size, "study_rates", *town.proposals(RATES), "--date", day)
    in_the_shell("benchmarks.pages", "time_pages")
    in_the_shell("benchmarks.nights", "time_nights", day + timedelta(18), day + timedelta(32))
    timed("check_books", size, "check_books")
    if printing:
        timed("print_bills", size * months, "print_bills", town.folder / "printed")
    in_the_shell("benchmarks.hourly", "time_hourly_pricing")


def main() -> None:
    parser = argparse.ArgumentParser("./run benchmark", description=__doc__)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=13)
    parser.add_argument("--only-runs", action="store_true", help="no payments, and nothing after the runs")
    parser.add_argument("--print", action="store_true", help="also print every bill, which takes the longest")
    parser.add_argument("--peer", metavar="COMMAND", help="another system's bill run; see docs/performance.md")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="meterbook-benchmark-") as folder:
        os.environ["METERBOOK_DATA"] = f"{folder}/data"
        for name in ("DATABASE_URL", "REDIS_URL", "METERBOOK_URL"):
            os.environ.pop(name, None)
        try:
            run(Town(options.accounts, Path(folder)), options)
        finally:
            quietly("stop")


main()
