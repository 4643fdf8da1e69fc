"""Our verdict on each file of the corpus, against that of makotest, an independent validator."""

import re

import pytest

from gateway.model.findings import errors
from gateway.translation.validation import validate
from tests.support.messages import makotest_errors
from tests.support.shared import shared

# The versions that both know, each with a day on which it is in force.
DAYS = {"2.4c": "2026-05-01", "2.1i": "2026-05-01"} | dict.fromkeys(
    ("2.5", "2.2", "1.1e", "2.0b"), "2026-12-02"
)

PHONE = (
    "contact-format",
    "The AHBs give COM 3148 the format [940], a + and then digits only. makotest checks no formats.",
)
STATUS_PER_VALUE = (
    "times in SG9; Paket",
    "The packages 4P and 5P rest on [92] and [93], the QTY of the same SG10, so 0..1 counts per value. "
    "makotest counts per position, which would allow one corrected quarter hour in a load profile.",
)
SECOND_TEXT = (
    "is not part of the Prüfschablone",
    "The MIG puts the time of a fault into the second 4440 of FTX+ABO, as its own examples do. "
    "The AHB's table names 4440 once for both.",
)
# By file: what the side that rejects it says, and why we are right.
WE_REJECT = {
    "conuti_2.1i_Z20_1.template.edi": PHONE,
    "conuti_2.4c_13002_1.edi": PHONE,
    "conuti_2.4c_13006_1.edi": PHONE,
    "conuti_2.4c_13007_2.edi": (
        "outside-period overlap",
        "Its values for January and February lie outside the period of March that SG6 declares, and two "
        "of them overlap. The APERAK's AHB has Z41 for that. makotest compares no times.",
    ),
}
MAKOTEST_REJECTS = {
    "conuti_2.1i_Z25_1.template.edi": SECOND_TEXT,
    "conuti_2.1i_Z43_1.template.edi": SECOND_TEXT,
    "alkofer_2.4c_13017_1.edi": (
        "segment DTM (message segment 14) fits no place",
        "DTM+7 stands before DTM+9. The MIG gives both the counter 0370: they are repeats of one segment, "
        "told apart by their qualifier, and no condition of the AHB orders them.",
    ),
    **{f"alkofer_2.4c_13025_{number}.edi": STATUS_PER_VALUE for number in (1, 4, 5, 6, 7)},
}


def complaints_of_makotest(data, day):
    try:
        return makotest_errors(data[data.index(b"UNB") :], day)
    except ValueError as refusal:  # it raises for a broken envelope
        return [str(refusal)]


@pytest.fixture(scope="module")
def verdicts():
    found = {}
    for kind in ("mscons", "utilts", "aperak", "contrl"):
        for file in sorted(shared(f"corpus/edifact/{kind}").glob("*.edi")):
            data = file.read_bytes().replace(b"{{date}}:{{time}}", b"260101:1200")
            version = re.search(rb"UNH\+[^+]*\+\w+:\w+:\w+:\w+:?([\w.]*)", data)[1].decode()
            if version in DAYS:
                ours = sorted({one.code for one in errors(validate(data).findings)})
                found[file.name] = ours, complaints_of_makotest(data, DAYS[version])
    return found


def test_we_reject_more_only_where_the_ahb_does(verdicts):
    stricter = {name: " ".join(ours) for name, (ours, theirs) in verdicts.items() if ours and not theirs}
    assert stricter == {name: codes for name, (codes, _) in WE_REJECT.items()}


def test_we_accept_more_only_where_the_ahb_does(verdicts):
    laxer = {name: theirs for name, (ours, theirs) in verdicts.items() if theirs and not ours}
    assert laxer.keys() == MAKOTEST_REJECTS.keys()
    for name, complaints in laxer.items():
        assert [text for text in complaints if MAKOTEST_REJECTS[name][0] not in text] == []


def test_the_comparison_covers_the_corpus(verdicts):
    assert len(verdicts) >= 58
