from bills.models.issued import Bill, BilledPeriod, BillNumbers, Cancellation
from bills.models.runs import Batch, BillRun, DraftBill, Hold

__all__ = ["Batch", "Bill", "BillNumbers", "BillRun", "BilledPeriod", "Cancellation", "DraftBill", "Hold"]
