"""Reads a BAI lockbox file: the checks that the bank has opened and deposited."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from payments.bank.records import BankFile, Record


@dataclass(frozen=True)
class LockboxCheck:
    line: int
    place: str
    """Its lockbox, batch and item on that day."""
    deposited_on: date
    amount: Decimal
    number: str
    name: str
    memo: str = ""


def read_lockbox(file: BankFile) -> list[LockboxCheck]:
    checks: list[LockboxCheck] = []
    batch: list[LockboxCheck] = []
    header: Record | None = None
    for record in file.records():
        match record.kind:
            case "5":
                header = record
            case "6" if header:
                batch.append(_check(header, record))
            case "4" if batch:
                batch[-1] = replace(batch[-1], memo=f"{batch[-1].memo} {record.words(12, 200)}".strip())
            case "7":
                if (int(record.digits(21, 23, "the count")), record.cents(24, 33)) != (
                    len(batch),
                    sum(each.amount for each in batch),
                ):
                    raise record.refusal("the batch's checks do not add up to this total")
                checks, batch = checks + batch, []
            case "1" | "2" | "8" | "9" if not batch:
                pass
            case _:
                raise record.refusal("is not a lockbox record that can stand here")
    if record.kind != "9":
        raise record.refusal("the file ends before its trailer, so it is cut short")
    return checks


def _check(header: Record, record: Record) -> LockboxCheck:
    if (day := header.day(15)) is None:
        raise header.refusal("columns 15-20 are not the day of the deposit")
    place = f"{header.words(8, 14).lstrip('0')}-{day:%y%m%d}-{record.digits(2, 7, 'the batch and item')}"
    return LockboxCheck(
        record.line, place, day, record.cents(8, 17), record.words(37, 46).lstrip("0"), record.words(53, 82)
    )
