from typing import Any

from billing_site.local.folders import DataFolder
from billing_site.local.installation import stop_services
from core import commands
from core.wording import listed


class Command(commands.Command):
    help = "Stop this installation's embedded services. The next command that needs them starts them again."

    def handle(self, *args: Any, **options: Any) -> None:
        stopped = stop_services(DataFolder.current())
        self.say(f"Stopped: {listed(stopped, 'and')}." if stopped else "Nothing was running.")
