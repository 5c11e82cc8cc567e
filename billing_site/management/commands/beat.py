from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from billing_site.celery import app
from core import commands


class Command(commands.Command):
    help = "Run Celery beat, which starts the scheduled jobs, until it is stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--quiet", action="store_true", help="log only warnings")

    def handle(self, *args: Any, **options: Any) -> None:
        start = ["--quiet", "beat"] if options["quiet"] else ["beat", "--loglevel=INFO"]
        app.start([*start, f"--schedule={settings.DATA_DIR / 'beat-schedule'}"])
