import logging
import warnings
from typing import Any

from django.core.management.base import CommandParser
from django.db import connections

from billing_site.celery import app
from core import commands


class Command(commands.Command):
    help = "Run a Celery worker until it is stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, help="processes; one for each core if left out")
        parser.add_argument("--name", default="worker", help="must differ between workers on one host")
        parser.add_argument("--quiet", action="store_true", help="log only warnings")

    def handle(self, *args: Any, **options: Any) -> None:
        connections.close_all()  # The forked processes must not share one.
        warnings.filterwarnings("ignore", "You're running the worker with superuser")  # Tasks are JSON, never pickle.
        concurrency = [f"--concurrency={options['concurrency']}"] if options["concurrency"] else []
        logging.getLogger().setLevel(logging.WARNING if options["quiet"] else logging.INFO)
        app.start(["--quiet", "worker", f"--hostname={options['name']}@%h", "--without-mingle", *concurrency])
