"""Waking a worker."""

from contextlib import suppress
from typing import Any

from celery import Task
from django.db import transaction
from kombu.exceptions import OperationalError


def nudge(task: "Task[Any, Any]") -> None:
    """After the commit. The work is a row already, so if the broker is down, beat gets to it later."""

    def send() -> None:
        with suppress(OperationalError):
            task.apply_async(retry=False)

    transaction.on_commit(send)
