"""Reads all that billing needs for a batch of accounts, in a fixed number of queries."""

from collections.abc import Collection
from decimal import Decimal

from django.db.models import F, Q, Sum

from accounts.models import Account, RateAssignment, Service, postal_address
from accounts.schedule import Schedule
from bills.drafting.values import AccountFacts, PricedPeriod, ServiceFacts
from bills.models import Adjustment, BilledPeriod
from core.db.lookups import among
from core.money import ZERO, shared_out
from meters.loading import load_histories
from tariffs.catalog import Catalog
from tariffs.pricing.words import CustomerClass, Cycle, PeriodKind

SERVICE_FIELDS = (
    "unit",
    "started_on",
    "ended_on",
    "carried_over",
    "combined",
    "temporary",
    "net_metering",
    "expected_daily",
    "billed_from",
    "billed_through",
    "settled_through",
    "next_bill_on",
)


def load_accounts(
    account_ids: Collection[int], catalog: Catalog, *, since_the_start: bool = False
) -> list[AccountFacts]:
    accounts = _accounts(account_ids, catalog)
    services = _services(accounts, since_the_start)
    assignments = RateAssignment.objects.filter(service__in=among(services)).order_by("first_day")
    for service_id, first_day, rate_id in assignments.values_list("service_id", "first_day", "rate_id"):
        services[service_id].rates.append((first_day, catalog.rates[rate_id]))
    for billed in _billed_periods(services, since_the_start):
        services[billed.service_id].billed.append(billed)
    return list(accounts.values())


def load_account(account_id: int, catalog: Catalog, *, since_the_start: bool = False) -> AccountFacts:
    return load_accounts([account_id], catalog, since_the_start=since_the_start)[0]


def _accounts(account_ids: Collection[int], catalog: Catalog) -> dict[int, AccountFacts]:
    rows = Account.objects.filter(id__in=among(account_ids)).order_by("id")
    columns = ("customer__name", "customer__mailing_address", "customer_class", "cycle__frequency", "cycle__day")
    accounts = {}
    for account_id, number, rulebook_id, name, address, customer_class, frequency, day in rows.values_list(
        "id", "number", "rulebook_id", *columns
    ):
        revision_id, schedule = catalog.revision_id(rulebook_id), Schedule(Cycle(frequency), day)
        accounts[account_id] = AccountFacts(
            account_id,
            number,
            name,
            address,
            CustomerClass(customer_class),
            schedule,
            revision_id,
            catalog.revision(revision_id),
        )
    return accounts


def _services(accounts: dict[int, AccountFacts], since_the_start: bool) -> dict[int, ServiceFacts]:
    premises = [f"premises__{name}" for name in ("address", "city", "state", "zip", "area", "vacant")]
    stored = Service.objects.filter(account__in=among(accounts)).order_by("id")
    rows = list(stored.values_list("id", "account_id", *premises, *SERVICE_FIELDS))
    histories = load_histories([row[0] for row in rows], since_the_start=since_the_start)
    services = {}
    for service_id, account_id, street, city, state, zip_code, area, vacant, *terms in rows:
        account = accounts[account_id]
        services[service_id] = ServiceFacts(
            service_id,
            account,
            postal_address(street, city, state, zip_code),
            area,
            vacant,
            history=histories[service_id],
            **dict(zip(SERVICE_FIELDS, terms, strict=True)),
        )
        account.services.append(services[service_id])
    return services


def _billed_periods(services: dict[int, ServiceFacts], since_the_start: bool) -> list[PricedPeriod]:
    """Most services need none: only estimates, an opening minimum or a closing reach back to earlier bills."""
    standing = BilledPeriod.objects.filter(standing=True)
    in_full = [service.id for service in services.values() if since_the_start or service.ended_on]
    settled = F("service__settled_through")
    unsettled = Q(end__gte=settled) & (Q(estimated=True) | Q(kind=PeriodKind.OPENING))
    columns = (
        "id",
        "bill_id",
        "service_id",
        "rulebook_id",
        "start",
        "end",
        "kind",
        "reprices",
        "usage",
        "estimated",
        "detail",
    )
    # Asked apart, so that each query has its own partial index.
    rows = [
        *standing.filter(Q(service__in=among(in_full)) | unsettled, service__in=among(services), reprices=False)
        .order_by("end")
        .values(*columns),
        *standing.filter(service__in=among(in_full), reprices=True).values(*columns),
    ]
    credited = _credited({row["bill_id"] for row in rows}) if rows else {}
    return [PricedPeriod.from_stored(dict(row), credited.get(row["id"], ZERO)) for row in rows]


def _credited(bill_numbers: Collection[int]) -> dict[int, Decimal]:
    """By period. A credit against a bill is shared among its periods in proportion to their charges."""
    posted = Adjustment.objects.filter(bill__in=among(bill_numbers), status=Adjustment.Status.POSTED)
    shares: dict[int, Decimal] = {}
    for bill_number, amount in posted.values_list("bill").annotate(Sum("amount")):
        parts = dict(BilledPeriod.objects.filter(bill=bill_number, charges__gt=0).values_list("id", "charges"))
        shares |= zip(parts, shared_out(-amount, list(parts.values())), strict=True)
    return shares
