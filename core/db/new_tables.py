"""A migration step for many new tables at once."""

from collections.abc import Sequence

from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations import CreateModel
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


class NewTables(Operation):
    """Creates each table whole, with the fields, indexes, constraints and triggers that `operations` give it.

    They must touch no table that existed before. Django builds all related models anew after every operation, which
    would take most of a new installation's start-up; here it does so once.
    """

    def __init__(self, operations: Sequence[Operation]) -> None:
        self.operations = operations
        self.creations = [each for each in operations if isinstance(each, CreateModel)]

    def describe(self) -> str:
        return f"Create models {', '.join(each.name for each in self.creations)}"

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)
        for operation in self.operations:
            operation.state_forwards(app_label, state)

    def database_forwards(
        self, app_label: str, schema_editor: BaseDatabaseSchemaEditor, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for creation in self.creations:
            creation.database_forwards(app_label, schema_editor, from_state, to_state)

    def database_backwards(
        self, app_label: str, schema_editor: BaseDatabaseSchemaEditor, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for creation in reversed(self.creations):
            creation.database_backwards(app_label, schema_editor, from_state, to_state)
