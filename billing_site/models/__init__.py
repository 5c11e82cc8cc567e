from billing_site.models.web import CacheEntry, SearchText, Submission
from billing_site.models.work import CarriedRow, Night

__all__ = ["CacheEntry", "CarriedRow", "Night", "SearchText", "Submission"]
