"""A rate: the prices, in dated versions. docs/rates.md describes the file."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from core.files.schema import Date, Name, NotNegative, Number, Positive, Ratio, Schema, misfit
from core.refusals import Refusal
from core.wording import suggestion
from tariffs.pricing.words import Commodity, Cycle

ALL_YEAR = tuple(range(1, 13))


class NoPrices(Refusal):
    """The rate has no version in force on a day that must be priced."""


class BaseCharge(Schema):
    name: Name
    months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)] = ALL_YEAR


class MonthlyAmount(BaseCharge):
    amount: Number | None = None
    by_meter_size: Annotated[dict[Positive, Number], Field(min_length=1)] | None = None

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
    per: Literal["month", "day"] = "month"


class MinimumCharge(MonthlyAmount):
    type: Literal["minimum"]

    @model_validator(mode="after")
    def _not_negative(self) -> Self:
        if any(amount < 0 for amount in (self.amount or 0, *(self.by_meter_size or {}).values())):
            raise ValueError("a minimum cannot be negative")
        return self


class Block(Schema):
    price: Number
    up_to: Positive | None = None


class UsageCharge(BaseCharge):
    type: Literal["usage"]
    blocks: Annotated[tuple[Block, ...], Field(min_length=1)]
    per: Literal["month", "day"] = "month"

    @model_validator(mode="after")
    def _blocks_rise(self) -> Self:
        below = Decimal(0)
        for index, block in enumerate(self.blocks[:-1]):
            if block.up_to is None:
                raise misfit("every block but the last needs up_to", "blocks", index)
            if block.up_to <= below:
                raise misfit(f"must be above the block before, which ends at {below}", "blocks", index, "up_to")
            below = block.up_to
        if self.blocks[-1].up_to is not None:
            raise misfit("the last block takes all the rest, so it has none", "blocks", len(self.blocks) - 1, "up_to")
        return self


class DemandCharge(BaseCharge):
    type: Literal["demand"]
    price: NotNegative


class PercentCharge(BaseCharge):
    type: Literal["percent"]
    percent: Number
    of: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    tax: bool | None = None

    @property
    def is_tax(self) -> bool:
        return self.percent > 0 if self.tax is None else self.tax


Charge = Annotated[
    FixedCharge | UsageCharge | DemandCharge | MinimumCharge | PercentCharge, Field(discriminator="type")
]


class Version(Schema):
    effective: Date
    charges: Annotated[tuple[Charge, ...], Field(min_length=1)]

    def in_season(self, month: int) -> tuple[Charge, ...]:
        return tuple(charge for charge in self.charges if month in charge.months)

    @model_validator(mode="after")
    def _names_are_clear(self) -> Self:
        taken: set[tuple[str, int]] = set()
        bases = {charge.name for charge in self.charges if not isinstance(charge, PercentCharge)}
        for index, charge in enumerate(self.charges):
            seasons = {(charge.name, month) for month in charge.months}
            if seasons & taken:
                raise misfit("another charge has this name in the same months", "charges", index, "name")
            taken |= seasons
            if isinstance(charge, PercentCharge):
                for name in charge.of or ():
                    if name not in bases:
                        cause = f"{name!r} is neither a charge nor an earlier percent charge{suggestion(name, bases)}"
                        raise misfit(cause, "charges", index, "of")
                bases.add(charge.name)
        return self


class Rate(Schema):
    code: Annotated[Name, Field(max_length=40)]
    name: Name
    commodity: Commodity
    unit: Annotated[Name, Field(max_length=20)] | None = None
    usage_step: Positive | None = None
    cycle: Cycle | None = None
    average_month: Ratio | None = None
    versions: Annotated[tuple[Version, ...], Field(min_length=1)]

    def version_on(self, day: date) -> Version:
        in_force = [version for version in self.versions if version.effective <= day]
        if not in_force:
            first = min(version.effective for version in self.versions)
            raise NoPrices(f"Rate {self.code} has no prices for {day}: its first version takes effect on {first}.")
        return max(in_force, key=lambda version: version.effective)

    @model_validator(mode="after")
    def _versions_fit(self) -> Self:
        for earlier, later in pairwise(sorted(version.effective for version in self.versions)):
            if earlier == later:
                raise misfit(f"two versions take effect on {later}", "versions")
        if self.unit is None:
            for version_index, version in enumerate(self.versions):
                for index, charge in enumerate(version.charges):
                    if isinstance(charge, UsageCharge | DemandCharge):
                        cause = f"a {charge.type} charge needs the rate to have a unit"
                        raise misfit(cause, "versions", version_index, "charges", index)
        return self
