import json

from accounts.models import BillingCycle
from core.db.lookups import among


def test_among_no_ids_is_nothing_and_its_opposite_is_everything(db):
    cycle = BillingCycle.objects.create(day=5)
    assert list(BillingCycle.objects.filter(id__in=among([0, cycle.id]))) == [cycle]
    assert not BillingCycle.objects.filter(id__in=among([])).exists()
    assert list(BillingCycle.objects.exclude(id__in=among([]))) == [cycle]


def test_among_is_no_join_that_stale_statistics_could_make_quadratic(db):
    [plan] = json.loads(BillingCycle.objects.filter(id__in=among(range(5000))).explain(format="json"))
    assert "Join Type" not in plan["Plan"]
