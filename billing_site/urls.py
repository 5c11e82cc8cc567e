from django.urls import include, path
from django.views.i18n import set_language

from billing_site.portal.paying import webhook
from billing_site.staff.setup_tables import site
from billing_site.web import views

urlpatterns = [
    path("", include("billing_site.portal.urls")),
    path("language/", set_language, name="set_language"),
    path("webhooks/payments/", webhook, name="webhook"),
    path("logo.png", views.logo, name="logo"),
    path("api/", include("billing_site.api.urls")),
    path("account/", include("allauth.urls")),
    path("staff/tables/", site.urls),
    path("staff/", include("billing_site.staff.urls")),
]
