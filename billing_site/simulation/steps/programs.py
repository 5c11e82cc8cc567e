"""Steps about the equal payment plan and summary billing."""

import datetime
from collections.abc import Callable

from accounts.models import Account
from accounts.queries import account_numbered
from billing_site.simulation.stage import Identifier, Step
from billing_site.workflows.summaries import add_accounts, start_summary
from bills.plans import joining
from bills.summaries.contracts import SummaryRefusal, cancel_summary, discontinue_summary, remove_account

PLAN_REQUESTS: dict[str, Callable[[Account, datetime.date], object]] = {
    "enroll": joining.enroll,
    "reapply": joining.reapply,
    "request_refund": joining.request_refund,
    "reinstate": joining.reinstate,
    "leave_plan": joining.leave_plan,
}


class PlanRequest(Step):
    def play(self, rulebook: str) -> None:
        PLAN_REQUESTS[self.do](self.the_account(), self.on)


class _WithAccounts(Step):
    accounts: tuple[Identifier, ...]

    def _as_one_customers(self, customer_id: int | None = None) -> list[Account]:
        accounts = [account_numbered(number) for number in self.accounts]
        for account in accounts:
            account.customer_id = customer_id or accounts[0].customer_id
            account.save(update_fields=["customer"])
        return accounts


class StartSummary(_WithAccounts):
    master_day: int

    def play(self, rulebook: str) -> None:
        if self.summary is None:
            raise SummaryRefusal("start_summary needs a summary.")
        start_summary(self._as_one_customers(), self.master_day, self.on, self.summary)


class JoinSummary(_WithAccounts):
    def play(self, rulebook: str) -> None:
        summary = self.the_summary()
        add_accounts(summary, self._as_one_customers(summary.customer_id), self.on)


class LeaveSummary(_WithAccounts):
    def play(self, rulebook: str) -> None:
        for number in self.accounts:
            remove_account(self.the_summary(), account_numbered(number), self.on)


class CancelSummary(Step):
    def play(self, rulebook: str) -> None:
        cancel_summary(self.the_summary(), self.on)


class DiscontinueSummary(Step):
    def play(self, rulebook: str) -> None:
        discontinue_summary(self.the_summary(), self.on)
