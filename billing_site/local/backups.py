"""A backup is one file: a dump of the whole database as compressed SQL, taken at one instant while work goes on.

It does not hold the secret key, so whoever gets hold of one cannot read the bank numbers in it.
"""

import gzip
import os
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import PIPE
from typing import IO

from django.db import connection
from django.utils.crypto import salted_hmac
from psycopg.conninfo import make_conninfo

from billing_site.local import postgres
from core.refusals import Refusal

MARK = b"-- Meterbook backup, format 1, key "
NO_KEY_NEEDED = b"none"
LAST_WORDS = b"-- End of the Meterbook backup\n"
# Servers before PostgreSQL 17 do not know this setting.
TOO_NEW = b"SET transaction_timeout = 0;\n"
HEADER_LINES = 40


class BackupFailed(Refusal):
    pass


def back_up(path: Path, *, needs_key: bool) -> None:
    if path.exists():
        raise BackupFailed(f"{path} exists already. Choose another name.")
    try:
        # It gets its name only when it is whole.
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".unfinished-") as unfinished:
            with (
                gzip.GzipFile("", "wb", 3, unfinished) as packed,
                _client("pg_dump", "--no-owner", "--no-privileges") as dump,
            ):
                assert dump.stdout
                packed.write(MARK + (_key_mark() if needs_key else NO_KEY_NEEDED) + b"\n")
                shutil.copyfileobj(dump.stdout, packed)
                packed.write(LAST_WORDS)
            unfinished.flush()
            os.fsync(unfinished.fileno())
            path.hardlink_to(unfinished.name)
    except OSError as error:
        raise BackupFailed(f"{path} cannot be written: {error.strerror}.") from None


def restore(path: Path, *, without_key: bool = False) -> None:
    """In one transaction, into a database that has no tables."""
    if connection.introspection.table_names():
        raise BackupFailed("This database is not empty. Restore into a new data folder, or a new database.")
    try:
        with gzip.open(path) as packed:
            _check_heading(packed.readline(200), without_key)
            with _client("psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--output", os.devnull) as loader:
                assert loader.stdin
                with suppress(BrokenPipeError):  # It has failed, and says why.
                    _feed(packed, loader.stdin)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise BackupFailed(f"{path} is damaged, or is no Meterbook backup. Nothing was restored.") from None
    except OSError as error:
        raise BackupFailed(f"{path} cannot be read: {error.strerror}.") from None


def _feed(packed: gzip.GzipFile, loader: IO[bytes]) -> None:
    """Commits only after the file's last byte and its checksum have been read."""
    loader.write(b"BEGIN;\n")
    line = b""
    for number, line in enumerate(packed):
        loader.write(b"" if number < HEADER_LINES and line == TOO_NEW else line)
    if line != LAST_WORDS:
        raise EOFError
    loader.write(b"COMMIT;\nANALYZE;\n")
    loader.flush()


def _check_heading(line: bytes, without_key: bool) -> None:
    if not line.startswith(MARK):
        raise EOFError
    if line.removeprefix(MARK).strip() not in (NO_KEY_NEEDED, _key_mark()) and not without_key:
        raise BackupFailed(
            "This backup has bank numbers that were sealed under another secret key. Put that installation's "
            "secret-key file in the data folder, or set METERBOOK_SECRET_KEY. If the key is lost, add --without-key."
        )


def _key_mark() -> bytes:
    return salted_hmac("meterbook backup", "key", algorithm="sha256").hexdigest()[:16].encode()


@contextmanager
def _client(program: str, *arguments: str) -> Iterator["subprocess.Popen[bytes]"]:
    """The embedded server's own programs also serve for other servers, up to its version."""
    known = connection.get_connection_params()
    given = {name: str(value) for name, value in known.items() if isinstance(value, str | int) and name != "password"}
    command = [str(postgres.programs() / program), *arguments, "--no-password", "--dbname", make_conninfo(**given)]
    environment = os.environ | ({"PGPASSWORD": known["password"]} if "password" in known else {})
    with tempfile.TemporaryFile() as complaints:
        process = subprocess.Popen(command, env=environment, stdin=PIPE, stdout=PIPE, stderr=complaints)
        with suppress(BrokenPipeError), process:
            yield process
        if process.wait():
            complaints.seek(0)
            raise BackupFailed(f"{program} failed: {complaints.read().decode(errors='replace').strip()}")
