"""The use of similar services, for estimating one that has no history of its own."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from django.db.models import Exists, OuterRef, Q

from accounts.models import Service
from core.periods import add_months
from meters.loading import load_histories
from meters.models import PastUse, Reading
from tariffs.pricing.rulebook.billing import Meters

# Enough for a steady mean, and it keeps one estimate from reading a whole city.
MOST_NEIGHBORS = 500


@dataclass
class Neighbors:
    """Remembers each group, so that a batch of bills asks about it once."""

    on: date
    _groups: dict[tuple[str, str, str], dict[int, Fraction]] = field(default_factory=dict)

    def daily_use(self, service_id: int, customer_class: str, area: str, unit: str, rules: Meters) -> Fraction | None:
        """The mean over the other services' latest spans."""
        group = (customer_class, area, unit)
        if group not in self._groups:
            histories = load_histories(self._members(*group))
            latest = {member: history.spans(self.on, rules)[-1:] for member, history in histories.items()}
            self._groups[group] = {member: spans[0].daily for member, spans in latest.items() if spans}
        others = [daily for member, daily in self._groups[group].items() if member != service_id]
        return sum(others, Fraction()) / len(others) if others else None

    def _members(self, customer_class: str, area: str, unit: str) -> list[int]:
        later_reading = Reading.objects.filter(
            installation__service=OuterRef("id"), struck_out=False, date__gt=OuterRef("billed_from"), date__lte=self.on
        )
        services = Service.objects.filter(
            Exists(later_reading) | Exists(PastUse.objects.filter(service=OuterRef("id"))),
            Q(ended_on=None) | Q(ended_on__gte=add_months(self.on, -12)),
            account__customer_class=customer_class,
            premises__area=area,
            unit=unit,
        )
        return list(services.order_by("id").values_list("id", flat=True)[:MOST_NEIGHBORS])
