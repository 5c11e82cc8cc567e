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

    def handle(self, *args: Any, **options: Any) -> None:
        connections.close_all()  # The forked processes must not share one.
        concurrency = [f"--concurrency={options['concurrency']}"] if options["concurrency"] else []
        app.start(["worker", f"--hostname={options['name']}@%h", "--loglevel=INFO", "--without-mingle", *concurrency])
