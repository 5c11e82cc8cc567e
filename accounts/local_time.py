"""The utility's time zone, which every entry point takes up before it reads the clock."""

from django.utils import timezone

from accounts.models import Utility


def use_local_time(utility: Utility | None = None) -> None:
    zone = utility.time_zone if utility else Utility.objects.values_list("time_zone", flat=True).first()
    timezone.activate(zone or timezone.get_default_timezone())
