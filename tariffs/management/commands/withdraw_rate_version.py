from typing import Any

from django.core.management.base import CommandParser

from core import commands
from tariffs.loading import withdraw_version


class Command(commands.Command):
    help = "Take back a version of a rate that no bill has used."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code")
        parser.add_argument("effective", type=commands.date_argument)

    def handle(self, *args: Any, **options: Any) -> None:
        withdraw_version(options["code"], options["effective"])
        self.say(f"{options['code']}: version of {options['effective']} withdrawn")
