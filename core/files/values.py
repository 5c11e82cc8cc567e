"""Reads numbers and dates the way offices write them, and refuses what could mean two things."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from django.utils import timezone

from core.clock import local_date
from core.files.schema import FIRST_YEAR, LAST_YEAR

MONTH_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTHS = {name[:size]: number for number, name in enumerate(MONTH_NAMES, 1) for size in (3, 4, 9)}
TIME_OF_DAY = re.compile(
    r"(?:,? +|T)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)? ?(?:(?P<half>[ap])\.?m\.?)?$",
    re.IGNORECASE,
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
EITHER_ORDER = re.compile(r"(0?[1-9]|1[012])[-/](0?[1-9]|1[012])[-/]")
DOTTED = re.compile(r"\d\d?\. ?\d\d?\.")
# Days since 30 December 1899, as a spreadsheet shows a date that has lost its format: 1954 to 2091.
EXCEL_DATE, EXCEL_EPOCH = re.compile(r"([2-6]\d{4})(?:[.,](\d{1,20}))?", re.ASCII), date(1899, 12, 30)
WITH_ZONE = re.compile(r"\d{4}-\d\d-\d\d[ T].*(Z|[+-]\d\d:?\d\d)")
# A separator of thousands must be followed by exactly three digits, which is what gives away the other notation.
POINT_NUMBER = re.compile(r"(?P<whole>\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.(?P<places>\d*))?", re.ASCII)
COMMA_NUMBER = re.compile(r"(?P<whole>\d*|[1-9]\d{0,2}([. ']\d{3})+)(,(?P<places>\d*))?", re.ASCII)
NEGATIVE = re.compile(r"\((.*)\)|-(.*)|(.*)-|(.*)CR", re.IGNORECASE)
TWO_DIGIT_YEARS_END = 2069


class BadValue(ValueError):
    """Its message is the cause; whoever catches it knows the place."""


Mark = Literal[".", ","]


@dataclass(frozen=True)
class Notation:
    day_first: bool = False
    dotted_day_first: bool | None = None
    """For 5.2.2026. None if it may be either."""
    decimal_mark: Mark | None = "."
    """None if nobody has said. Then `usual_mark` is asked, where a number leaves it in doubt."""
    usual_mark: Callable[[], Mark | None] = lambda: None
    on_guess: Callable[[str], object] = lambda text: None
    """Is told of a date that would read differently in the other order."""

    def number(self, text: str) -> Decimal:
        if text.isascii() and text.isdigit():
            return Decimal(text)
        readings = _readings(text)
        in_doubt = "," in text or len(set(readings.values())) > 1
        mark = self.decimal_mark or (self.usual_mark() if in_doubt else None)
        meant = {number for each, number in readings.items() if mark in (each, None)}
        if len(meant) > 1:
            raise BadValue(f"{text!r} can be read two ways; settle it with --decimal point or --decimal comma")
        if not meant:
            advice = f"; if it is meant, add --decimal {'comma' if ',' in readings else 'point'}" if readings else ""
            raise BadValue(f"{text!r} is not a number{advice}")
        return meant.pop()

    def moment(self, text: str) -> datetime:
        day = self.date(text)
        return (
            datetime.fromisoformat(text)
            if WITH_ZONE.fullmatch(text)
            else datetime.combine(day, time_in(text) or time.min)
        )

    def date(self, text: str) -> date:
        # A moment's date depends on the utility's time zone, so it is not remembered.
        read = _read_date.__wrapped__ if WITH_ZONE.fullmatch(text) else _read_date
        if (either := EITHER_ORDER.match(text)) and int(either[1]) != int(either[2]):
            self.on_guess(text)
        if not DOTTED.match(text):
            return read(text, self.day_first)
        if self.dotted_day_first is not None:
            return read(text, self.dotted_day_first)
        days = set()
        for day_first in (True, False):
            with suppress(BadValue):
                days.add(read(text, day_first))
        if len(days) > 1:
            raise BadValue(f"{text!r} can be read two ways; settle it with --day-first or --month-first")
        return days.pop() if days else read(text, True)


def marks_that_fit(text: str) -> set[Mark]:
    return set() if text.isdigit() else set(_readings(text))


def time_in(text: str) -> time | None:
    """The local time of day after a date. Midnight counts as none, since that is what programs add to a bare date."""
    try:
        if WITH_ZONE.fullmatch(text):
            return timezone.localtime(datetime.fromisoformat(text)).time()
        if serial := EXCEL_DATE.fullmatch(text):
            seconds = round(Decimal(f"0.{serial[2] or 0}") * 86400) % 86400
            return time(seconds // 3600, seconds // 60 % 60, seconds % 60) if seconds else None
        if found := TIME_OF_DAY.search(text):
            hour = (
                int(found["hour"]) % 12 + 12 * (found["half"].lower() == "p") if found["half"] else int(found["hour"])
            )
            moment = time(hour, int(found["minute"]), int(found["second"] or 0))
            return moment if moment != time.min else None
    except (ValueError, OverflowError):
        raise BadValue(f"{text!r} has no such time of day") from None
    return None


def _readings(text: str) -> dict[Mark, Decimal]:
    """What it would mean with each decimal mark."""
    bare = " ".join(text.replace("−", "-").replace("$", "").replace("USD", "").replace("\u2019", "'").split())
    negative = NEGATIVE.fullmatch(bare)
    digits = (negative[negative.lastindex or 0] if negative else bare.removeprefix("+")).strip()
    patterns: dict[Mark, re.Pattern[str]] = {".": POINT_NUMBER, ",": COMMA_NUMBER}
    return {
        mark: Decimal(f"{'-' if negative else ''}{re.sub('[^0-9]', '', found['whole']) or 0}.{found['places'] or ''}")
        for mark, pattern in patterns.items()
        if (found := pattern.fullmatch(digits)) and (found["whole"] or found["places"])
    }


@lru_cache(maxsize=4096)
def _read_date(text: str, day_first: bool) -> date:
    try:
        day = local_date(datetime.fromisoformat(text)) if WITH_ZONE.fullmatch(text) else _assemble(text, day_first)
    except (ValueError, KeyError, OverflowError):
        try:
            _assemble(text, not day_first)
        except (ValueError, KeyError, OverflowError):
            raise BadValue(f"{text!r} is not a date; write it like 2026-02-05") from None
        order, other = ("day", "month") if day_first else ("month", "day")
        raise BadValue(
            f"{text!r} is not a date with the {order} first; if the file has the {other} first, add --{other}-first"
        ) from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise BadValue(f"{text!r} is not between {FIRST_YEAR} and {LAST_YEAR}")
    return day


def _assemble(text: str, day_first: bool) -> date:
    if serial := EXCEL_DATE.fullmatch(text):
        return EXCEL_EPOCH + timedelta(int(serial[1]))
    bare = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", WEEKDAY.sub("", TIME_OF_DAY.sub("", text)))
    if re.fullmatch(r"\d{8}", bare):
        return date.fromisoformat(bare)
    first, second, third = re.split(r"[-/., ]+", bare.lower())
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second in MONTHS or (first not in MONTHS and day_first):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) == 2:
        year = str(2000 + int(year) - (100 if 2000 + int(year) > TWO_DIGIT_YEARS_END else 0))
    return date(int(year), int(month) if month.isdigit() else MONTHS[month], int(day))
