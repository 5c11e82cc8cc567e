"""Reads a NACHA file from the bank, and checks it against its own control totals."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from payments.bank.nacha_out import RECORD
from payments.bank.records import BankFile, Record

RETURN, CHANGE = "99", "98"


@dataclass(frozen=True)
class AchEntry:
    line: int
    entry_class: str
    effective: date | None
    code: str
    amount: Decimal
    name: str
    customer: str
    """Their account with the utility, as they gave it."""
    trace: str
    bank_account: str = field(repr=False)
    return_code: str | None = None
    change_code: str | None = None
    original_trace: str | None = None
    corrected: str = field(default="", repr=False)

    @property
    def is_credit(self) -> bool:
        return self.code[1] < "5"

    @property
    def is_bill_payment(self) -> bool:
        """A live credit, and no prenote or return."""
        return self.entry_class == "CIE" and self.code[1] == "2" and self.amount > 0 and not self.original_trace

    @property
    def is_stray(self) -> bool:
        """Any other live credit, such as a business's, and a debit that takes a bill payment back."""
        is_live = self.code[1] == ("7" if self.entry_class == "CIE" else "2")
        return is_live and self.amount > 0 and not self.original_trace


def read_nacha(file: BankFile) -> list[AchEntry]:
    entries: list[AchEntry] = []
    records, in_this_file, lacks_control = file.records(RECORD), 0, False
    for record in records:
        if record.kind == "5":
            entries += _batch(record, records)
        elif record.kind == "1" and record.at(35, 37) == "094" and not lacks_control:
            # A bank may send several files as one.
            in_this_file, lacks_control = len(entries), True
        elif record.kind != "9":
            raise record.refusal("is not the start of a NACHA file or batch")
        elif set(record.text.strip()) != {"9"}:
            _check_totals(record, entries[in_this_file:], 32)
            lacks_control = False
    if lacks_control:
        raise record.refusal("the file ends before its control record, so it is cut short")
    return entries


def _batch(header: Record, records: Iterator[Record]) -> list[AchEntry]:
    entries: list[AchEntry] = []
    for count, record in enumerate(records):
        if record.kind == "6":
            entries.append(_entry(header, record))
        elif record.kind == "7" and entries:
            entries[-1] = _with_addenda(entries[-1], record)
        elif record.kind == "8":
            if int(record.digits(5, 10, "the count")) != count:
                raise record.refusal(f"the batch has {count} records, and its control record counts otherwise")
            _check_totals(record, entries, 21)
            return entries
        else:
            raise record.refusal("does not belong in a batch")
    raise header.refusal("this batch has no control record, so the file is cut short")


def _entry(header: Record, record: Record) -> AchEntry:
    entry_class = header.at(51, 53)
    first, second = record.words(40, 54), record.words(55, 76)
    customer, name = (second, first) if entry_class == "CIE" else (first, second)
    code, trace = record.digits(2, 3, "the transaction code"), record.digits(80, 94, "the trace number")
    return AchEntry(
        record.line, entry_class, header.day(70), code, record.cents(30, 39), name, customer, trace, record.at(13, 29)
    )


def _with_addenda(entry: AchEntry, record: Record) -> AchEntry:
    if record.at(2, 3) not in (RETURN, CHANGE):
        return entry
    entry = replace(entry, original_trace=record.digits(7, 21, "the original trace"))
    if record.at(2, 3) == RETURN:
        return replace(entry, return_code=record.words(4, 6) or "R")
    return replace(entry, change_code=record.words(4, 6) or "C", corrected=f"{record.text[35:64]:<29}")


def _check_totals(control: Record, entries: list[AchEntry], first: int) -> None:
    for at, is_credit in ((first, False), (first + 12, True)):
        if control.cents(at, at + 11, "a total") != sum(each.amount for each in entries if each.is_credit == is_credit):
            raise control.refusal(f"the {'credits' if is_credit else 'debits'} do not add up to this control total")
