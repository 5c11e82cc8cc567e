"""Celery's way in. A task carries an id, and finds out from PostgreSQL whether there is anything left to do."""

from datetime import date
from typing import Any

from celery import Task, shared_task
from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from bills.models import Batch
from bills.runs.batches import do_one_batch
from bills.runs.lifecycle import advance_runs, start_scheduled_run
from bills.studies.work import do_one_study
from core.clock import today

# Late enough for the night's readings to have come in.
FIRST_HOUR = 6


@shared_task(bind=True)
def do_batch(self: "Task[Any, Any]", batch_id: int) -> None:
    do_one_batch(Batch.objects.filter(id=batch_id), worker=self.request.hostname or "")


@shared_task
def start_due_cycles(on: str | None = None) -> None:
    if on is None and timezone.localtime().hour < FIRST_HOUR:
        return
    day = date.fromisoformat(on) if on else today()
    if run := start_scheduled_run(day, approve=settings.APPROVE_SCHEDULED_RUNS):
        queue_batches(run.batches.all())


@shared_task
def resume_stalled_runs() -> None:
    """Makes up for a worker that died or a broker that lost its queue."""
    lately = timezone.now() - settings.RUN_IS_STALLED_AFTER
    if not Batch.objects.filter(done_at__gt=lately).exists():
        planned = Batch.objects.alias(planned_at=Coalesce("run__reviewed_at", "run__started_at"))
        queue_batches(planned.filter(planned_at__lte=lately))
    advance_runs()


def queue_batches(batches: QuerySet[Batch]) -> None:
    """Call once the batches are committed."""
    for batch_id in batches.filter(done_at=None).order_by("id").values_list("id", flat=True):
        do_batch.delay(batch_id)


@shared_task
def do_studies() -> None:
    if do_one_study():
        do_studies.delay()
