"""Times console pages, from the request to the last byte, without a network. Run by the benchmark."""

import re
import statistics
import time
from collections.abc import Callable
from datetime import date
from functools import partial
from random import Random
from uuid import uuid4

from django.conf import settings
from django.test import Client

from accounts.models import Account, User
from accounts.roles import Role
from bills.models import Batch
from core.clock import today

TRIES = 9


def time_pages() -> None:
    client, last = _clerk(), Account.objects.latest("id")
    pages = {
        "search for a common name": "/staff/accounts/?q=munoz",
        "search for one letter": "/staff/accounts/?q=a",
        "search for a name and address": f"/staff/accounts/?q={last.customer.name}+{int(last.number)}+mill",
        "search that finds nothing": "/staff/accounts/?q=nobody",
        "account page": f"/staff/accounts/{last.id}/",
    }
    for name, address in pages.items():
        seconds = [_timed(partial(_open, client, address)) for _ in range(TRIES)]
        print(f"{name:<34}{statistics.median(seconds) * 1000:>8.0f} ms (median of {TRIES})", flush=True)


def time_pages_during_a_run(day: date) -> None:
    """Every other payment is for an account in a batch that is being billed just then, which is the worst case."""
    client, random, batches = _clerk(), Random(1), Batch.objects.filter(run__date=day).order_by("id")
    ids, seconds = list(Account.objects.values_list("id", flat=True)), dict[str, list[float]]()
    _open(client, f"/staff/accounts/{ids[0]}/")
    while not batches.exists():
        time.sleep(0.1)
    while batch := batches.filter(done_at=None).first():
        steps = {
            "payment in the batch": partial(_pay, client, random.choice(batch.account_ids)),
            "payment": partial(_pay, client, random.choice(ids)),
            "account page": partial(_open, client, f"/staff/accounts/{random.choice(ids)}/"),
        }
        for name, step in steps.items():
            seconds.setdefault(name, []).append(_timed(step))
        time.sleep(1)
    if not seconds:
        print("in a run: it was over before a page could be timed", flush=True)
    for name, found in seconds.items():
        typical, longest = statistics.median(found) * 1000, max(found) * 1000
        print(
            f"{'in a run: ' + name:<34}{typical:>8.0f} ms (median of {len(found)}; the longest {longest:.0f} ms)",
            flush=True,
        )


def _clerk() -> Client:
    settings.STAFF_NEED_TWO_FACTORS = False
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get_or_create(username="benchmark", role=Role.CLERK)[0])
    return client


def _open(client: Client, address: str) -> None:
    assert client.get(address).status_code == 200, address


def _pay(client: Client, account_id: int) -> None:
    """Both requests: the review, and the confirmation."""
    address = f"/staff/accounts/{account_id}/pay/"
    typed = {"submission": uuid4(), "amount": "20", "method": "cash", "received_on": today()}
    review = re.search(r'name="reviewed" value="(\w+)"', client.post(address, typed).text)
    assert review
    assert client.post(address, typed | {"reviewed": review[1]}).status_code == 302


def _timed(step: Callable[[], None]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started
