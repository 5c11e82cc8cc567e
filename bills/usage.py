"""A service's use, period by period, for charts."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from bills.models import BilledPeriod
from core.db.lookups import among
from meters.models import PastUse


class Used(NamedTuple):
    start: date
    end: date
    usage: Decimal
    estimated: bool = False
    charges: Decimal | None = None
    """None if another system billed it."""


def usage_of(service_ids: Collection[int], since: date = date.min) -> dict[int, list[Used]]:
    """Oldest first. A true-up's use is net of the estimates before it, as on its bill."""
    found = defaultdict(list)
    columns = ("service_id", "start", "end", "usage")
    past = PastUse.objects.filter(service__in=among(service_ids), end__gte=since).order_by("end")
    billed = BilledPeriod.objects.filter(service__in=among(service_ids), standing=True, reprices=False, end__gte=since)
    for row in (*past.values_list(*columns), *billed.order_by("end").values_list(*columns, "estimated", "charges")):
        found[row[0]].append(Used(*row[1:]))
    return found
