import pytest

from bills.models import Arrangement
from bills.security_deposits import charge_deposit
from ledger.models import Closing
from payments.models import BankItem, Case, Debit, DebitFile, Protection
from tests.support import ENROLLED, autopay, command, day, opening


@pytest.fixture
def town(office, it_is_april):
    """A is on the plan, B owes water bills and fees, C and D are in a summary, and E has left with a credit."""
    office.play("liberty", ENROLLED + f"2026-01-05 {opening('E')}")
    office.play("water-district", f"2026-01-05 {opening('B', 'W-1', size=0.75)}")
    office.play("daily-average", f"2026-01-05 {opening('C')}\n2026-01-05 {opening('D')}")
    office.play(
        "liberty",
        """
        2026-01-06 start_summary S accounts: [C, D], master_day: 20
        2026-02-05 bill A readings: {A1: 1300}
        2026-02-05 bill B readings: {B1: 5}
        2026-02-05 bill C readings: {C1: 400}
        2026-02-05 bill D readings: {D1: 400}
        2026-02-05 pay A amount: 100, ref: P1
        2026-02-05 pay E amount: 100, ref: P2
        2026-02-05 close E readings: {E1: 100}
        2026-02-06 refund E amount: 10
        2026-03-05 bill A readings: {A1: 2400}
        2026-03-05 bill B readings: {B1: 11}
        2026-03-06 pay A amount: 100, ref: P3
        2026-04-05 read A meter: A1, reading: 3400
        2026-04-10 adjust B amount: -150, reason: A leak
        """,
    )
    command("import_payments", office.file("account,date,amount,reference\nZ,2026-04-09,20,STRAY\n"))
    office.read("2026-04-05", B1=900)
    office.run("2026-04-05", approve=False)
    return office


@pytest.fixture
def collecting(town):
    """One of each record of the bank and of arrears, all on A, by the part of the console's address that names it."""
    a, today = town.account("A"), day("2026-04-10")
    debit = Debit.objects.create(
        bill=a.bills.last(), account=a, mandate=autopay(a, today), amount=1, pay_by=today, due_on=today, state="held"
    )
    Arrangement.objects.create(account=a, started_on=today, amount=1, installments=1, left=0, status="completed")
    Closing.objects.create(through=day("2023-12-31"), closed_on=today)
    return {
        "/debits/": debit,
        "/files/": DebitFile.objects.create(effective=today, made_on=today, count=0, total=0, state="rejected"),
        "/items/": BankItem.objects.create(date=today, amount=1, debit=debit, needs_a_person=True),
        "/cases/": Case.objects.create(account=a, debts=[], amount=1, stage="proposed", since=today),
        "/protections/": Protection.objects.create(account=a, kind="dispute", first_day=today),
        "/deposit/": charge_deposit(a, 50, today),
    }
