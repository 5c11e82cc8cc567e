"""Settings for getting from a bill to the money."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.files.schema import Cents, Positive, Schema, misfit
from tariffs.pricing.rulebook.section import Days, Section
from tariffs.pricing.words import CustomerClass, PaymentMethod


class VendorTerms(Schema):
    methods: tuple[Literal["card", "echeck"], ...] = ("card", "echeck")
    limit: Cents | None = None
    fee: Cents = Decimal(0)


class Payments(Section):
    past_due_after_days: Days = 19
    """A debt is past due when more than this many days have gone by since its date."""
    order: Literal["oldest_first", "fees_last"] = "oldest_first"
    """What money pays first. fees_last: bills and other debts oldest first, then fees."""
    returned_charge: Cents = Decimal(0)
    """Added to the account when a payment comes back."""
    returned_charge_methods: tuple[PaymentMethod, ...] = (
        PaymentMethod.CHECK,
        PaymentMethod.ECHECK,
        PaymentMethod.BANK_DEBIT,
        PaymentMethod.LOCKBOX,
    )
    """The kinds of payment that draw that charge."""
    returned_debts_keep_dates: bool = True
    """A returned payment counts as never received. Otherwise it becomes a new debt, dated the day it came back."""
    vendor: dict[CustomerClass, VendorTerms] = {}
    """The card and e-check vendor's `methods`, `limit` a transaction and `fee`, by class. Unlisted: no fee or limit."""


class LateFees(Section):
    enabled: bool = False
    """Charge a fee on each bill that is not paid in full when it falls past due."""
    amount: Cents | None = None
    """A flat fee. Give this or percent."""
    percent: Annotated[Positive, Field(le=100)] | None = None
    """A fee as a percentage of what is left of the bill."""
    at_least: Cents = Decimal(0)
    """The floor for a percent fee."""
    repeat_every_days: Annotated[Days, Field(ge=1)] | None = None
    """Charge again at this interval while the bill is unpaid. Empty: once."""
    on_unpaid_fees: bool = False
    """A bill's own unpaid late fees count as part of what is left of it."""

    @model_validator(mode="after")
    def _one_kind_of_fee(self) -> Self:
        if self.amount is not None and self.percent is not None:
            raise misfit("contradicts amount: a fee is flat or a percentage", "percent")
        if self.enabled and not (self.amount or self.percent):
            raise misfit("needs an amount or a percent", "enabled")
        if self.at_least and self.percent is None:
            raise misfit("is a floor for a percent fee, and percent is not set", "at_least")
        return self
