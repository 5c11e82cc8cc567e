"""A rulebook: a tariff's billing rules as settings. Each setting's docstring is its entry in the manual."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from core.files.schema import Name, Schema, misfit
from tariffs.pricing.rulebook.arrears import Arrangements, Arrears, Deposits
from tariffs.pricing.rulebook.billing import (
    Checks,
    Corrections,
    Estimates,
    Meters,
    OpeningMinimum,
    Periods,
    ShortService,
    Unmetered,
)
from tariffs.pricing.rulebook.collecting import LateFees, Payments
from tariffs.pricing.rulebook.programs import EqualPayments, SummaryBilling


class Rulebook(Schema):
    name: Annotated[Name, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=40)]
    """What accounts call this rulebook: letters, digits, hyphens and underscores."""
    title: Name
    """The tariff that it stands for."""
    periods: Periods
    meters: Meters = Meters()
    short_service: ShortService = ShortService()
    opening_minimum: OpeningMinimum = OpeningMinimum()
    unmetered: Unmetered = Unmetered()
    checks: Checks = Checks()
    estimates: Estimates = Estimates()
    corrections: Corrections = Corrections()
    payments: Payments = Payments()
    late_fees: LateFees = LateFees()
    arrears: Arrears = Arrears()
    arrangements: Arrangements = Arrangements()
    deposits: Deposits = Deposits()
    equal_payments: EqualPayments = EqualPayments()
    summary_billing: SummaryBilling = SummaryBilling()

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.short_service.under_days and self.opening_minimum.enabled:
            cause = "contradicts opening_minimum.enabled: each sets what a short service pays"
            raise misfit(cause, "short_service", "under_days")
        if self.short_service.under_days and self.unmetered.billed == "in_advance":
            cause = "contradicts unmetered.billed: in_advance, which has its own rule for a short service"
            raise misfit(cause, "short_service", "under_days")
        return self
