"""Running the real commands, and timing them."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from celery import current_app

from billing_site.local import broker, postgres
from billing_site.local.folders import DataFolder
from billing_site.local.installation import start_services

PROJECT = Path(__file__).resolve().parent.parent
MANAGE = [sys.executable, str(PROJECT / "manage.py")]


def quietly(*arguments: object) -> None:
    subprocess.run([*MANAGE, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def timed(name: str, rows: int, *arguments: object) -> float:
    """The time includes the command's start-up. The memory is that of its largest process."""
    started = time.perf_counter()
    process = subprocess.Popen([*MANAGE, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert process.stderr
    warnings = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{name} failed:\n{warnings}")
    print(f"{name:<34}{seconds:>8.1f} s{rows / seconds:>10,.0f} a second{usage.ru_maxrss // 1024:>7} MB", flush=True)
    return seconds


def in_the_shell(module: str, function: str, *arguments: object) -> None:
    call = f"import datetime; from {module} import {function}; {function}(*{arguments!r})"
    subprocess.run([*MANAGE, "shell", "--no-imports", "-c", call], check=True)


@contextmanager
def workers(count: int) -> Iterator[None]:
    """Of one process each. As on other hosts, each has a folder of its own and is only told where the servers are."""
    folder, processes = DataFolder.current(), []
    if count:
        start_services(folder, with_broker=True)
    servers = {"DATABASE_URL": postgres.url(folder), "REDIS_URL": broker.url(folder)}
    try:
        for number in range(count):
            own = {"METERBOOK_DATA": f"{folder.path}-worker{number}", "METERBOOK_SECRET_KEY": folder.secret_key}
            command = [*MANAGE, "worker", "--concurrency=1", "--quiet", f"--name=worker{number}"]
            processes.append(subprocess.Popen(command, env=os.environ | servers | own))
        if count:
            in_the_shell("benchmarks.timing", "wait_for_workers", count)
        yield
    finally:
        for process in processes:
            process.terminate()
            _, _, usage = os.wait4(process.pid, 0)
            print(f"{'  a worker':<63}{usage.ru_maxrss // 1024:>7} MB", flush=True)


def wait_for_workers(count: int) -> None:
    while len(current_app.control.ping(timeout=1, limit=count) or []) < count:
        pass
