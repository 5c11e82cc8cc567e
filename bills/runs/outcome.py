"""How far a run has come, and what became of every account in it."""

from dataclasses import dataclass
from decimal import Decimal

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
    batches = list(run.batches.order_by("id").values("step", "bills", "charges", "held", "passed"))
    drafting = [batch for batch in batches if batch["step"] == Batch.Step.DRAFT]
    issuing = [batch for batch in batches if batch["step"] != Batch.Step.DRAFT]
    return Outcome(
        drafted=sum(batch["bills"] for batch in drafting),
        billed=sum(batch["bills"] for batch in issuing),
        charges=sum((batch["charges"] for batch in issuing or drafting), ZERO),
        held=[(number, reason) for batch in batches for number, reason in batch["held"]],
        passed=[(number, reason) for batch in batches for number, reason in batch["passed"]],
    )
