from payments.models.online import Attempt
from payments.models.received import (
    LONGEST_REFERENCE,
    Application,
    BankDeposit,
    DepositedPayment,
    LateFee,
    Payment,
    RefundCheck,
    Return,
    Waiver,
)

__all__ = [
    "LONGEST_REFERENCE",
    "Application",
    "Attempt",
    "BankDeposit",
    "DepositedPayment",
    "LateFee",
    "Payment",
    "RefundCheck",
    "Return",
    "Waiver",
]
