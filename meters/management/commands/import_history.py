from typing import Any

from accounts.layouts import TableImportCommand
from core.files.tables import TableFile
from core.importing import ImportResult
from meters.past_use import import_history


class Command(TableImportCommand):
    help = "Load use from before the accounts were carried over: meter, start, end, usage. All are loaded or none."
    noun = "period"

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        return import_history(file, dry_run=options["dry_run"])
