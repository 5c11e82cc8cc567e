from typing import Any

from accounts.layouts import TableImportCommand
from core.clock import today
from core.files.tables import TableFile
from core.importing import ImportResult
from payments.importing import import_payments


class Command(TableImportCommand):
    help = "Load payments: account, date, amount, method, reference. All are loaded or none."
    noun = "payment"

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        return import_payments(file, today(), dry_run=options["dry_run"])
