"""A form that makes one business call.

One that moves money is first carried out and rolled back, so what the clerk reviews is what the real operation did.
If the result differs by the time that it is confirmed, it is shown again instead of being kept.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.roles import Right
from billing_site.models import Submission
from billing_site.staff.effects import effect_of, fingerprint
from billing_site.staff.gate import StaffPage
from billing_site.web.forms import show_refusal
from core.refusals import Refusal
from ledger.posting import watch_entries

Fields = dict[str, forms.Field]
Data = dict[str, Any]


@dataclass
class Done:
    message: str
    leads_to: str = ""
    notes: list[str] = field(default_factory=list)


class Action(StaffPage):
    template_name = "staff/action.html"
    needs = Right.BILL
    intro = ""
    button = ""
    moves_money = False

    def fields(self) -> Fields:
        return {}

    def perform(self, data: Data) -> Done:
        raise NotImplementedError

    def home(self) -> str:
        return reverse("staff:today")

    def subject(self) -> str:
        """What the action is done to."""
        return ""

    @property
    def back(self) -> str:
        wanted = self.request.GET.get("next", "")
        return wanted if wanted.startswith("/staff/") and wanted.isprintable() else self.home()

    @cached_property
    def token(self) -> UUID:
        if self.request.method != "POST":
            return uuid4()
        try:
            return UUID(self.request.POST.get("submission", ""))
        except ValueError:
            raise BadRequest("The form has no submission token.") from None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._show(self._form(initial=request.GET.dict()))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Before the form is judged, because doing it may have changed what is valid.
        if earlier := Submission.objects.filter(token=self.token).first():
            return self._after(earlier)
        form = self._form(data=request.POST, files=request.FILES)
        if form.is_valid() and "change" not in request.POST:
            try:
                return self._carry_out(form)
            except Refusal as refusal:
                show_refusal(form, refusal)
        return self._show(form)

    @transaction.atomic
    def _carry_out(self, form: forms.Form) -> HttpResponse:
        submission, is_new = Submission.objects.get_or_create(token=self.token, defaults={"by": self.user})
        if not is_new:
            return self._after(submission)
        with watch_entries() as posted:
            done = self.perform(form.cleaned_data)
        submission.leads_to = done.leads_to or self.back
        if self.moves_money:
            effect = effect_of(posted, self.today) | {"notes": done.notes}
            if (reviewed := self.request.POST.get("reviewed")) != fingerprint(effect):
                response = self._review(form, effect, has_changed=reviewed is not None)
                transaction.set_rollback(True)
                return response
            submission.receipt = effect | {"title": self.title, "message": done.message}
        else:
            messages.success(self.request, " ".join([done.message, *done.notes]))
        submission.save()
        return self._after(submission)

    def _form(self, **options: Any) -> forms.Form:
        form = forms.Form(label_suffix="", **options)
        form.fields = self.fields()
        return form

    def _show(self, form: forms.Form) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form))

    def _review(self, form: forms.Form, effect: Data, *, has_changed: bool) -> HttpResponse:
        typed = [(name, value) for name in form.fields for value in self.request.POST.getlist(name)]
        context = {"effect": effect, "fingerprint": fingerprint(effect), "has_changed": has_changed, "typed": typed}
        return render(self.request, "staff/review.html", self.get_context_data(answers=_answers(form), **context))

    def _after(self, submission: Submission) -> HttpResponse:
        return redirect("staff:receipt", submission.token) if submission.receipt else redirect(submission.leads_to)


def _answers(form: forms.Form) -> list[tuple[str, str]]:
    answers = []
    for each in form:
        if (value := each.value()) and not each.is_hidden:
            names = {str(key): str(label) for key, label in getattr(each.field, "choices", ())}
            chosen = [names.get(str(item), str(item)) for item in (value if isinstance(value, list) else [value])]
            answers.append((str(each.label), "Yes" if value is True else "; ".join(chosen)))
    return answers


class Receipt(StaffPage):
    template_name = "staff/receipt.html"
    needs = Right.SEE_ACCOUNTS
    title = "Receipt"

    def context(self) -> dict[str, Any]:
        return {"submission": get_object_or_404(Submission, token=self.kwargs["token"], receipt__isnull=False)}
