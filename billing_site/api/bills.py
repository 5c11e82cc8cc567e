"""Bills and bill runs."""

from typing import Any

from django.db import transaction
from django.db.models import Prefetch
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.models import Utility
from billing_site.api.base import Data, Records, on_one, operation
from billing_site.api.filters import an_id, between, filters, text
from billing_site.api.tokens import Scope
from billing_site.api.wire import Amount, AnyAccept, Day, Input, Quantity
from billing_site.documents.bills import bill_letters
from billing_site.web.downloads import pdf_download
from bills.models import Bill, BilledPeriod, BillRun
from bills.runs.driving import hand_to_workers
from bills.runs.lifecycle import approve_run, start_run
from bills.runs.outcome import outcomes_of
from core.refusals import FieldRefusal


class LineSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    kind = serializers.CharField()
    quantity = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    price = serializers.CharField()
    amount = Amount()
    why = serializers.CharField(help_text="The arithmetic, and the clause behind it.")


class BilledPeriodSerializer(serializers.Serializer[Any]):
    service = serializers.IntegerField(source="service_id")
    start = serializers.DateField()
    end = serializers.DateField()
    rate = serializers.CharField(source="detail.rate")
    usage = Quantity()
    unit = serializers.CharField(source="detail.unit", allow_blank=True)
    estimated = serializers.BooleanField()
    charges = Amount()
    lines = LineSerializer(many=True, source="detail.lines")


class BillSerializer(serializers.ModelSerializer[Bill]):
    charges = Amount()
    asked = Amount(help_text="It differs from the charges on an equal payment plan.")
    cancelled = serializers.SerializerMethodField()
    periods = BilledPeriodSerializer(many=True)

    class Meta:
        model = Bill
        fields = [
            "number",
            "account",
            "run",
            "date",
            "start",
            "end",
            "estimated",
            "closing",
            "charges",
            "asked",
            "replaces",
            "cancelled",
            "periods",
        ]

    def get_cancelled(self, bill: Bill) -> bool:
        return hasattr(bill, "cancellation")


class MaybeBill(serializers.Serializer[Any]):
    bill = BillSerializer(allow_null=True)


class Bills(Records):
    queryset = Bill.objects.select_related("cancellation").prefetch_related(
        Prefetch("periods", BilledPeriod.objects.order_by("id"))
    )
    serializer_class = BillSerializer
    filterset_class = filters("Bill", account=an_id("account"), run=an_id("run"), **between("date"))
    account_path = "account"

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, filterset_class=None, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, **_: Any) -> HttpResponse:
        number, utility = self.subject().number, Utility.current()
        return pdf_download(f"bill-{number}", bill_letters([number], utility)[number], utility)


class HeldSerializer(serializers.Serializer[Any]):
    account_number = serializers.CharField()
    reason = serializers.CharField()


class RunSerializer(serializers.ModelSerializer[BillRun]):
    drafted = serializers.IntegerField(source="outcome.drafted")
    billed = serializers.IntegerField(source="outcome.billed")
    charges = Amount(source="outcome.charges")
    held = HeldSerializer(many=True)

    class Meta:
        model = BillRun
        fields = ["id", "date", "status", "bill_date", "drafted", "billed", "charges", "held"]


class NewRunSerializer(Input):
    date = Day(help_text="It takes the accounts that are due by this day.")


class Runs(Records):
    """Workers do the work, so ask again until the status is `drafted` or `issued`."""

    queryset = BillRun.objects.all()
    serializer_class = RunSerializer
    filterset_class = filters("Run", status=text("status"), **between("date"))

    def paginate_queryset(self, queryset: Any) -> Any:
        return _with_outcomes(super().paginate_queryset(queryset) or [])

    def get_object(self) -> Any:
        return _with_outcomes([self.subject()])[0]

    @operation(Scope.BILLING, NewRunSerializer, RunSerializer, status=202)
    def create(self, data: Data) -> Any:
        """Drafts. Nothing is issued until the run is approved."""
        if data["date"] > self.today:
            raise FieldRefusal("date", "This day has not come yet.")
        return _under_way(start_run(data["date"], by=self.user))

    @on_one
    @operation(Scope.BILLING, None, RunSerializer, moves_money=True, status=202)
    def approve(self, data: Data) -> Any:
        return _under_way(approve_run(self.subject().id, self.today, self.user))


def _under_way(run: BillRun) -> Any:
    transaction.on_commit(lambda: hand_to_workers(run))
    return _with_outcomes([run])[0]


def _with_outcomes(runs: Any) -> Any:
    for run, (_, outcome) in zip(runs, outcomes_of(runs), strict=True):
        run.outcome, run.held = (
            outcome,
            [{"account_number": number, "reason": reason} for number, reason in outcome.held],
        )
    return runs
