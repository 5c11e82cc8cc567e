import json
import subprocess
import sys
from decimal import Decimal

import pytest
from django.conf import settings

from core.files.documents import Document, parse_json, read_document
from core.refusals import Refusal
from tariffs.quotes import Quoter
from tests.support import CASES, command

RECORDED = [
    *read_document(CASES / "published.yaml").content,
    *(parse_json(line, "quotes").content for line in (CASES / "quotes.jsonl").read_text().splitlines()),
]
REQUEST = {"rulebook": "liberty", "rate": str(CASES / "rates/e-1.yaml"), "start": "2026-01-09", "end": "2026-02-04"}


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: case["name"])
def test_recorded_case(case):
    request = Document("case", case["request"])
    if case["total"] is None:
        with pytest.raises(Refusal):
            Quoter().quote(request)
    else:
        assert Quoter().quote(request).total == Decimal(case["total"])


def test_flags_give_a_person_the_arithmetic():
    printed = " ".join(
        command("quote", *(f"--{name}={value}" for name, value in REQUEST.items()), "--usage=600").split()
    )
    assert "Customer charge: $15.00 a month × 26/30 = $13.00 (26 days is outside 27-33; Rule 9 A.3)" in printed
    assert printed.endswith("$89.66 Total")


def test_each_line_gets_one_answer_and_no_data_folder_is_touched(tmp_path):
    requests = [
        json.dumps(REQUEST | {"usage": 600}),
        "{not json",
        json.dumps(REQUEST),
        json.dumps(REQUEST | {"usage": 1, "end": "2026-01-09"}),
        json.dumps(REQUEST | {"usage": -1}),
        json.dumps(REQUEST | {"usage": 1, "rulebook": "libertee"}),
        json.dumps(REQUEST | {"usage": 1, "rate": "missing.yaml"}),
        "[]",
    ]
    done = subprocess.run(
        [sys.executable, settings.BASE_DIR / "manage.py", "quote", "-", "--json"],
        input="\n".join(requests),
        env={"METERBOOK_DATA": str(tmp_path / "data")},
        capture_output=True,
        text=True,
        check=True,
    )
    priced, *refused = map(json.loads, done.stdout.splitlines())
    assert priced["total"] == "89.66"
    causes = [
        "not valid JSON",
        "usage: is required",
        "end: must be after",
        "usage: must",
        "mean liberty",
        "cannot be read",
        "names and values",
    ]
    assert [cause in answer["refused"] for cause, answer in zip(causes, refused, strict=True)] == [True] * len(causes)
    assert not (tmp_path / "data").exists()
