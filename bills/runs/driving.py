"""Sees a run through from the command line: on the workers if there are any, and otherwise here."""

import time

from celery import current_app
from kombu.exceptions import OperationalError

from bills.models import BillRun
from bills.runs.batches import do_one_batch
from bills.runs.lifecycle import advance_runs
from bills.runs.outcome import progress_of
from bills.tasks import queue_batches
from core.commands import ReportProgress

POLL_SECONDS = 0.05
# If the workers finish no batch for this long, they are busy or gone, and the command does one itself.
PATIENCE_SECONDS = 5


def see_through(run: BillRun, report: ReportProgress = lambda done, total: None) -> None:
    relying_on_workers = _hand_to_workers(run)
    last_done, last_news = -1, time.monotonic()
    while True:
        done, total = progress_of(run)
        report(done, total)
        if done == total:
            break
        if done != last_done:
            last_done, last_news = done, time.monotonic()
        if time.monotonic() - last_news > PATIENCE_SECONDS:
            relying_on_workers = False
        if relying_on_workers or not do_one_batch(run.batches.all()):
            time.sleep(POLL_SECONDS)
    advance_runs()
    run.refresh_from_db()


def _hand_to_workers(run: BillRun) -> bool:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            if not current_app.control.ping(timeout=0.5, limit=1, connection=broker):
                return False
        queue_batches(run.batches.all())
    except OperationalError:
        return False
    return True
