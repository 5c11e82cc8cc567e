"""The nightly jobs. A night belongs to the start of its day, and nights are done in order, each once."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import Min
from django.utils import timezone

from billing_site.models import Night
from bills.arrangements import active_arrangements, review_every_arrangement
from bills.models import Bill
from bills.plans.arrears import accounts_to_review, review_arrears
from bills.security_deposits import deposits_held, review_deposits
from bills.summaries.statements import send_statements, summaries_due
from core.commands import ReportProgress
from core.db.locks import held_across_transactions
from core.periods import DAY
from payments.arrears.cases import take_steps
from payments.arrears.nightly import charge_late_fees
from payments.arrears.past_due import falling_past_due, tell_of_past_due
from payments.arrears.writing_off import recover_credits, written_off
from payments.bank.files import post_debits
from payments.bank.scheduling import schedule_debits
from payments.models import Mandate
from tariffs.catalog import Catalog

logger = logging.getLogger(__name__)

# Longer than any transaction, so that an entry that was still uncommitted when a night began is seen by the next.
LONGEST_TRANSACTION = timedelta(hours=2)


class Job(NamedTuple):
    may_have_work: Callable[[date, date, Catalog], bool]
    """On any night from the first day through the second."""
    do: Callable[[date, Catalog, datetime | None], Counter[str]]
    """Is given the night, and the moment before which the night before has seen every entry."""


PAST_DUE_NOTICES = Job(
    # For one night, asking costs what the job itself would.
    lambda first, last, catalog: first == last or bool(falling_past_due(first, last)),
    lambda on, catalog, since: tell_of_past_due(on, catalog),
)
# In this order: a statement starts the clock, a debit holds off late fees, and a fee can leave a plan bill unpaid.
JOBS = [
    Job(
        lambda first, last, catalog: summaries_due(last).exists(),
        lambda on, catalog, since: send_statements(on, catalog),
    ),
    Job(
        lambda first, last, catalog: Mandate.objects.exists(),
        lambda on, catalog, since: post_debits(on, catalog) + schedule_debits(on, catalog),
    ),
    Job(lambda first, last, catalog: deposits_held().exists(), lambda on, catalog, since: review_deposits(on, catalog)),
    Job(lambda first, last, catalog: bool(written_off()), lambda on, catalog, since: recover_credits(on)),
    Job(
        lambda first, last, catalog: any(each.late_fees.enabled for each in catalog.revisions.values()),
        charge_late_fees,
    ),
    Job(
        lambda first, last, catalog: bool(accounts_to_review(first, last, catalog)),
        lambda on, catalog, since: review_arrears(on, catalog),
    ),
    Job(
        lambda first, last, catalog: active_arrangements().exists(),
        lambda on, catalog, since: review_every_arrangement(on, catalog),
    ),
    Job(
        lambda first, last, catalog: any(each.arrears.enabled for each in catalog.revisions.values()),
        lambda on, catalog, since: take_steps(on, catalog),
    ),
    PAST_DUE_NOTICES,
]


def run_nights(
    through: date,
    report: ReportProgress = lambda done, total: None,
    *,
    first: date | None = None,
    jobs: Sequence[Job] = JOBS,
) -> list[Night]:
    """Does every night up to this day that is not done, and returns them. One that fails is tried again next time.

    If none was ever done, it starts with `first`, or else the night after the first bill.
    """
    with held_across_transactions("nightly jobs"):
        last = Night.objects.exclude(finished_at=None).order_by("date").last()
        first = last.date + DAY if last else first or _first_night(through)
        if first > through:
            return []
        catalog, total = Catalog(), (through - first).days + 1
        # Asked once, so that catching up on many quiet nights is quick.
        wanted = [job for job in jobs if job.may_have_work(first, through, catalog)]
        failed = Night.objects.filter(finished_at=None).in_bulk()
        changed_since = last.started_at - LONGEST_TRANSACTION if last else None
        nights = []
        for day in (first + days * DAY for days in range(total)):
            nights.append(failed.get(day) or Night(date=day, started_at=timezone.now()))
            _do(nights[-1], wanted, catalog, changed_since)
            changed_since = nights[-1].started_at
            report(len(nights), total)
        return nights


def _first_night(through: date) -> date:
    first_bill: date | None = Bill.objects.aggregate(first=Min("date"))["first"]
    return min(first_bill + DAY, through) if first_bill else through


def _do(night: Night, jobs: Sequence[Job], catalog: Catalog, changed_since: datetime | None) -> None:
    try:
        for job in jobs:
            night.did = dict(Counter(night.did) + job.do(night.date, catalog, changed_since))
    except Exception as error:
        night.error = f"{type(error).__name__}: {error}"
        night.save()
        raise
    night.error, night.finished_at = "", timezone.now()
    night.save(force_insert=night._state.adding)
    logger.info("The night of %s is done: %s", night.date, night.summary)
