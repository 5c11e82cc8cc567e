"""The account lock. It is taken first, and covers all work on an account's money, readings and services."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction

from accounts.models import Account
from core.db.lookups import among
from core.importing import wait_for_imports


@dataclass(frozen=True)
class Locked:
    """Proof, for functions that write, that these accounts are locked."""

    ids: frozenset[int]

    def require(self, account_ids: Iterable[int | None]) -> None:
        if missing := set(account_ids) - self.ids - {None}:
            raise RuntimeError(f"Accounts {missing} are being written to without their lock.")


@contextmanager
def lock_accounts(account_ids: Iterable[int]) -> Iterator[Locked]:
    """One transaction. Read what a decision rests on after entering it, never before."""
    ids = frozenset(account_ids)
    with transaction.atomic():
        if len(ids) > 1:
            wait_for_imports()
        _wait_for_rows(ids)
        yield Locked(ids)


def in_batches(account_ids: Iterable[int]) -> Iterator[list[int]]:
    """For a job over many accounts, so that it holds none of them for long."""
    ids, size = sorted(set(account_ids)), settings.BILLING_BATCH_SIZE
    return (ids[start : start + size] for start in range(0, len(ids), size))


def _wait_for_rows(ids: frozenset[int]) -> None:
    # In id order, so that two callers cannot each hold what the other wants.
    list(Account.objects.filter(id__in=among(ids)).order_by("id").select_for_update(no_key=True).values_list("id"))
