"""What a bill run is measured against: writing its rows and nothing else, and another system."""

import shlex
import shutil
import subprocess
import time
from pathlib import Path

import psycopg
from psycopg import sql

from billing_site.local import postgres
from billing_site.local.folders import DataFolder

WRITTEN = ("bills_billrun", "ledger_entry", "ledger_posting", "bills_bill", "bills_billedperiod", "accounts_notice")


def _connect(database: str = "postgres", *, autocommit: bool = True) -> "psycopg.Connection[object]":
    return psycopg.connect(postgres.url(DataFolder.current()), dbname=database, autocommit=autocommit)


def keep_a_copy_of_the_database() -> None:
    with _connect("template1") as server:
        server.execute("CREATE DATABASE before_the_run TEMPLATE postgres STRATEGY FILE_COPY")


def time_bare_copy(folder: Path, run_seconds: float) -> None:
    """The rows of the first run go from files into the database as it was before, with the same constraints."""
    with _connect() as database:
        for table in WRITTEN:
            statement = sql.SQL("COPY {} TO STDOUT").format(sql.Identifier(table))
            with database.cursor().copy(statement) as rows, (folder / table).open("wb") as file:
                file.writelines(rows)
    started = time.perf_counter()
    with _connect("before_the_run", autocommit=False) as database:
        for table in WRITTEN:
            statement = sql.SQL("COPY {} FROM STDIN").format(sql.Identifier(table))
            with database.cursor().copy(statement) as copy, (folder / table).open("rb") as source:
                shutil.copyfileobj(source, copy)
    seconds = time.perf_counter() - started
    print(
        f"{'a bare COPY of its rows':<34}{seconds:>8.1f} s; the run took {run_seconds / seconds:.1f} times that",
        flush=True,
    )
    with _connect() as server:
        server.execute("DROP DATABASE before_the_run")


def time_peer(command: str, our_rate: float) -> None:
    words = [word.replace("{url}", postgres.url(DataFolder.current())) for word in shlex.split(command)]
    rate = float(
        subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1].split()[0]
    )
    print(f"{'the peer':<44}{rate:>10.1f} a second; ours is {our_rate / rate:.0f} times that", flush=True)
