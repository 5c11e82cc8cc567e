"""Settings come from the environment; docs/operations.md lists the variables."""

from billing_site.settings.api import *  # noqa: F403
from billing_site.settings.base import *  # noqa: F403
from billing_site.settings.jobs import *  # noqa: F403
from billing_site.settings.outside import *  # noqa: F403
from billing_site.settings.web import *  # noqa: F403
