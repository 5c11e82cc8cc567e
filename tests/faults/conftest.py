"""An installation with servers of its own, and real processes that tests may kill."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import psycopg
import pytest
from django.conf import settings

from benchmarks.town import Town
from billing_site.local import postgres
from billing_site.local.folders import DataFolder
from billing_site.local.installation import start_services, stop_services
from tests.support import wait_until

ACCOUNTS = 60


class Site:
    def __init__(self, path):
        self.path, self.folder, self.running = path, DataFolder(path / "data"), []
        self.town, self.month = Town(ACCOUNTS, path), 0

    def open(self):
        start_services(self.folder, with_broker=True, durable=False)
        self.do("migrate")
        self.do("import_rates", *(settings.BASE_DIR / "examples" / name for name in ("electric.yaml", "water.yaml")))
        self.do("import_accounts", self.town.accounts())
        self.worker, self.beat = self.start_worker(), self.start("beat")

    def start(self, *arguments, **variables):
        environment = {"METERBOOK_DATA": str(self.folder.path), "DJANGO_SETTINGS_MODULE": "tests.faults.hurried"}
        with (self.path / "output.txt").open("a") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "django", *map(str, arguments)],
                cwd=settings.BASE_DIR,
                env=os.environ | environment | variables,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.running.append(process)
        return process

    def start_worker(self):
        return self.start("worker", "--concurrency=2", "--quiet")

    def do(self, *arguments):
        assert self.start(*arguments).wait(200) == 0, (self.path / "output.txt").read_text()[-3000:]

    def kill(self, process):
        """With all that it has started."""
        with suppress(ProcessLookupError):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def connect(self, **options):
        return psycopg.connect(postgres.url(self.folder), **options)

    def ask(self, query, *values):
        with self.connect(autocommit=True) as connection:
            return connection.execute(query, values).fetchone()[0]

    def next_month(self):
        self.month += 1
        self.do("import_reads", self.town.readings(self.month))
        return self.town.billing_day(self.month)

    def start_run(self):
        return self.start("run_billing", "--date", self.town.billing_day(self.month), "--approve")

    @contextmanager
    def blocking(self, rows):
        """Locks them. Yields a function that waits until somebody is stuck behind that."""
        connection = self.connect()
        connection.execute(f"SELECT FROM {rows} FOR UPDATE")
        behind = "SELECT count(*) FROM pg_stat_activity WHERE %s = ANY(pg_blocking_pids(pid))"
        try:
            yield lambda pid=connection.info.backend_pid: wait_until(lambda: self.ask(behind, pid), 120)
        finally:
            connection.close()

    @contextmanager
    def in_mid_run(self, start):
        """Some batches are issued, and another has posted its entries and is about to write its bills."""
        self.ask("INSERT INTO bills_billnumbers VALUES (1, 0) ON CONFLICT (id) DO UPDATE SET id = 1 RETURNING 1")
        account = ExitStack()
        stuck_at_the_account = account.enter_context(self.blocking("accounts_account WHERE number = '00000035'"))
        started = start()
        stuck_at_the_account()
        wait_until(lambda: self.ask("SELECT count(*) FROM bills_bill") > ACCOUNTS * (self.month - 1))
        with self.blocking("bills_billnumbers") as stuck_at_the_numbers:
            account.close()
            stuck_at_the_numbers()
            assert self.ask("SELECT count(*) FROM bills_bill") < ACCOUNTS * self.month
            yield started

    def ends_well(self, day=None):
        finished = "SELECT count(*) FROM bills_billrun WHERE status = 'issued' AND date = %s"
        wait_until(lambda: self.ask(finished, day or self.town.billing_day(self.month)), 120)
        each = "SELECT array_agg(bills) FROM (SELECT count(*) AS bills FROM bills_bill GROUP BY account_id) counted"
        assert self.ask(each) == [self.month] * ACCOUNTS
        self.do("check_books")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("faults"))
    try:
        site.open()
        yield site
    finally:
        for process in site.running:
            site.kill(process)
        stop_services(site.folder)
