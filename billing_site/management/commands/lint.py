import subprocess
import sys
from typing import Any

from django.conf import settings

from core import commands

CHECKS = {
    "ruff": ["-m", "ruff", "check"],
    "formatting": ["-m", "ruff", "format", "--check"],
    "mypy": ["-m", "mypy"],
    "import-linter": ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
    "Django's checks": ["manage.py", "check", "--fail-level=WARNING"],
    "missing migrations": ["manage.py", "makemigrations", "--check", "--dry-run"],
}


class Command(commands.Command):
    help = "Run every static check."

    def handle(self, *args: Any, **options: Any) -> None:
        failed = []
        for name, arguments in CHECKS.items():
            self.warn(f"== {name}")
            if subprocess.run([sys.executable, *arguments], cwd=settings.BASE_DIR).returncode:
                failed.append(name)
        if failed:
            sys.exit(f"Failed: {', '.join(failed)}")
