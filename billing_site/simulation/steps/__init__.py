"""What a story can `do`."""

from billing_site.simulation.stage import Step
from billing_site.simulation.steps import money, programs, service

STEPS: dict[str, type[Step]] = {
    "open": service.Open,
    "add_service": service.AddService,
    "read": service.Read,
    "exchange": service.Exchange,
    "change_rate": service.ChangeRate,
    "bill": service.Bill,
    "close": service.Close,
    "correct": service.Correct,
    "pay": money.Pay,
    "return": money.Return,
    "adjust": money.Adjust,
    "refund": money.Refund,
    **dict.fromkeys(programs.PLAN_REQUESTS, programs.PlanRequest),
    "start_summary": programs.StartSummary,
    "join_summary": programs.JoinSummary,
    "leave_summary": programs.LeaveSummary,
    "cancel_summary": programs.CancelSummary,
    "discontinue_summary": programs.DiscontinueSummary,
    "show": Step,
}
