"""The manual's list of finding codes is the code's: none is missing, none is stale, and the answers agree."""

import re

import pytest

from gateway.formats.market import CODES, OTHERWISE
from gateway.handlers.timeseries.selection import REMARKS
from tests.support import finding_codes
from tests.support.shared import ROOT

PAGE = ROOT / "docs/findings.md"
# These reach their finding through a table or a tuple, which the collector does not follow.
INDIRECT = {
    *REMARKS,
    *("id-reused", "superseded", "overruled", "rounded-number", "spreadsheet-error", "spreadsheet-width"),
}


@pytest.fixture(scope="module")
def collected():
    return finding_codes.collect()


def rows():
    lines = PAGE.read_text().splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| `")]
    return [(code, row[2:]) for row in cells for code in re.findall("`(.+?)`", row[0])]


def test_the_manual_lists_exactly_the_codes_of_the_source(collected):
    sure, alike = collected
    assert INDIRECT - alike == set()
    assert sorted(code for code, _ in rows()) == sorted(sure | INDIRECT)


@pytest.mark.parametrize(("column", "answer"), [(0, "contrl"), (1, "aperak"), (2, "cim")])
def test_the_manual_gives_each_code_its_answer(column, answer):
    documented = {code: answers[column] for code, answers in rows() if answers and answers[column]}
    assert documented == {code: its for code, its in CODES.by_finding(answer).items() if code != OTHERWISE}
