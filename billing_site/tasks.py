"""Celery's way in. Each task finds out from PostgreSQL whether there is anything to do."""

from datetime import date

from celery import shared_task
from celery.signals import task_prerun

from accounts.local_time import use_local_time
from billing_site.models import PrintPart
from billing_site.nightly import run_nights
from billing_site.notices.mailing import MOST_AT_ONCE, send_mail
from billing_site.notices.printing import print_one_part
from core.clock import today
from payments.online.attempts import settle_attempts
from payments.online.vendor import current_vendor


@shared_task
def run_nightly_jobs(on: str | None = None) -> None:
    run_nights(date.fromisoformat(on) if on else today())


@shared_task
def send_waiting_mail() -> None:
    if send_mail(today()) >= MOST_AT_ONCE:
        send_waiting_mail.delay()


@shared_task
def print_parts() -> None:
    """One at a time, so that other work gets its turn."""
    if print_one_part(PrintPart.objects.all(), today()):
        print_parts.delay()


@shared_task
def settle_online_payments() -> None:
    if vendor := current_vendor():
        settle_attempts(vendor, today())


@task_prerun.connect
def _before_any_task(**_: object) -> None:
    use_local_time()
