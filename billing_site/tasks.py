"""Celery's way in to the nightly jobs."""

from datetime import date

from celery import shared_task

from billing_site.nightly import run_nights
from core.clock import today


@shared_task
def run_nightly_jobs(on: str | None = None) -> None:
    run_nights(date.fromisoformat(on) if on else today())
