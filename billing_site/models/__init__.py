from billing_site.models.api import ApiToken, IdempotentRequest
from billing_site.models.customers import CustomerRequest, PortalAccess, WrongCode
from billing_site.models.printing import PrintBatch, PrintPart
from billing_site.models.web import CacheEntry, SearchText, Submission
from billing_site.models.work import CarriedRow, Night

__all__ = [
    "ApiToken",
    "CacheEntry",
    "CarriedRow",
    "CustomerRequest",
    "IdempotentRequest",
    "Night",
    "PortalAccess",
    "PrintBatch",
    "PrintPart",
    "SearchText",
    "Submission",
    "WrongCode",
]
