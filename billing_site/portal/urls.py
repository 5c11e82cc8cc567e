from django.urls import path

from billing_site.portal import accounts, asking, bank, intervals, paying, plans, signing_up, summaries, tokens
from billing_site.web.pages import routes

app_name = "portal"

urlpatterns = [
    path("", accounts.Home.as_view(), name="home"),
    path("tokens/", tokens.Tokens.as_view(), name="tokens"),
    path("sign-up/", signing_up.sign_up, name="sign_up"),
    *routes(
        "accounts/<int:account>/",
        ("", accounts.Overview, "account"),
        ("bills/", accounts.Bills, "bills"),
        ("bills/<int:bill>/", accounts.BillPage, "bill"),
        ("bills/<int:bill>.pdf", accounts.BillPdf, "bill_pdf"),
        ("bills/<int:bill>/why/", accounts.Why, "why"),
        ("use/", accounts.Usage, "usage"),
        ("use.csv", accounts.UsageCsv, "usage_csv"),
        ("use/<int:service>/", intervals.Intervals, "intervals"),
        ("use/<int:service>.xml", intervals.GreenButton, "green_button"),
        ("payments/", accounts.Payments, "payments"),
        ("pay/", paying.PayAccount, "pay"),
        ("autopay/", bank.AutopayPage, "autopay"),
        ("autopay/start/", bank.StartAutopay, "start_autopay"),
        ("autopay/stop/", bank.StopAutopay, "stop_autopay"),
        ("installments/", bank.Arrange, "arrange"),
        ("reading/", asking.ReportReading, "reading"),
        ("details/", asking.Details, "details"),
        ("start/", asking.StartService, "start"),
        ("stop/", asking.StopService, "stop"),
        ("summary/", asking.AskForSummary, "ask_for_summary"),
        ("refund/", asking.AskForRefund, "refund"),
        ("plan/", plans.PlanPage, "plan"),
        ("plan/join/", plans.Join, "join_plan"),
        ("plan/renew/", plans.Renew, "renew_plan"),
        ("plan/refund/", plans.RefundAtSettlement, "plan_refund"),
        ("plan/reinstate/", plans.Reinstate, "reinstate_plan"),
        ("plan/leave/", plans.Leave, "leave_plan"),
    ),
    *routes(
        "summaries/<int:summary>/",
        ("", summaries.Overview, "summary"),
        ("statements/<int:statement>/", summaries.StatementPage, "statement"),
        ("statements/<int:statement>.pdf", summaries.StatementPdf, "statement_pdf"),
        ("pay/", paying.PaySummary, "pay_summary"),
        ("end/", summaries.GiveNotice, "end_summary"),
    ),
    *routes(
        "payments/<uuid:attempt>/",
        ("", paying.AttemptPage, "attempt"),
        ("checkout/", paying.Checkout, "checkout"),
        ("sandbox/", paying.SandboxPage, "sandbox"),
    ),
]
