"""Times console pages, from the request to the last byte, without a network. Run by the benchmark."""

import statistics
import time

from django.conf import settings
from django.test import Client

from accounts.models import Account, User
from accounts.roles import Role

TRIES = 9


def time_pages() -> None:
    settings.STAFF_NEED_TWO_FACTORS = False
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create(username="benchmark", role=Role.CLERK))
    last = Account.objects.latest("id")
    pages = {
        "search for a common name": "/staff/accounts/?q=munoz",
        "search for one letter": "/staff/accounts/?q=a",
        "search for a name and address": f"/staff/accounts/?q={last.customer.name}+{int(last.number)}+mill",
        "search that finds nothing": "/staff/accounts/?q=nobody",
        "account page": f"/staff/accounts/{last.id}/",
    }
    for name, address in pages.items():
        seconds = []
        for _ in range(TRIES):
            started = time.perf_counter()
            assert client.get(address).status_code == 200, address
            seconds.append(time.perf_counter() - started)
        print(f"{name:<34}{statistics.median(seconds) * 1000:>8.0f} ms (median of {TRIES})")
