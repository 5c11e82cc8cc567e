from django.apps import AppConfig
from django.utils.module_loading import import_string


class PaymentsConfig(AppConfig):
    name = "payments"

    def ready(self) -> None:
        # Credits come from many places, and each must stop a shut-off. Models cannot be imported any earlier.
        import_string("ledger.posting.AFTER_A_CREDIT").append(import_string("payments.arrears.cases.reconsider"))
