import os
import sys

from django.conf import settings

from core import commands


class Command(commands.Command):
    help = "Time a large made-up town, in a database that is then thrown away. --help lists the options."

    def run_from_argv(self, argv: list[str]) -> None:
        os.chdir(settings.BASE_DIR)
        os.execv(sys.executable, [sys.executable, "-m", "benchmarks", *argv[2:]])
