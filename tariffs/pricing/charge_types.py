"""The types of charge that a rate can have. docs/rates.md describes them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from core.files.schema import Name, NotNegative, Number, Place, Positive, Schema, misfit
from tariffs.pricing.figures import Figure, Key, Word, key_of, names_used
from tariffs.pricing.hours import Hours
from tariffs.pricing.words import Flow, Per

Figures = dict[Place, Decimal | str | None]

ALL_YEAR = tuple(range(1, 13))
Month = Annotated[int, Field(ge=1, le=12)]
Months = Annotated[tuple[Month, ...], Field(min_length=1)]


class BaseCharge(Schema):
    name: Name
    months: Months = ALL_YEAR
    when: dict[Word, Key] | None = None
    """Only for services that have all these attributes."""
    unless: dict[Word, Key] | None = None
    """Not for services that have any of these."""

    def applies_to(self, attributes: Mapping[str, str]) -> bool:
        def hold(conditions: dict[str, str] | None) -> Iterator[bool]:
            for name, wanted in (conditions or {}).items():
                yield key_of(name, attributes.get(name, "no")) == key_of(name, wanted)

        return all(hold(self.when)) and not any(hold(self.unless))

    def figures(self) -> Figures:
        return {}

    def names(self) -> set[str]:
        """Those that its formulas use."""
        return set().union(*map(names_used, self.figures().values()))


class MonthlyAmount(BaseCharge):
    amount: Figure | None = None
    by_meter_size: Annotated[dict[Positive, Number], Field(min_length=1)] | None = None
    per: Per = Per.MONTH

    def figures(self) -> Figures:
        return {("amount",): self.amount}

    @field_validator("by_meter_size", mode="wrap")
    @classmethod
    def _each_size_once(cls, given: Any, read: Any) -> Any:
        sizes = read(given)
        if sizes and len(sizes) != len(given):
            raise ValueError("lists one size twice")
        return sizes

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.amount is None) == (self.by_meter_size is None):
            raise ValueError("give either amount or by_meter_size")
        return self


class FixedCharge(MonthlyAmount):
    type: Literal["fixed"]


class MinimumCharge(MonthlyAmount):
    type: Literal["minimum"]

    @model_validator(mode="after")
    def _not_negative(self) -> Self:
        if any(map(_is_negative, (self.amount, *(self.by_meter_size or {}).values()))):
            raise ValueError("a minimum cannot be negative")
        return self


class Block(Schema):
    price: Figure
    up_to: Figure | None = None


Blocks = Annotated[tuple[Block, ...], Field(min_length=1)]


class MeteredCharge(BaseCharge):
    per: Per = Per.MONTH
    hours: Hours | None = None

    @property
    def steps(self) -> tuple[Block, ...]:
        raise NotImplementedError

    def figures(self) -> Figures:
        return {("blocks", index, name): figure for index, block in enumerate(self.steps) for name, figure in block}


class UsageCharge(MeteredCharge):
    type: Literal["usage"]
    blocks: Blocks
    flow: Flow = Flow.DELIVERED
    quantity: Figure | None = None
    """What is priced, if not the use itself: `0.85 * usage`."""
    unit: Annotated[Name, Field(max_length=20)] | None = None
    """Of that quantity, if it is not the rate's."""

    @property
    def steps(self) -> tuple[Block, ...]:
        return self.blocks

    def figures(self) -> Figures:
        return super().figures() | {("quantity",): self.quantity}

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.unit and self.quantity is None:
            raise misfit("needs a quantity, which turns the use into that unit", "unit")
        _check_blocks_rise(self.blocks)
        return self


class DemandCharge(MeteredCharge):
    type: Literal["demand"]
    price: Figure | None = None
    blocks: Blocks | None = None

    @property
    def steps(self) -> tuple[Block, ...]:
        return self.blocks or (Block(price=self.price or Decimal(0)),)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if (self.price is None) == (self.blocks is None):
            raise ValueError("give either price or blocks")
        if _is_negative(self.price):
            raise misfit("cannot be negative", "price")
        _check_blocks_rise(self.steps)
        return self


class PercentCharge(BaseCharge):
    type: Literal["percent"]
    percent: Figure
    of: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    tax: bool | None = None

    def figures(self) -> Figures:
        return {("percent",): self.percent}


class CreditBank(BaseCharge):
    """Net metering: what is received comes off what is delivered, and any excess is kept for later bills."""

    type: Literal["net_metering"]
    price: NotNegative
    """Paid for each unit in the bank when it is settled."""
    settles_in: Month | None = None
    """Each year at the end of this month. The bank is always settled when service ends."""


Charge = Annotated[
    FixedCharge | UsageCharge | DemandCharge | MinimumCharge | PercentCharge | CreditBank, Field(discriminator="type")
]


def credits_received(charge: Charge) -> bool:
    return isinstance(charge, CreditBank) or (isinstance(charge, UsageCharge) and charge.flow is Flow.RECEIVED)


def _is_negative(figure: Decimal | str | None) -> bool:
    return isinstance(figure, Decimal) and figure < 0


def _check_blocks_rise(blocks: tuple[Block, ...]) -> None:
    below = Decimal(0)
    for index, block in enumerate(blocks[:-1]):
        if block.up_to is None:
            raise misfit("every block but the last needs up_to", "blocks", index)
        if isinstance(block.up_to, Decimal):
            if block.up_to <= below:
                raise misfit(f"must be above the block before, which ends at {below}", "blocks", index, "up_to")
            below = block.up_to
    if blocks[-1].up_to is not None:
        raise misfit("the last block takes all the rest, so it has none", "blocks", len(blocks) - 1, "up_to")
