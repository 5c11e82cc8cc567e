from billing_site.models.customers import CustomerRequest, PortalAccess, WrongCode
from billing_site.models.printing import PrintBatch, PrintPart
from billing_site.models.web import CacheEntry, SearchText, Submission
from billing_site.models.work import CarriedRow, Night

__all__ = [
    "CacheEntry",
    "CarriedRow",
    "CustomerRequest",
    "Night",
    "PortalAccess",
    "PrintBatch",
    "PrintPart",
    "SearchText",
    "Submission",
    "WrongCode",
]
