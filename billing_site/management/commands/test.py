import os
import sys

from django.conf import settings

from core import commands


class Command(commands.Command):
    help = "Run the tests, on throwaway servers of their own. Further arguments go to pytest."

    def run_from_argv(self, argv: list[str]) -> None:
        os.chdir(settings.BASE_DIR)
        os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
        # The tests start dozens of processes, each of which would otherwise compile the project anew.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        arguments = argv[2:] or ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        os.execv(sys.executable, [sys.executable, "-m", "pytest", *arguments])
