"""Bill runs: starting one, watching it, reviewing it and approving it."""

from functools import cached_property
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Count, Min, Sum
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.models import Service
from accounts.roles import Right
from billing_site.staff.actions import Action
from billing_site.staff.gate import StaffPage
from billing_site.web.forms import DayField
from billing_site.web.pages import Data, Done, Fields
from billing_site.web.paging import page_of
from billing_site.wording import day
from bills.models import BillRun, Hold
from bills.runs.driving import hand_to_workers
from bills.runs.lifecycle import approve_run, start_run
from bills.runs.outcome import outcome_of, outcomes_of, progress_of
from bills.runs.review import bills_of, review_of
from core.money import ZERO, dollars
from core.refusals import FieldRefusal, Refusal
from core.wording import counted

MOST_LISTED = 50


class _RunsPage(StaffPage):
    needs = Right.SEE_ACCOUNTS
    section = "runs"

    @cached_property
    def run(self) -> BillRun:
        return get_object_or_404(BillRun.objects.select_related("reviewed_by"), id=self.kwargs["run"])


class Runs(_RunsPage):
    template_name = "staff/runs.html"
    title = "Bill runs"

    def context(self) -> dict[str, Any]:
        page = page_of(self.request, BillRun.objects.select_related("reviewed_by").order_by("-date", "-id"))
        coming = Service.objects.filter(account__draft_bill=None, account__hold=None).exclude(next_bill_on=None)
        coming_days = coming.values("next_bill_on").annotate(accounts=Count("account", distinct=True))
        return {"page": page, "runs": outcomes_of(page.rows), "coming": coming_days.order_by("next_bill_on")[:4]}


class Run(_RunsPage):
    template_name = "staff/run.html"
    title = "Bill run"

    def context(self) -> dict[str, Any]:
        run, (done, total) = self.run, progress_of(self.run)
        context = {"title": f"Bill run of {day(run.date)}", "run": run, "done": done, "total": total}
        if run.status in (BillRun.Status.DRAFTING, BillRun.Status.REVIEWED):
            return context | {"is_working": True}
        holds = run.holds.select_related("account__customer").order_by("since", "account")
        return context | {
            "review": review_of(run),
            "holds": holds[:MOST_LISTED],
            "held": holds.count(),
            "passed": outcome_of(run).passed[:MOST_LISTED],
        }


class RunBills(_RunsPage):
    template_name = "staff/run_bills.html"
    title = "All its bills"

    def context(self) -> dict[str, Any]:
        page = page_of(self.request, bills_of(self.run).order_by("pk"))
        return {"title": f"Bills of the run of {day(self.run.date)}", "run": self.run, "page": page}


class Holds(_RunsPage):
    template_name = "staff/holds.html"
    title = "Held accounts"

    def context(self) -> dict[str, Any]:
        return {"page": page_of(self.request, Hold.objects.select_related("account__customer").order_by("since", "pk"))}


class StartRun(Action):
    title = "Start a bill run"
    section = "runs"
    intro = "It drafts a bill for every account whose cycle day has come. Nothing is issued until it is approved."
    button = "Draft the bills"

    def home(self) -> str:
        return reverse("staff:runs")

    def fields(self) -> Fields:
        return {"date": DayField(label="Cycle days and readings through", initial=self.today)}

    def perform(self, data: Data) -> Done:
        if data["date"] > self.today:
            raise FieldRefusal("date", "This day has not come yet.")
        first_due = Service.objects.aggregate(first=Min("next_bill_on"))["first"]
        if first_due is None or first_due > data["date"]:
            first = f" The first is due on {day(first_due)}." if first_due else ""
            raise FieldRefusal("date", f"No account is due by then.{first}")
        return _under_way(start_run(data["date"], by=self.user), "The bills are being drafted.")


class ApproveRun(Action, _RunsPage):
    needs = Right.BILL
    title = "Approve and issue"
    section = "runs"
    intro = "The bills are numbered, dated today and posted. An issued bill can be cancelled, but never changed."
    button = "Issue the bills"

    def home(self) -> str:
        return reverse("staff:run", args=[self.run.id])

    def subject(self) -> str:
        totals = self.run.drafts.aggregate(
            bills=Count("pk"), all=Sum("charges", default=ZERO), due=Sum("asked", default=ZERO)
        )
        bills = counted(totals["bills"], "bill")
        return f"{bills}, charging {dollars(totals['all'])} and asking {dollars(totals['due'])}."

    def fields(self) -> Fields:
        return {"seen": forms.CharField(initial=self.subject(), widget=forms.HiddenInput)}

    def perform(self, data: Data) -> Done:
        if self.run.status == BillRun.Status.DRAFTED and data["seen"] != self.subject():
            raise Refusal("The run has been drafted again since you opened this page. Go back and review it.")
        return _under_way(approve_run(self.run.id, self.today, self.user), "The run is approved.")


def _under_way(run: BillRun, message: str) -> Done:
    transaction.on_commit(lambda: hand_to_workers(run))
    return Done(message, reverse("staff:run", args=[run.id]))
