"""Recording readings, and what staff decide about them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from accounts.locking import lock_accounts
from accounts.models import User
from core.db.bulk import copy_new
from core.db.lookups import among
from core.money import figure
from core.refusals import FieldRefusal
from meters.models import Installation, NoAccess, Reading
from meters.words import Review, Source


class BadReading(FieldRefusal):
    pass


@dataclass(frozen=True, slots=True)
class NewReading:
    meter: str
    date: date
    value: Decimal
    demand: Decimal | None = None
    source: Source = Source.UTILITY
    review: Review = Review.UNCHECKED
    note: str = ""


class Recorded(Enum):
    NEW = auto()
    ALREADY = auto()


class Place(NamedTuple):
    """An installation, with what is needed to judge a reading of it."""

    id: int
    account_id: int
    dials: int | None
    installed_on: date
    removed_on: date | None
    settled_through: date


def places_of(meters: Iterable[str]) -> dict[str, list[Place]]:
    """Each meter's installations, oldest first."""
    places = defaultdict(list)
    for number, *place in (
        Installation.objects.filter(meter__number__in=set(meters))
        .order_by("installed_on", "id")
        .values_list(
            "meter__number",
            "id",
            "service__account_id",
            "meter__dials",
            "installed_on",
            "removed_on",
            "service__settled_through",
        )
    ):
        places[number].append(Place._make(place))
    return places


def place_on(places: Sequence[Place], meter: str, day: date) -> Place:
    """On the day that a meter changes hands, a reading closes the earlier installation."""
    if not places:
        raise BadReading("meter", f"There is no meter {meter}.")
    for place in places:
        if place.installed_on <= day <= (place.removed_on or date.max):
            return place
    later = next((place.installed_on for place in places if place.installed_on > day), None)
    when = f"its readings start on {later}" if later else f"it was taken out on {places[-1].removed_on}"
    raise BadReading("date", f"Meter {meter} was not in service on {day}: {when}.")


def check_fits(meter: str, value: Decimal, dials: int | None) -> None:
    if value < 0:
        raise BadReading("reading", f"A reading cannot be negative, and meter {meter}'s is {figure(value)}.")
    if dials and value >= 10**dials:
        raise BadReading("reading", f"Meter {meter} has {dials} dials, so it cannot read {figure(value)}.")


def record_readings(
    readings: Sequence[NewReading], *, replace: bool = False, by: User | None = None
) -> list[Recorded | BadReading]:
    """Records those that can be, and says how each fared. `replace` lets one displace an unbilled one of its day."""
    numbers = {reading.meter for reading in readings}
    accounts = Installation.objects.filter(meter__number__in=numbers).values_list("service__account_id", flat=True)
    with lock_accounts(accounts):
        book = _ReadingBook(places_of(numbers), {reading.date for reading in readings}, replace, by)
        outcomes: list[Recorded | BadReading] = []
        for reading in readings:
            try:
                outcomes.append(book.enter(reading))
            except BadReading as refusal:
                outcomes.append(refusal)
        book.save()
    return outcomes


def record_reading(reading: NewReading, by: User | None = None) -> None:
    """One reading, keyed by a person. It replaces one of the same day that no bill has used."""
    [outcome] = record_readings([reading], replace=True, by=by)
    if isinstance(outcome, BadReading):
        raise outcome


