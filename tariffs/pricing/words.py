"""The words that rates, rulebooks and accounts share."""

from enum import StrEnum


class Commodity(StrEnum):
    ELECTRIC = "electric"
    GAS = "gas"
    WATER = "water"
    SEWER = "sewer"


class Flow(StrEnum):
    """As the utility sees it."""

    DELIVERED = "delivered"
    RECEIVED = "received"


class Per(StrEnum):
    """What an amount or a block's limit is for."""

    DAY = "day"
    MONTH = "month"
    TWO_MONTHS = "two_months"
    QUARTER = "quarter"
    YEAR = "year"

    @property
    def months(self) -> int:
        return {Per.MONTH: 1, Per.TWO_MONTHS: 2, Per.QUARTER: 3, Per.YEAR: 12}[self]

    @property
    def each(self) -> str:
        return "for two months" if self is Per.TWO_MONTHS else f"a {self}"


class Cycle(StrEnum):
    MONTHLY = "monthly"
    BIMONTHLY = "bimonthly"

    @property
    def months(self) -> int:
        return 2 if self is Cycle.BIMONTHLY else 1


class CustomerClass(StrEnum):
    RESIDENTIAL = "residential"
    SMALL_COMMERCIAL = "small_commercial"
    LARGE_COMMERCIAL = "large_commercial"


class PeriodKind(StrEnum):
    REGULAR = "regular"
    SPECIAL = "special"
    OPENING = "opening"
    CLOSING = "closing"
    WHOLE = "whole"

    @property
    def opens(self) -> bool:
        return self in (PeriodKind.OPENING, PeriodKind.WHOLE)

    @property
    def closes(self) -> bool:
        return self in (PeriodKind.CLOSING, PeriodKind.WHOLE)


class Ground(StrEnum):
    """Why several meters may share one service."""

    RATE = "rate"
    CONVENIENCE = "convenience"


class EstimateSource(StrEnum):
    LAST_YEAR = "last_year"
    LATEST_SPAN = "latest_span"
    EXPECTED_USE = "expected_use"
    NEIGHBORS = "neighbors"


class PaymentMethod(StrEnum):
    CHECK = "check"
    CASH = "cash"
    CARD = "card"
    ECHECK = "echeck"
    BANK_DEBIT = "bank_debit"
    LOCKBOX = "lockbox"

    @property
    def label(self) -> str:
        return "E-check" if self is PaymentMethod.ECHECK else self.replace("_", " ").capitalize()

    @property
    def through_vendor(self) -> bool:
        return self in (PaymentMethod.CARD, PaymentMethod.ECHECK)
