"""Celery's way in to the nightly jobs."""

from datetime import date

from celery import shared_task
from celery.signals import task_prerun

from accounts.local_time import use_local_time
from billing_site.nightly import run_nights
from core.clock import today


@shared_task
def run_nightly_jobs(on: str | None = None) -> None:
    run_nights(date.fromisoformat(on) if on else today())


@task_prerun.connect
def _before_any_task(**_: object) -> None:
    use_local_time()
