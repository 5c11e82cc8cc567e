import pytest

from tests.support import ENROLLED, command, opening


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
