"""The command line as a newcomer meets it: no servers, and a folder with an awkward name."""

import os
import subprocess
import sys

import pytest
from django.conf import settings

from billing_site.local.folders import DataFolder
from tests.support import CASES


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "the town's data" / ("long " * 30)


@pytest.fixture
def start(folder):
    def start(*arguments, **variables):
        return subprocess.Popen(
            [sys.executable, settings.BASE_DIR / "manage.py", *arguments],
            env=os.environ | {"METERBOOK_DATA": str(folder)} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    yield start
    start("stop").communicate()


def test_a_new_folder_is_a_migrated_installation_that_survives_a_stop(start, folder):
    rate = CASES / "rates/e-1.yaml"
    at_once = [start("import_rates", rate) for _ in range(2)]
    assert sorted(process.communicate() for process in at_once) == [("E-1: added\n", ""), ("E-1: unchanged\n", "")]
    assert start("stop").communicate()[0] == "Stopped: PostgreSQL.\n"
    assert not DataFolder(folder.resolve()).sockets.exists()
    assert start("import_rates", rate).communicate()[0] == "E-1: unchanged\n"
    assert folder.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"DATABASE_URL": "sqlite:///secret.db"}, "DATABASE_URL must look like"),
        ({"DATABASE_URL": "postgresql:///none?host=/nonexistent"}, "Cannot reach the database"),
        ({"METERBOOK_TIME_ZONE": "Mars/Olympus"}, "is no time zone"),
        ({"METERBOOK_VENDOR": "sandbox"}, "The sandbox is for the demo alone"),
        ({"METERBOOK_SMTP_URL": "mail.example.org"}, "METERBOOK_SMTP_URL must look like"),
        ({"METERBOOK_DATA": "/dev/null/data"}, "Cannot use the data folder"),
    ],
)
def test_a_bad_setting_stops_the_command_with_its_cause(start, variables, cause):
    process = start("check_books", **variables)
    _, warnings = process.communicate()
    assert (process.returncode, cause in warnings, "Traceback" in warnings) == (1, True, False)
