"""Changing who a customer is and where service is, which search must hear of."""

from django.db import transaction

from accounts.models import Customer, Premises
from billing_site.search import index_accounts
from core.refusals import FieldRefusal


@transaction.atomic
def save_customer(customer: Customer) -> None:
    if customer.paperless and not customer.email:
        raise FieldRefusal("email", "Paperless billing needs an email address.")
    customer.save()
    index_accounts(customer.accounts.values_list("id", flat=True))


@transaction.atomic
def save_premises(premises: Premises) -> None:
    premises.save()
    index_accounts(premises.services.values_list("account_id", flat=True))
