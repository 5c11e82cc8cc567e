"""Who gets into the portal, and which accounts are theirs. What is not theirs is simply not found."""

from functools import cached_property
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.models import Account, User
from billing_site.web.pages import Data, FormPage, Page
from bills.models import Membership, Summary
from tariffs.catalog import Catalog
from tariffs.pricing.rulebook import Rulebook


def summaries_of(user: User) -> QuerySet[Summary]:
    """A statement shows every account, so the customer must have proved each."""
    members = Membership.objects.filter(
        Q(left_on=None) | Q(summary__ended=True, left_on=F("summary__ends_on")), summary=OuterRef("id")
    )
    mine = Q(account__in=user.portal_access.values("account"))
    return Summary.objects.filter(Exists(members.filter(mine)), ~Exists(members.exclude(mine))).order_by("number")


class PortalPage(Page):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if self.user.role:
            return redirect("staff:today")
        self.check_owner()
        return super().dispatch(request, *args, **kwargs)

    def check_owner(self) -> None:
        """Raises Http404 if the address names something that is not this customer's."""

    def accounts(self) -> QuerySet[Account]:
        return Account.objects.filter(portal_access__user=self.user).select_related("customer").order_by("number")

    def summaries(self) -> QuerySet[Summary]:
        return summaries_of(self.user)


class AccountPage(PortalPage):
    account: Account

    def check_owner(self) -> None:
        self.account = get_object_or_404(self.accounts(), id=self.kwargs["account"])

    @cached_property
    def rulebook(self) -> Rulebook:
        return Catalog().rulebook(self.account.rulebook_id)

    def get_context_data(self, **extra: Any) -> Data:
        return super().get_context_data(account=self.account, **extra)


class SummaryPage(PortalPage):
    summary: Summary

    def check_owner(self) -> None:
        self.summary = get_object_or_404(self.summaries(), id=self.kwargs["summary"])

    def get_context_data(self, **extra: Any) -> Data:
        return super().get_context_data(summary=self.summary, **extra)


class AccountForm(FormPage, AccountPage):
    template_name = "portal/form.html"

    def home(self) -> str:
        return reverse("portal:account", args=[self.account.id])


class SummaryForm(FormPage, SummaryPage):
    template_name = "portal/form.html"

    def home(self) -> str:
        return reverse("portal:summary", args=[self.summary.id])