class _ReadingBook:
    def __init__(self, places: dict[str, list[Place]], days: set[date], replace: bool, by: User | None) -> None:
        self.places, self.replace, self.by = places, replace, by
        self.standing: dict[tuple[int, date], Reading] = {}
        self.struck_out: set[tuple[int, date, Decimal]] = set()
        self.to_strike: list[int] = []
        self.to_confirm: list[Reading] = []
        self.to_add: list[Reading] = []
        stored = Reading.objects.filter(installation__in=among(place.id for each in places.values() for place in each))
        # Asked apart, so that each query has its own partial index.
        for reading in stored.filter(date__in=days, struck_out=False):
            self.standing[reading.installation_id, reading.date] = reading
        self.struck_out |= set(
            stored.filter(date__in=days, struck_out=True).values_list("installation", "date", "value")
        )

    def enter(self, new: NewReading) -> Recorded:
        place = place_on(self.places[new.meter], new.meter, new.date)
        check_fits(new.meter, new.value, place.dials)
        if new.demand is not None and new.demand < 0:
            raise BadReading("demand", f"Demand cannot be negative, and meter {new.meter}'s is {figure(new.demand)}.")
        old = self.standing.get((place.id, new.date))
        if old and old.value == new.value and new.demand in (None, old.demand):
            if old.review == Review.UNCHECKED != new.review:
                old.review = new.review
                self.to_confirm += [old] if old.id else []
            return Recorded.ALREADY
        if not self.replace and (place.id, new.date, new.value) in self.struck_out:
            return Recorded.ALREADY  # Loading a file again must not bring back what staff struck out.
        if old:
            self._displace(old, new, place)
        reading = Reading(
            installation_id=place.id,
            date=new.date,
            value=new.value,
            demand=new.demand if new.demand is not None or not old else old.demand,
            source=new.source,
            review=new.review,
            note=new.note,
            by=self.by,
        )
        self.standing[place.id, new.date] = reading
        self.to_add.append(reading)
        return Recorded.NEW

    def _displace(self, old: Reading, new: NewReading, place: Place) -> None:
        differs = f"Meter {new.meter} already has a reading of {figure(old.value)} for {new.date}"
        if old.id is None:
            raise BadReading("reading", f"{differs}, further up.")
        if new.date <= place.settled_through or new.date in (place.installed_on, place.removed_on):
            raise BadReading("reading", f"{differs}, which bills rest on. Correct that reading instead.")
        only_adds_demand = old.value == new.value and old.demand is None
        if not (self.replace or only_adds_demand or old.source == Source.CUSTOMER != new.source):
            raise BadReading("reading", f"{differs}. To replace it, add --replace.")
        self.to_strike.append(old.id)

    def save(self) -> None:
        Reading.objects.filter(id__in=self.to_strike).update(struck_out=True)
        Reading.objects.bulk_update(self.to_confirm, ["review"])
        copy_new(self.to_add)


def confirm_reading(meter: str, day: date, *, rollover: bool = False, by: User | None = None) -> None:
    """Staff have looked, and the reading is right, however odd."""
    place = place_on(places_of([meter])[meter], meter, day)
    with lock_accounts([place.account_id]):
        reading = standing_reading(place, meter, day)
        if rollover and place.dials is None:
            raise BadReading(
                "meter", f"Meter {meter}'s number of dials is not known, so no rollover can be worked out."
            )
        if reading.review != Review.ROLLOVER:
            reading.review = Review.ROLLOVER if rollover else Review.CONFIRMED
            reading.note = f"{reading.note} Confirmed{f' by {by}' if by else ''}.".strip()
            reading.save(update_fields=["review", "note"])


def strike_out_reading(meter: str, day: date, by: User | None = None) -> None:
    with lock_accounts([place_on(places_of([meter])[meter], meter, day).account_id]):
        place = place_on(places_of([meter])[meter], meter, day)
        reading = standing_reading(place, meter, day)
        if day <= place.settled_through or day == place.installed_on or reading.source == Source.EXCHANGE:
            raise BadReading("date", f"Bills rest on meter {meter}'s reading of {day}. Correct it instead.")
        reading.struck_out = True
        reading.note = f"{reading.note} Struck out{f' by {by}' if by else ''}.".strip()
        reading.save(update_fields=["struck_out", "note"])


def record_no_access(meter: str, day: date, reason: str) -> None:
    """Lets the bill run estimate without waiting for a reading that will not come."""
    place = place_on(places_of([meter])[meter], meter, day)
    with lock_accounts([place.account_id]):
        NoAccess.objects.get_or_create(installation_id=place.id, date=day, defaults={"reason": reason[:200]})


def standing_reading(place: Place, meter: str, day: date) -> Reading:
    reading = Reading.objects.filter(installation=place.id, date=day, struck_out=False).first()
    if reading is None:
        raise BadReading("date", f"Meter {meter} has no reading for {day}.")
    return reading
