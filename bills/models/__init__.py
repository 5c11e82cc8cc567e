from bills.models.adjustments import Adjustment
from bills.models.issued import Bill, BilledPeriod, BillNumbers, Cancellation
from bills.models.plans import Plan, PlanChange
from bills.models.runs import Batch, BillRun, DraftBill, Hold
from bills.models.studies import RateStudy
from bills.models.summaries import Membership, Statement, Summary, SummaryBill

__all__ = [
    "Adjustment",
    "Batch",
    "Bill",
    "BillNumbers",
    "BillRun",
    "BilledPeriod",
    "Cancellation",
    "DraftBill",
    "Hold",
    "Membership",
    "Plan",
    "PlanChange",
    "RateStudy",
    "Statement",
    "Summary",
    "SummaryBill",
]
