from typing import Any

from django.conf import settings

from billing_site.celery import app
from core import commands


class Command(commands.Command):
    help = "Run Celery beat, which starts the scheduled jobs, until it is stopped."

    def handle(self, *args: Any, **options: Any) -> None:
        app.start(["beat", f"--schedule={settings.DATA_DIR / 'beat-schedule'}", "--loglevel=INFO"])
