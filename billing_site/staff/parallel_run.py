"""Another system's bills beside our drafts."""

from pathlib import Path
from typing import Any

from django.http import HttpRequest

from accounts.roles import Right
from billing_site.staff.table_uploads import TableUpload
from billing_site.staff.uploads import Report
from billing_site.web.downloads import csv_download
from billing_site.web.pages import Data
from bills import parallel
from core.files.tables import TableFile
from core.wording import counted


class ParallelRun(TableUpload):
    template_name = "staff/parallel_run.html"
    needs = Right.BILL
    title = "Compare with old bills"
    section = "runs"
    intro = (
        "Draft a run, and then upload your earlier system's bills for the same cycle: a table with the columns "
        "account, end and charges, and perhaps start and usage. Nothing is changed."
    )
    columns, leads_to = parallel.COLUMNS, "runs"
    comparison: parallel.Comparison | None = None

    def load(self, path: Path, options: Data, *, dry_run: bool) -> Report:
        self.comparison = parallel.compare_bills(TableFile(path, self.layout(options, dry_run=False)))
        self.groups, rows = self.comparison.by_cause(), self.comparison.rows
        same = sum(row.cause is parallel.Cause.SAME for row in rows)
        return Report(f"{same:,} of {counted(len(rows), 'bill')} agree to the cent", self.comparison.notes)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        page = super().post(request, *args, **kwargs)
        wants_file = "download" in request.POST
        return csv_download("parallel-run", *self.comparison.table()) if wants_file and self.comparison else page
