from datetime import date
from decimal import Decimal

import pytest

from core.files.tables import Column, Table, TableFile
from core.files.values import BadValue, Notation
from core.refusals import BadFile

COLUMNS = [Column("name", True), Column("date", True, ("read date",)), Column("amount")]
CLEAN = "name,date,amount\nZoë,2026-02-05,1234.50\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        chunks = Table(TableFile(path, **options), COLUMNS).chunks()
        return [(row.text("name"), row.date("date"), row.money("amount")) for rows in chunks for row in rows]

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in ";\t|"),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r")),
        "Readings for February\n\n" + CLEAN + ",,\n\n",
        "sep=;\nname;date;amount\nZoë;05.02.2026;1.234,50\n",
        ' Amount , Notes , Read_Date , NAME \n"$1,234.50", none, 2/5/2026 8:15 AM, Zoe\u0308\u00a0\n',
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, content):
    assert read(content) == [("Zoë", date(2026, 2, 5), Decimal("1234.50"))]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("", "is empty"),
        ("name,amount\nA,1\n", "line 1: no column is headed date"),
        ("name,date,date\n", "two columns are headed date"),
        ("name,date\n,2026-02-05\n", "line 2, column name: is empty"),
        ("name,Read Date\n\nA,soon\n", "line 3, column Read Date: 'soon' is not a date"),
        ("name,date\nA,25/2/2026\n", "add --day-first"),
        ("name,date,amount\nA,2026-02-05,1,234.50\n", "line 2: has more cells than the header"),
        ('name,date,amount\nA,2026-02-05,"12,50"\n', "add --decimal comma"),
        ("name;date;amount\nA;2026-02-05;1.234\n", "can be read two ways"),
        ("name,date,amount\nA,2026-02-05,1.005\n", "fraction of a cent"),
        ('name,date\n"A,2026-02-05\nB,2026-02-05\n', "line 2: has a misplaced or unclosed quotation mark"),
        (b"PK\x03\x04", "is a workbook"),
        ("name,date\nJosé,2026-02-05\n".encode("mac_roman"), "is not text in"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(read, content, problem):
    with pytest.raises(BadFile, match=problem):
        read(content)


def test_all_problems_are_listed_together(read):
    with pytest.raises(BadFile) as refusal:
        read("name,date,amount\nA,never,much\nB,2026-02-30,1\n")
    assert [problem.split(":")[0] for problem in refusal.value.problems[:-1]] == [
        "line 2, column date",
        "line 2, column amount",
        "line 3, column date",
    ]


def test_options_settle_what_is_ambiguous(read):
    content = "name;date;amount\nJosé;5/2/2026;1.234\n".encode("mac_roman")
    settled = read(content, day_first=True, decimal_mark=",", encoding="mac_roman")
    assert settled == [("José", date(2026, 2, 5), Decimal(1234))]


@pytest.mark.parametrize("text", ["-12.50", "(12.50)", "12.50 CR", "12.50-", "-$12.50", "$-12.50", "($12.50)", "−12.5"])
def test_ways_to_write_a_credit(text):
    assert Notation().number(text) == Decimal("-12.50")


@pytest.mark.parametrize("text", ["1e3", "NaN", "1_000", "--1", ".", "1,23", "١٢"])
def test_what_is_no_number(text):
    with pytest.raises(BadValue):
        Notation().number(text)


@pytest.mark.parametrize("text", ["05-Feb-26", "February 5, 2026", "20260205", "2026/2/5", "2026-02-06T03:00:00Z"])
def test_ways_to_write_a_date(text):
    assert Notation().date(text) == date(2026, 2, 5)
