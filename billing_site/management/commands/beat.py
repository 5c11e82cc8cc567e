import logging
from typing import Any

from django.core.management.base import CommandParser

from billing_site.celery import app
from core import commands


class Command(commands.Command):
    help = "Run Celery beat, which starts the scheduled jobs, until it is stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--quiet", action="store_true", help="log only warnings")

    def handle(self, *args: Any, **options: Any) -> None:
        logging.getLogger().setLevel(logging.WARNING if options["quiet"] else logging.INFO)
        # It keeps no file, which a crash could damage or a second beat could fight over. Every job catches up anyway.
        app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])
