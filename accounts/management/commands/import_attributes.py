from typing import Any

from accounts.importing import import_attributes
from accounts.layouts import TableImportCommand
from core.files.tables import TableFile
from core.importing import ImportResult


class Command(TableImportCommand):
    help = "Load what rates ask of services: account, attribute, value, and optionally first_day and commodity."
    noun = "attribute"

    def load(self, file: TableFile, options: dict[str, Any]) -> ImportResult:
        return import_attributes(file, dry_run=options["dry_run"])
