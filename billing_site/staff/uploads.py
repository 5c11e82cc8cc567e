"""Loading a file: first a dry run to look at, then the real thing."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify

from accounts.roles import Right
from billing_site.carrying_over import rows as account_rows
from billing_site.carrying_over.importing import import_accounts
from billing_site.staff.gate import StaffPage
from billing_site.web.pages import Data, Fields
from core.files.tables import Column, Table, TableFile
from core.importing import ImportResult, all_or_nothing
from core.refusals import Refusal
from meters import importing as reads
from payments import importing as payments
from tariffs.files import read_rulebook
from tariffs.loading import import_rates, store_rulebook

KEPT_SECONDS = 24 * 3600
SAMPLE_ROWS = 8


@dataclass
class Report:
    summary: str
    notes: Sequence[str] = ()
    headings: Sequence[str] = ()
    sample: Sequence[Sequence[object]] = ()


class Upload(StaffPage):
    template_name = "staff/upload.html"
    intro: str
    leads_to: str

    def option_fields(self) -> Fields:
        return {}

    def load(self, path: Path, options: Data, *, dry_run: bool) -> Report:
        raise NotImplementedError

    def context(self) -> dict[str, Any]:
        return {"form": self._form()}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self._form(request.POST, request.FILES)
        context: dict[str, Any] = {}
        if form.is_valid():
            data = form.cleaned_data
            token = self._keep(data["file"]) if data["file"] else data["kept"]
            path = next(self._folder(token).glob("*"), None) if token else None
            confirmed = "load" in request.POST
            if path is None:
                form.add_error("file", "That file has been loaded already." if confirmed else "Choose a file.")
            else:
                form.data = {**request.POST.dict(), "kept": token}
                context = self._try(path, data, dry_run=not confirmed) | {"file_name": path.name}
                if confirmed and "report" in context:
                    shutil.rmtree(path.parent, ignore_errors=True)
                    messages.success(request, context["report"].summary)
                    return redirect(f"staff:{self.leads_to}")
        return self.render_to_response(self.get_context_data(form=form, **context))

    def _try(self, path: Path, options: Data, *, dry_run: bool) -> dict[str, Any]:
        try:
            return {"report": self.load(path, options, dry_run=dry_run)}
        except Refusal as refusal:
            return {"problems": str(refusal).replace(f"{path}: ", "").splitlines()}

    def _form(self, data: Any = None, files: Any = None) -> forms.Form:
        form = forms.Form(data, files, label_suffix="")
        kept = forms.UUIDField(required=False, widget=forms.HiddenInput)
        form.fields = {
            "file": forms.FileField(required=False, allow_empty_file=True),
            "kept": kept,
            **self.option_fields(),
        }
        return form

    def _folder(self, token: UUID) -> Path:
        return Path(settings.DATA_DIR) / "uploads" / f"{self.user.id}-{token}"

    def _keep(self, upload: "UploadedFile[bytes]") -> UUID:
        folder = self._folder(token := uuid4())
        folder.mkdir(parents=True)
        for abandoned in folder.parent.iterdir():
            if abandoned.stat().st_mtime < time.time() - KEPT_SECONDS:
                shutil.rmtree(abandoned, ignore_errors=True)
        with (
            (folder / (slugify(Path(upload.name or "").stem)[:80] or "file"))
            .with_suffix(_suffix(upload))
            .open("wb") as kept
        ):
            shutil.copyfileobj(upload, kept)
        return token


def _suffix(upload: "UploadedFile[bytes]") -> str:
    letters = slugify(Path(upload.name or "").suffix)[:10]
    return f".{letters}" if letters else ""


class TableUpload(Upload):
    noun: str
    columns: Sequence[Column]

    def run(self, file: TableFile, options: Data, *, dry_run: bool) -> ImportResult:
        raise NotImplementedError

    def option_fields(self) -> Fields:
        marks = [("", "Work it out"), (".", "A point: 1,234.50"), (",", "A comma: 1.234,50")]
        return {
            "day_first": forms.BooleanField(label="Dates have the day first: 5/2/2026 is 5 February", required=False),
            "decimal": forms.ChoiceField(label="Decimal mark", choices=marks, required=False),
        }

    def load(self, path: Path, options: Data, *, dry_run: bool) -> Report:
        file = TableFile(path, options["day_first"], options["decimal"] or None)
        result = self.run(file, options, dry_run=dry_run)
        rows = next(Table(file, self.columns).chunks(), [])[:SAMPLE_ROWS]
        headings = [column.name for column in self.columns if any(column.name in row.cells for row in rows)]
        sample = [[row.line, *(row.cells.get(name, "") for name in headings)] for row in rows]
        return Report(result.told(self.noun, dry_run=dry_run), result.warnings, ["line", *headings], sample)


class UploadReadings(TableUpload):
    needs = Right.READ_METERS
    title = "Upload readings"
    section = "readings"
    intro = "A table with the columns meter, date and reading, and perhaps demand and source."
    noun, columns, leads_to = "reading", reads.COLUMNS, "route"

    def option_fields(self) -> Fields:
        label = "Replace readings of the same day that no bill has used"
        return super().option_fields() | {"replace": forms.BooleanField(label=label, required=False)}

    def run(self, file: TableFile, options: Data, *, dry_run: bool) -> ImportResult:
        return reads.import_reads(file, self.today, replace=options["replace"], dry_run=dry_run, by=self.user)


class UploadPayments(TableUpload):
    needs = Right.TAKE_PAYMENTS
    title = "Upload payments"
    section = "payments"
    intro = "A table with the columns account, date and amount, and perhaps method and reference."
    noun, columns, leads_to = "payment", payments.COLUMNS, "payments"

    def run(self, file: TableFile, options: Data, *, dry_run: bool) -> ImportResult:
        return payments.import_payments(file, self.today, dry_run=dry_run, by=self.user)


class UploadAccounts(TableUpload):
    needs = Right.BILL
    title = "Upload accounts"
    section = "accounts"
    intro = "A table from your earlier system, with a row for each service, its last reading and its balance."
    noun, columns, leads_to = "row", account_rows.COLUMNS, "today"

    def option_fields(self) -> Fields:
        meanings = [("", "Ask me"), ("each-service", "Add them up"), ("repeated", "Take it once")]
        label = "If several rows of one account have a balance"
        return super().option_fields() | {"balances": forms.ChoiceField(label=label, choices=meanings, required=False)}

    def run(self, file: TableFile, options: Data, *, dry_run: bool) -> ImportResult:
        return import_accounts(file, self.today, balances=options["balances"] or None, dry_run=dry_run)


class UploadRate(Upload):
    needs = Right.SET_UP
    title = "Upload a rate"
    section = "rates"
    intro = "A rate file, in YAML or JSON."
    leads_to = "rates"

    def load(self, path: Path, options: Data, *, dry_run: bool) -> Report:
        return Report(" ".join(import_rates([path], dry_run=dry_run)))


class UploadRulebook(UploadRate):
    title = "Upload a rulebook"
    intro = "A rulebook file, in YAML or JSON. One with the name of a rulebook in use revises it, for later bills."

    def load(self, path: Path, options: Data, *, dry_run: bool) -> Report:
        rulebook = read_rulebook(str(path))
        with all_or_nothing(dry_run=dry_run):
            return Report(f"{rulebook.name}: {store_rulebook(rulebook)[1]}")
