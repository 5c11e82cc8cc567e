"""Reads numbers and dates the way offices write them, and refuses what could mean two things."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from core.clock import local_date
from core.files.schema import FIRST_YEAR, LAST_YEAR

MONTH_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTHS = {name[:size]: number for number, name in enumerate(MONTH_NAMES, 1) for size in (3, 4, 9)}
TIME_OF_DAY = re.compile(r"[ T]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?$", re.IGNORECASE)
WITH_ZONE = re.compile(r"\d{4}-\d\d-\d\d[ T].*(Z|[+-]\d\d:?\d\d)")
# A separator of thousands must be followed by exactly three digits, which is what gives away the other notation.
POINT_NUMBER = re.compile(r"(?P<whole>\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.(?P<places>\d*))?", re.ASCII)
COMMA_NUMBER = re.compile(r"(?P<whole>\d*|[1-9]\d{0,2}([. ']\d{3})+)(,(?P<places>\d*))?", re.ASCII)
NEGATIVE = re.compile(r"\((.*)\)|-(.*)|(.*)-|(.*)CR", re.IGNORECASE)
TWO_DIGIT_YEARS_END = 2069


class BadValue(ValueError):
    """Its message is the cause; whoever catches it knows the place."""


@dataclass(frozen=True)
class Notation:
    day_first: bool = False
    decimal_mark: Literal[".", ","] | None = "."
    """None if it may be either. Then only numbers that read the same both ways, or only one way, are taken."""

    def number(self, text: str) -> Decimal:
        if text.isascii() and text.isdigit():
            return Decimal(text)
        bare = " ".join(text.replace("−", "-").replace("$", "").split())
        negative = NEGATIVE.fullmatch(bare)
        digits = (negative[negative.lastindex or 0] if negative else bare.removeprefix("+")).strip()
        readings = {
            mark: Decimal(f"{re.sub('[^0-9]', '', found['whole']) or 0}.{found['places'] or ''}")
            for mark, pattern in ((".", POINT_NUMBER), (",", COMMA_NUMBER))
            if (found := pattern.fullmatch(digits)) and (found["whole"] or found["places"])
        }
        meant = {number for mark, number in readings.items() if self.decimal_mark in (mark, None)}
        if len(meant) > 1:
            raise BadValue(f"{text!r} can be read two ways; settle it with --decimal point or --decimal comma")
        if not meant:
            other = "comma" if "," in readings else "point"
            raise BadValue(
                f"{text!r} is not a number" + (f"; if it is meant, add --decimal {other}" if readings else "")
            )
        return meant.pop().copy_negate() if negative else meant.pop()

    def date(self, text: str) -> date:
        # A moment's date depends on the utility's time zone, so it is not remembered.
        return (_read_date.__wrapped__ if WITH_ZONE.fullmatch(text) else _read_date)(text, self.day_first)


@lru_cache(maxsize=4096)
def _read_date(text: str, day_first: bool) -> date:
    try:
        day = local_date(datetime.fromisoformat(text)) if WITH_ZONE.fullmatch(text) else _assemble(text, day_first)
    except (ValueError, KeyError, OverflowError):
        try:
            _assemble(text, not day_first)
        except (ValueError, KeyError, OverflowError):
            raise BadValue(f"{text!r} is not a date; write it like 2026-02-05") from None
        order, advice = ("day", "drop") if day_first else ("month", "add")
        raise BadValue(
            f"{text!r} is not a date with the {order} first; if that is meant, {advice} --day-first"
        ) from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise BadValue(f"{text!r} is not between {FIRST_YEAR} and {LAST_YEAR}")
    return day


def _assemble(text: str, day_first: bool) -> date:
    bare = TIME_OF_DAY.sub("", text)
    if re.fullmatch(r"\d{8}", bare):
        return date.fromisoformat(bare)
    first, second, third = re.split(r"[-/., ]+", bare.lower())
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second in MONTHS or (first not in MONTHS and (day_first or bare.count(".") == 2)):
        day, month, year = first, second, third  # Dates with dots are written day first wherever they are used.
    else:
        month, day, year = first, second, third
    if len(year) == 2:
        year = str(2000 + int(year) - (100 if 2000 + int(year) > TWO_DIGIT_YEARS_END else 0))
    return date(int(year), int(month) if month.isdigit() else MONTHS[month], int(day))
