"""Loads a file of payments. The money has been received, so nothing is turned away for want of an account."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from accounts.locking import lock_accounts
from accounts.models import Account, User
from bills.models import Summary
from bills.summaries.contracts import lock_summary
from core.commands import is_far_ahead
from core.db.numbers import restore_numbers
from core.files.headers import Column
from core.files.rows import Row, simplified
from core.files.tables import Table, TableFile
from core.importing import ImportResult, all_or_nothing
from core.money import ZERO, dollars
from payments.models import LONGEST_REFERENCE
from payments.receiving import BadPayment, NewPayment, Receipt, Tender, record_payments
from payments.summaries import spread
from payments.vendor_terms import VendorRefuses, check_vendor_takes, vendor_terms
from tariffs.catalog import Catalog
from tariffs.pricing.words import PaymentMethod

COLUMNS = (
    Column("account", True, ("account id", "account number", "account no"), may_be_empty=True),
    Column("date", True, ("received", "payment date", "date received")),
    Column("amount", True, ("payment amount", "amount paid"), is_number=True),
    Column("method", False, ("payment method", "tender")),
    Column("reference", False, ("ref", "check number", "check no")),
)
METHOD_SPELLINGS = {"cheque": "check", "ach": "bank_debit", "creditcard": "card", "debitcard": "card"}


def import_payments(file: TableFile, today: date, *, dry_run: bool = False, by: User | None = None) -> ImportResult:
    table, load = Table(file, COLUMNS), _Load(today, by)
    with all_or_nothing(dry_run=dry_run):
        for rows in table.chunks():
            restore_numbers(rows, "account", Account.objects, file)
            load.record(rows)
    load.result.after(table.notes)
    load.result.total = load.total
    if load.unmatched:
        load.result.summary = f"{load.unmatched:,} of them matched no account, and wait in suspense."
    return load.result


class _Load:
    def __init__(self, today: date, by: User | None) -> None:
        self.today, self.by, self.catalog, self.result = today, by, Catalog(), ImportResult()
        self.total, self.unmatched = ZERO, 0
        self.unreferenced: Counter[tuple[str, date, Decimal]] = Counter()

    def record(self, rows: Sequence[Row]) -> None:
        read = [(row, row.identifier("account"), tender) for row in rows if (tender := self._tender(row))]
        accounts = Account.objects.in_bulk({number for _, number, _ in read}, field_name="number")
        summaries = Summary.objects.in_bulk({number for _, number, _ in read} - accounts.keys(), field_name="number")
        payments = []
        for row, number, tender in read:
            if number not in summaries:
                payer = accounts.get(number)
                shares = {payer.id if payer else None: tender.amount}
                payments.append((row, NewPayment(number, tender, shares, self._vendor_fee(row, tender, payer))))
        with lock_accounts(account.id for account in accounts.values()) as locked:
            receipts = record_payments(locked, self.catalog, [new for _, new in payments], self.today, self.by)
        for (row, new), receipt in zip(payments, receipts, strict=True):
            self._count(row, new, receipt)
        # One by one, because each is spread over what those before it have left unpaid.
        for row, number, tender in read:
            if number in summaries:
                self._record_for_summary(row, summaries[number], tender)

    def _record_for_summary(self, row: Row, summary: Summary, tender: Tender) -> None:
        with lock_summary(summary) as (locked, members):
            shares = spread(summary, members, tender.amount, max(self.today, tender.received_on), self.catalog)
            new = NewPayment(summary.number, tender, shares, self._vendor_fee(row, tender, members[0]))
            self._count(row, new, record_payments(locked, self.catalog, [new], self.today, self.by)[0])

    def _tender(self, row: Row) -> Tender | None:
        if spelt := METHOD_SPELLINGS.get(simplified(row.cells.get("method", ""))):
            row.cells["method"] = spelt
        day, amount, method = row.date("date"), row.money("amount"), row.choice("method", PaymentMethod)
        number, reference = row.identifier("account"), row.identifier("reference", LONGEST_REFERENCE)
        if not row.is_sound or day is None or amount is None:
            return None
        if is_far_ahead(day, self.today):
            row.refuse("date", f"{day} is years from now. Is the year right?")
        if not reference:
            # Made from the row itself, so that loading the file again is recognized.
            self.unreferenced[number, day, amount] += 1
            reference = f"{day}/{amount}/{self.unreferenced[number, day, amount]}"
        tender = Tender(amount, reference, day, method or PaymentMethod.CHECK)
        try:
            tender.check()
        except BadPayment as refusal:
            row.refuse(refusal.field, str(refusal))
        return tender if row.is_sound else None

    def _vendor_fee(self, row: Row, tender: Tender, payer: Account | None) -> Decimal:
        if payer is None or not tender.method.through_vendor:
            return ZERO
        terms = vendor_terms(self.catalog.rulebook(payer.rulebook_id), payer.customer_class)
        try:
            check_vendor_takes(terms, tender.method, tender.amount)
        except VendorRefuses:
            self.result.note(f"Line {row.line}: this {tender.method} payment is outside the vendor's terms.")
        return terms.fee

    def _count(self, row: Row, new: NewPayment, receipt: Receipt) -> None:
        result, tender = self.result, new.tender
        if not receipt.is_new:
            result.already_loaded += 1
            if (receipt.amount, receipt.received_on) != (tender.amount, tender.received_on):
                result.note(
                    f"Line {row.line}: {dollars(tender.amount)} was NOT recorded, because reference {tender.reference} "
                    f"is on record for {dollars(receipt.amount)} received on {receipt.received_on}. "
                    "If this is another payment, give it another reference."
                )
            return
        result.loaded += 1
        self.total += tender.amount
        if None in new.shares:
            self.unmatched += 1
            result.note(f"Line {row.line}: there is no account {new.addressed_to!r}; the payment waits in suspense.")
        if tender.received_on > self.today:
            result.note(f"Payments dated {tender.received_on} lie in the future. They count from that day.")
