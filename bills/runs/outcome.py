"""How far a run has come, and what became of every account in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q

from bills.models import Batch, BillRun
from core.money import ZERO


@dataclass(frozen=True)
class Outcome:
    drafted: int
    billed: int
    charges: Decimal
    """Of the bills if the run was approved, else of the drafts."""
    held: list[tuple[str, str]]
    passed: list[tuple[str, str]]


def progress_of(run: BillRun) -> tuple[int, int]:
    """Batches done, and batches in all."""
    counts = run.batches.aggregate(done=Count("id", filter=Q(done_at__isnull=False)), all=Count("id"))
    return counts["done"], counts["all"]


def outcome_of(run: BillRun) -> Outcome:
    return outcomes_of([run])[0][1]


def outcomes_of(runs: Sequence[BillRun]) -> list[tuple[BillRun, Outcome]]:
    batches = (
        Batch.objects.filter(run__in=runs).order_by("id").values("run", "step", "bills", "charges", "held", "passed")
    )
    return [(run, _added_up([batch for batch in batches if batch["run"] == run.id])) for run in runs]


def _added_up(batches: Sequence[Mapping[str, Any]]) -> Outcome:
    drafting = [batch for batch in batches if batch["step"] == Batch.Step.DRAFT]
    issuing = [batch for batch in batches if batch["step"] != Batch.Step.DRAFT]
    return Outcome(
        drafted=sum(batch["bills"] for batch in drafting),
        billed=sum(batch["bills"] for batch in issuing),
        charges=sum((batch["charges"] for batch in issuing or drafting), ZERO),
        held=[(number, reason) for batch in batches for number, reason in batch["held"]],
        passed=[(number, reason) for batch in batches for number, reason in batch["passed"]],
    )
