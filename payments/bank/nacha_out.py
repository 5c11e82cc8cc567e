"""Writes a NACHA file of debits: records of 94 characters, in blocks of ten."""

import string
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from core.refusals import Refusal
from payments.bank.numbers import BankNumbers

RECORD, BLOCK = 94, 10
MODIFIERS = string.ascii_uppercase + string.digits
MOST_FILES_A_DAY = len(MODIFIERS)
DEBITS_ONLY, CHECKING, SAVINGS = "225", "27", "37"


class Originator(NamedTuple):
    bank_name: str
    routing: str
    name: str
    company_id: str


class OutgoingDebit(NamedTuple):
    entry_class: str
    numbers: BankNumbers
    is_savings: bool
    amount: Decimal
    account: str
    holder: str
    trace: str


def nacha_file(
    us: Originator, debits: Sequence[OutgoingDebit], effective: date, now: datetime, earlier_today: int
) -> str:
    """It has no offsetting credit: the bank credits the utility's account by itself."""
    header = f"101 {us.routing}{us.company_id}{now:%y%m%d%H%M}{MODIFIERS[earlier_today]}094101"
    records = [header + _text(us.bank_name, 23) + _text(us.name, 23)]
    classes = sorted({each.entry_class for each in debits})
    for number, entry_class in enumerate(classes, 1):
        batch = sorted((each for each in debits if each.entry_class == entry_class), key=lambda each: each.trace)
        records += _batch(us, batch, effective, number)
    blocks = len(records) // BLOCK + 1
    records.append(f"9{_digits(len(classes), 6)}{_digits(blocks, 6)}{_digits(len(debits), 8)}{_totals(debits)}")
    records += ["9" * RECORD] * (blocks * BLOCK - len(records))
    return "".join(f"{record:<{RECORD}}\r\n" for record in records)


def _batch(us: Originator, debits: Sequence[OutgoingDebit], effective: date, number: int) -> Iterator[str]:
    entry_class, tail = debits[0].entry_class, f"{us.routing[:8]}{number:07}"
    company = f"{_text(us.name, 36)}{us.company_id}"
    yield f"5{DEBITS_ONLY}{company}{entry_class}{_text('UTILITY', 16)}{effective:%y%m%d}   1{tail}"
    for each in debits:
        bank = f"{each.numbers.routing}{each.numbers.account:<17}"
        # R: a debit that was authorized on the web recurs.
        payer = f"{_text(each.account[-15:], 15)}{_text(each.holder, 22)}{'R ' if entry_class == 'WEB' else '  '}"
        code = SAVINGS if each.is_savings else CHECKING
        yield f"6{code}{bank}{_digits(int(each.amount * 100), 10)}{payer}0{each.trace}"
    yield f"8{DEBITS_ONLY}{_digits(len(debits), 6)}{_totals(debits)}{us.company_id:<35}{tail}"


def _totals(debits: Sequence[OutgoingDebit]) -> str:
    entry_hash = sum(int(each.numbers.routing[:8]) for each in debits) % 10**10
    return f"{entry_hash:010}{_digits(int(sum(each.amount for each in debits) * 100), 12)}{0:012}"


def _digits(number: int, width: int) -> str:
    if number >= 10**width:
        raise Refusal(f"A NACHA file has no room for a figure of more than {width} digits.")
    return f"{number:0{width}}"


def _text(text: str, width: int) -> str:
    """Capitals without accents. A name in another script becomes CUSTOMER, since banks go by the number."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.upper()) if " " <= each <= "~")
    return f"{plain.strip() or 'CUSTOMER':<{width}.{width}}"
