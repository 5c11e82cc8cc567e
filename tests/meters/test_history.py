from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from accounts.models import Service
from core.periods import Period
from meters.history import InstalledMeter, MeterHistory, NoReading, Read, Span, SuspectReading
from meters.loading import load_histories
from tariffs.pricing.rulebook.billing import Meters
from tests.support import account_row

DAYS = st.dates(date(2026, 1, 1), date(2026, 1, 20))


@given(st.dictionaries(DAYS, st.integers(0, 99)), st.sampled_from([None, 2]), DAYS, st.none() | DAYS)
def test_the_spans_of_one_meter_are_what_a_bill_would_measure(values, dials, installed_on, removed_on):
    reads = {day: Read(day, Decimal(value)) for day, value in sorted(values.items())}
    history = MeterHistory([InstalledMeter("M1", Decimal("2.5"), dials, None, installed_on, removed_on, reads)])
    measured = []
    for period in (Period(*days) for days in pairwise(reads)):
        with suppress(SuspectReading, NoReading):
            measured.append(Span(period, history.measure(period, Meters()).usage))
    assert history.spans(date.max, Meters()) == measured


def test_how_far_back_a_history_goes_does_not_depend_on_the_others_in_its_batch(office):
    office.carry_over(account_row("1"), account_row("2"))
    office.read("2026-02-04", M1=1400)
    office.run("2026-02-05")
    billed, held = Service.objects.order_by("account__number").values_list("id", flat=True)

    histories = load_histories([billed, held], look_back=timedelta(10))
    assert histories[billed].read_dates() == [date(2026, 2, 4)]
    assert histories[held].read_dates() == [date(2026, 1, 5)]
    assert load_histories([billed], since_the_start=True)[billed].read_dates() == [date(2026, 1, 5), date(2026, 2, 4)]
