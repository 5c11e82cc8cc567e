import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from core.files.headers import Column
from core.files.layout import Layout
from core.files.tables import Table, TableFile
from core.files.values import BadValue, Notation
from core.refusals import BadFile
from tests.support import workbook

COLUMNS = [Column("name", True), Column("date", True, ("read date",)), Column("amount", is_number=True)]
CLEAN = "name,date,amount\nZoë,2026-02-05,1234.50\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        chunks = Table(TableFile(path, Layout(**options)), COLUMNS).chunks()
        return [(row.text("name"), row.date("date"), row.money("amount")) for rows in chunks for row in rows]

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in ";\t|"),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r")),
        "Readings for February\n\n" + CLEAN + ",,\n\n",
        CLEAN + "Total,,1234.50\n",
        'name,"Read\nDate",amount\n"=""Zoë""",46058,"1234,50"\n',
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
        ('name,date,amount\nA,2026-02-05,"12,50"\nB,2026-02-05,1.50\n', "line 2.*add --decimal comma"),
        ('name,date,amount\nA,2026-02-05,"12,50"\nB,2026-02-05,"1,234"\n', "line 3.*can be read two ways"),
        ("name;date;amount\nA;2026-02-05;1.234\n", "can be read two ways"),
        ("name,date,amount\nA,2026-02-05,1.005\n", "fraction of a cent"),
        ('name,date\n"A,2026-02-05\nB,2026-02-05\n', "line 2: has a misplaced or unclosed quotation mark"),
        (b"PK\x03\x04", "is not an Excel workbook"),
        (b"\xd0\xcf\x11\xe0", "Save it as CSV or xlsx"),
        ("name,date\nA,5.2.2026\n", "--day-first or --month-first"),
        ("name,date\nA,2/5/2026\nB,25/2/2026\n", "line 3.*add --day-first"),
        ("name,date\n" + "x" * 100_001, "a line of more than 100,000"),
        ("name,date\nЮлия,2026-02-05\n".encode("cp1251"), "name its --encoding"),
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
    settled = read(content, day_first=True, decimal="comma", encoding="mac_roman")
    assert settled == [("José", date(2026, 2, 5), Decimal(1234))]


@pytest.mark.parametrize("text", ["-12.50", "(12.50)", "12.50 CR", "12.50-", "-$12.50", "$-12.50", "($12.50)", "−12.5"])
def test_ways_to_write_a_credit(text):
    assert Notation().number(text) == Decimal("-12.50")


@pytest.mark.parametrize("text", ["1e3", "NaN", "1_000", "--1", ".", "1,23", "١٢"])
def test_what_is_no_number(text):
    with pytest.raises(BadValue):
        Notation().number(text)


@pytest.mark.parametrize(
    "text",
    [
        "05-Feb-26",
        "February 5, 2026",
        "20260205",
        "46058.75",
        "Thursday, 5th Feb 2026",
        "2026/2/5",
        "2026-02-06T03:00:00Z",
    ],
)
def test_ways_to_write_a_date(text):
    assert Notation().date(text) == date(2026, 2, 5)


def test_a_workbook_is_read_by_what_its_cells_show(read):
    rows = [["February"], [], ["Name", "Date", "Amount"], [12, date(2026, 2, 5), 0.1 + 0.2], ["Total", None, 0.3]]
    assert read(workbook(Notes=[["Nothing here"]], Data=rows)) == [("12", date(2026, 2, 5), Decimal("0.30"))]
    with pytest.raises(BadFile, match="on sheets Jan and Feb; choose one with --sheet"):
        read(workbook(Jan=rows, Feb=rows))
    assert len(read(workbook(Jan=rows[:3], Feb=rows), sheet="Feb")) == 1


@pytest.mark.parametrize(
    ("part", "content", "problem"),
    [
        ("xl/sharedStrings.xml", b" " * 30_000_000, "expands to far more"),
        (
            "xl/worksheets/sheet1.xml",
            b'<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><a>&b;</a>',
            "not an Excel",
        ),
    ],
    ids=["packed", "entities"],
)
def test_a_workbook_that_expands_enormously_is_refused(read, part, content, problem):
    original, changed = zipfile.ZipFile(io.BytesIO(workbook(Data=[["name", "date"]]))), io.BytesIO()
    with zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in {*original.namelist(), part}:
            archive.writestr(name, content if name == part else original.read(name))
    with pytest.raises(BadFile, match=problem):
        read(changed.getvalue())


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("Who,Name,When,amount\nZoë,x,2026-02-05,1234.50\n", {"columns": {"name": "Who", "date": "when"}}),
        ("1234.50|Zoë|2026-02-05\n", {"columns": {"name": "#2", "date": "#3", "amount": "#1"}}),
        (
            "H header\nDZoë  202602050000123450\nT 1\n",
            {"columns": {"name": "2-6", "date": "7-14", "amount": "15-24/2"}, "lines_starting": "D"},
        ),
    ],
)
def test_a_layout_reads_a_file_of_any_shape(read, content, layout):
    assert read(content, **layout) == [("Zoë", date(2026, 2, 5), Decimal("1234.50"))]
