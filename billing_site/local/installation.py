"""Starting and stopping what an installation needs."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from billing_site.local import broker, postgres
from billing_site.local.folders import CannotStart, DataFolder
from core.db.locks import held_across_transactions
from core.program import program


def start_services(folder: DataFolder, *, with_broker: bool, durable: bool = True) -> list[str]:
    """Names those that were not running yet."""
    folder.prepare()
    started = []
    with folder.locked():
        if not os.environ.get("DATABASE_URL") and postgres.start(folder, durable=durable):
            started.append("PostgreSQL")
        if with_broker and not os.environ.get("REDIS_URL") and broker.start(folder):
            started.append("broker")
    return started


def stop_services(folder: DataFolder, only: Collection[str] = ("broker", "PostgreSQL")) -> list[str]:
    """Names what was running."""
    if not folder.secret_key:
        return []
    services = {"broker": broker, "PostgreSQL": postgres}
    with folder.locked():
        stopped = [name for name, service in services.items() if name in only and service.stop(folder)]
        if len(only) == len(services):
            shutil.rmtree(folder.sockets, ignore_errors=True)
    return stopped


def migrate_if_needed() -> None:
    """Someone else's server is set up when it is empty, but never upgraded unasked."""
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise CannotStart(f"Cannot reach the database: {error}") from error
    # In the database, since commands on several hosts may start at once.
    with held_across_transactions("migrating"):
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if os.environ.get("DATABASE_URL") and executor.loader.applied_migrations:
            raise CannotStart(f"The database is older than this Meterbook. Back it up, then run `{program()} migrate`.")
        call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def throwaway_installation(*, with_broker: bool = False) -> Iterator[DataFolder]:
    """Points this process, and those it starts, at servers of their own. Enter it before settings are read."""
    with tempfile.TemporaryDirectory(prefix="meterbook-") as scratch:
        folder = DataFolder(Path(scratch).resolve())
        os.environ["METERBOOK_DATA"] = str(folder.path)
        for name in ("DATABASE_URL", "REDIS_URL", "METERBOOK_SECRET_KEY"):
            os.environ.pop(name, None)
        try:
            start_services(folder, with_broker=with_broker, durable=False)
            yield folder
        finally:
            stop_services(folder)
