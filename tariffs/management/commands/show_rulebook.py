from typing import Any

from django.core.management.base import CommandParser

from core import commands
from tariffs.files import BUILT_IN, read_rulebook
from tariffs.rulebook_text import as_commented_yaml


class Command(commands.Command):
    help = "Print a rulebook with every setting and its meaning, ready to copy and edit."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("rulebook", help=f"a file, or one of {', '.join(BUILT_IN)}")

    def handle(self, *args: Any, **options: Any) -> None:
        self.say(as_commented_yaml(read_rulebook(options["rulebook"])))
