"""Small made-up files from a bank."""

from decimal import Decimal

from payments.bank.records import BankFile


def entry(code, amount, first, second, trace, addenda=""):
    cents = int(Decimal(amount) * 100)
    detail = f"6{code}123456780{'9876543210':<17}{cents:010}{first:<15}{second:<22}  {int(bool(addenda))}"
    return [f"{detail}{trace:015}", *filter(None, [addenda])]


def returned(debit, code="R01", trace=1, amount=None):
    return entry(26, amount or debit.amount.amount, debit.account.number, "PAYER", trace, f"799{code}{debit.trace}")


def changed(debit, code, corrected, trace=2):
    return entry(26, 0, debit.account.number, "PAYER", trace, f"798{code}{debit.trace}{'12345678':>14}{corrected}")


def bill_payment(account, amount, trace):
    return entry(22, amount, "PAYER", account, trace)


def nacha(*entries, entry_class="PPD", line_end="\n"):
    records = [record for each in entries for record in each]
    debits, credited = (
        sum(int(each[0][29:39]) for each in entries if (each[0][2] > "4") == side) for side in (True, False)
    )
    totals = f"{0:010}{debits:012}{credited:012}"
    lines = [
        "101 1111111181000000001260301" + "1200A094101",
        f"5200{'BANK':<46}{entry_class}{'':16}260302",
        *records,
        f"8200{len(records):06}{totals}",
        f"9000001000001{len(records):08}{totals}",
        "9" * 94,
    ]
    return "".join((line if line_end else f"{line:<94}") + line_end for line in lines)


def lockbox(*checks):
    lines = ["100MADEUPBANK01111111182603021800", "50000000000042260302"]
    for item, (amount, number, memo) in enumerate(checks, 1):
        lines += [
            f"6001{item:03}{int(Decimal(amount) * 100):010}1234567809876543210{number:010}030126A PAYER",
            f"4001{item:03}6019{memo}",
        ]
    total = int(sum(Decimal(amount) for amount, _, _ in checks) * 100)
    return "\n".join([*lines, f"70010000000042260302{len(checks):03}{total:010}", "8000000", "9000008"])


def as_file(text):
    return BankFile("file", text.encode())
