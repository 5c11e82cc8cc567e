from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from billing_site.api import accounts, arrears, bank, bills, meters, money, programs, rates, reports
from billing_site.api.errors import not_found

ENDPOINTS = {
    "customers": accounts.Customers,
    "accounts": accounts.Accounts,
    "services": accounts.Services,
    "meters": meters.Meters,
    "readings": meters.Readings,
    "rates": rates.Rates,
    "quotes": rates.Quotes,
    "bills": bills.Bills,
    "runs": bills.Runs,
    "payments": money.Payments,
    "entries": money.Entries,
    "plans": programs.Plans,
    "summaries": programs.Summaries,
    "mandates": bank.Mandates,
    "debits": bank.Debits,
    "cases": arrears.Cases,
    "protections": arrears.Protections,
    "arrangements": arrears.Arrangements,
    "deposits": arrears.Deposits,
    "write-offs": arrears.WriteOffs,
    "closings": reports.Closings,
    "reports": reports.Reports,
}
router = SimpleRouter()
for prefix, endpoint in ENDPOINTS.items():
    router.register(prefix, endpoint, basename=prefix)

# The schema and its page hold no data, so they are open to all.
urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html"),
        name="api-docs",
    ),
    path("v1/", include(router.urls)),
    re_path("^v1/", not_found),
]
