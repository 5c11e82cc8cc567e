from django.urls import include, path
from django.views.generic import RedirectView

from billing_site.staff.setup_tables import site
from billing_site.web import views

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="staff:today")),
    path("logo.png", views.logo, name="logo"),
    path("account/", include("allauth.urls")),
    path("staff/tables/", site.urls),
    path("staff/", include("billing_site.staff.urls")),
]
