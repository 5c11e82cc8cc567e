import gc
import os
import subprocess
import sys
from urllib.parse import quote

import pytest
import time_machine
from django.conf import settings
from django.db import connection
from django.utils import timezone, translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from accounts.roles import Role
from billing_site.audit import failed_proofs
from billing_site.celery import app
from billing_site.cli import GC_THRESHOLD
from tests.support import Desk, Office, wait_until

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")
gc.set_threshold(GC_THRESHOLD)


@pytest.fixture(autouse=True)
def _no_request_lingers():
    """A request takes up a zone and a language, and nothing in a test process would put them down again."""
    yield
    timezone.deactivate()
    translation.deactivate()


@pytest.fixture
def office(db, tmp_path):
    """An installation with the sample rates. Whatever a test does there must leave the books sound."""
    yield Office(tmp_path)
    assert failed_proofs() == {}


@pytest.fixture
def live_office(transactional_db, tmp_path):
    """The same with real commits, for tests with other connections or processes."""
    try:
        yield Office(tmp_path)
        assert failed_proofs() == {}
    finally:
        # Django is about to empty the tables, which their triggers forbid. It then closes this connection.
        connection.close()
        connection.cursor().execute("SET session_replication_role = replica")


@pytest.fixture
def environment(live_office):
    """For processes that are to use the test database."""
    database = connection.settings_dict
    url = f"postgresql://{database['USER']}@/{database['NAME']}?host={quote(database['HOST'])}"
    return os.environ | {"DATABASE_URL": url}


@pytest.fixture
def worker(environment, tmp_path):
    """A real Celery worker in a process of its own. Gives its name."""
    app.control.purge()
    command = [sys.executable, settings.BASE_DIR / "manage.py", "worker", "--concurrency=2", "--name=tester"]
    with (
        (tmp_path / "worker.log").open("w") as log,
        subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process,
    ):
        try:
            [reply] = wait_until(lambda: app.control.ping(timeout=0.5, limit=1))
            yield next(iter(reply))
        finally:
            process.terminate()


@pytest.fixture
def desk(office, it_is_april):
    """The administrator's."""
    return Desk(Role.ADMINISTRATOR)


@pytest.fixture
def it_is_april(settings):
    settings.STAFF_NEED_TWO_FACTORS = False
    with time_machine.travel("2026-04-10 12:00:00-07:00"):
        yield
