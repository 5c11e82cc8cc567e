"""One meter's intervals on one local day, as a plain value. No database here."""

import sys
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from enum import Enum, auto
from typing import NamedTuple, Self

from core.clock_hours import HOUR, midnight
from core.periods import DAY

GAP = -1


class Interval(NamedTuple):
    start: int
    """In seconds since 1970."""
    seconds: int
    value: int
    """In millionths of the unit."""


class Entered(Enum):
    NEW = auto()
    ALREADY = auto()
    OVERLAP = auto()


@dataclass(slots=True)
class MeterDay:
    start: int
    seconds: int
    values: "array[int]"
    disputed: set[int] = field(default_factory=set)
    """The places of intervals that were given twice, differently. Each keeps its first value."""
    estimated: set[int] = field(default_factory=set)

    @classmethod
    def empty(cls, day: date, zone: tzinfo, seconds: int) -> Self:
        start = midnight(day, zone)
        return cls(start, seconds, array("q", [GAP]) * ((midnight(day + DAY, zone) - start) // seconds))

    @classmethod
    def unpacked(cls, start: int, seconds: int, packed: bytes, disputed: list[int], estimated: list[int]) -> Self:
        return cls(start, seconds, _little_endian(array("q", bytes(packed))), set(disputed), set(estimated))

    def packed(self) -> bytes:
        return _little_endian(array("q", self.values)).tobytes()

    @property
    def per_hour(self) -> int:
        return HOUR // self.seconds

    def enter(self, interval: Interval, *, replace: bool, is_estimate: bool = False) -> Entered:
        """A real value always displaces an estimate, and never the other way round."""
        first = (interval.start - self.start) // self.seconds
        if interval.seconds != self.seconds:
            self.disputed |= set(range(first, first + max(interval.seconds // self.seconds, 1)))
            return Entered.OVERLAP
        if is_estimate:
            is_new = self.values[first] == GAP or (first in self.estimated and self.values[first] != interval.value)
            if is_new:
                self.values[first] = interval.value
                self.estimated.add(first)
            return Entered.NEW if is_new else Entered.ALREADY
        is_open = self.values[first] == GAP or first in self.estimated or (replace and first in self.disputed)
        if self.values[first] == interval.value and not is_open:
            return Entered.ALREADY
        if is_open or replace:
            self.values[first] = interval.value
            self.estimated.discard(first)
            self.disputed.discard(first)
            return Entered.NEW
        self.disputed.add(first)
        return Entered.OVERLAP

    def intervals(self) -> Iterator[tuple[Interval, bool]]:
        """Those that are known, each with whether it is an estimate."""
        for place, value in enumerate(self.values):
            if value != GAP:
                yield Interval(self.start + place * self.seconds, self.seconds, value), place in self.estimated

    def time_of(self, place: int, zone: tzinfo) -> str:
        return f"{datetime.fromtimestamp(self.start + place * self.seconds, zone):%Y-%m-%d %H:%M}"


def _little_endian(values: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        values.byteswap()
    return values
