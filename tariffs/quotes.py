"""Answers "what would this cost?" with no database."""

from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import field_validator, model_validator

from core.files.documents import Document
from core.files.schema import Date, NotNegative, Positive, Schema, misfit
from core.periods import Period
from tariffs.files import read_rate, read_rulebook
from tariffs.pricing.engine import Price, price
from tariffs.pricing.rates import Rate
from tariffs.pricing.terms import Supply, Terms
from tariffs.pricing.words import Cycle, Ground, PeriodKind


class QuoteRequest(Schema):
    rulebook: str
    rate: Rate
    start: Date
    end: Date
    usage: NotNegative | None = None
    demand: NotNegative | None = None
    cycle: Cycle = Cycle.MONTHLY
    kind: PeriodKind = PeriodKind.REGULAR
    meter_sizes: tuple[Positive, ...] = ()
    combined: Ground = Ground.CONVENIENCE
    temporary: bool = False

    @field_validator("rulebook")
    @classmethod
    def _could_be_a_path(cls, name: str) -> str:
        if not name.isprintable():
            raise ValueError("is not a name or a path")
        return name

    @model_validator(mode="after")
    def _can_be_priced(self) -> Self:
        if self.end <= self.start:
            raise misfit(f"must be after the start, {self.start}", "end")
        if self.usage is None and self.rate.unit:
            raise misfit(f"is required: rate {self.rate.code} is metered in {self.rate.unit}", "usage")
        return self


class Quoter:
    """Reads each rate and rulebook file once, however many requests name it."""

    def __init__(self) -> None:
        self._rate = cache(read_rate)
        self._rulebook = cache(read_rulebook)

    def quote(self, document: Document) -> Price:
        if isinstance(document.content, dict):
            content = {name: value for name, value in document.content.items() if value is not None}
            if isinstance(content.get("rate"), str) and content["rate"].isprintable():
                content["rate"] = self._rate(Path(content["rate"]))
            document = Document(document.source, content)
        asked = document.read_as(QuoteRequest)
        terms = Terms(
            self._rulebook(asked.rulebook),
            (Supply(asked.rate, asked.meter_sizes),),
            Period(asked.start, asked.end),
            asked.cycle,
            asked.kind,
            asked.temporary,
            asked.combined,
        )
        return price(terms, asked.usage or Decimal(0), asked.demand)


def as_json(quoted: Price) -> dict[str, Any]:
    return {"total": str(quoted.total), "lines": [line.as_json() for line in quoted.lines]}
