"""Only entry points read the clock. Everything else is handed the business date."""

from datetime import date, datetime

from django.utils import timezone


def today() -> date:
    return local_date(timezone.now())


def local_date(moment: date | datetime) -> date:
    """The utility's calendar date at a moment. A time without a zone is taken to be local already."""
    if not isinstance(moment, datetime):
        return moment
    return moment.astimezone(timezone.get_current_timezone()).date() if moment.tzinfo else moment.date()
