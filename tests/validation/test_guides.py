"""The MIG and AHB rules. Positions are counted by hand in building.py, with UNH as 1."""

import pytest

import gateway
from gateway.formats.edifact.structure import Run
from gateway.translation import Options
from gateway.translation.validation import validate
from tests.support.messages import MALO, MELOS, makotest_errors, quarter_hours
from tests.support.shared import SAMPLES, shared
from tests.validation.building import (
    DATE,
    END,
    PARTIES,
    START,
    VALID,
    VALUES,
    answered,
    contrl_errors,
    live,
    message,
    segments,
    told,
    transaction,
)

SECOND_END = VALUES[5]
SUBSTITUTE = "'".join(VALUES[3:6]), "'".join(VALUES[3:6]).replace("220:", "67:")
CONTACT = f"{PARTIES[0]}'CTA+IC+:Desk'"

# Use case, old text, new text, and what the CONTRL says below UCM.
SYNTAX = [
    ("13025", "BGM+Z48", "BGM+Z99", ["UCS+2", "UCD+12+2:1"]),
    ("13025", "DOC+9", "DOC+5", ["UCS+2", "UCD+12+4"]),
    ("13025", "DOC+9", "DOC", ["UCS+2", "UCD+13+4"]),
    ("13025", "+DOC+", "++", ["UCS+2", "UCD+13+3:1"]),
    ("13025", "+DOC+", f"+{'D' * 36}+", ["UCS+2", "UCD+39+3:1"]),
    ("13025", DATE, "", ["UCS+2+13"]),
    ("13025", DATE, "DTM+137:202612020800:203", ["UCS+3", "UCD+12+2:3"]),
    ("13025", DATE, f"{DATE}'{DATE}", ["UCS+4+35"]),
    ("13025", "RFF+Z13:13025", "", ["UCS+3+13"]),
    ("13025", PARTIES[0], "", ["UCS+4+13"]),
    ("13025", PARTIES[1], "", ["UCS+5+13"]),
    ("13025", PARTIES[1], f"{PARTIES[1]}'{PARTIES[1]}", ["UCS+7+36"]),
    ("13025", "NAD+MR", "NAD+XX", ["UCS+6", "UCD+12+2"]),
    ("13025", "::293", "::999", ["UCS+5", "UCD+12+3:3"]),
    ("13025", "::293", "", ["UCS+5", "UCD+13+3:3"]),
    ("13025", "UNS+D", "UNS+S", ["UCS+7", "UCD+12+2"]),
    ("13025", "UNS+D", "UNS+D'XYZ+1", ["UCS+8+15"]),
    ("13025", "LIN+1", "LIN+A", ["UCS+12", "UCD+37+2"]),
    ("13025", "PIA+5+1-1?:1.29.0:SRW", "", ["UCS+12+13"]),
    ("13025", "'".join(VALUES), "", ["UCS+13+13"]),
    ("13025", "QTY+220:2.25", "QTY+999:2.25", ["UCS+17", "UCD+12+2:1"]),
    ("13025", "QTY+220:2.25", "QTY+46:2.25", ["UCS+17", "UCD+12+2:1"]),
    ("13025", "QTY+220:2.25", "QTY+220", ["UCS+17", "UCD+13+2:2"]),
    ("13025", SECOND_END, f"{SECOND_END}'STS+Z34++XXX", ["UCS+20", "UCD+12+4:1"]),
    ("25001", "IDE+24", "IDE+25", ["UCS+6", "UCD+12+2"]),
    ("25001", "RFF+Z13:25001", "", ["UCS+8+13"]),
    ("25001", "CAV+Z69", "CAV+Z99", ["UCS+22", "UCD+12+2:1"]),
    ("25001", "CCI+++Z86'CAV+Z69", "", ["UCS+20+13"]),
    ("25001", "DTM+Z25:202611302300?+00:303", "", ["UCS+10+13"]),
]
# The same, with the code of the APERAK and the position of the finding.
APPLICATION = [
    ("13025", "BGM+Z48", "BGM+7", "Z39", 2),
    ("13025", DATE, DATE.replace("+00", "+01"), "Z35", 3),
    ("13025", "::293", "::332", "Z39", 5),
    ("13025", PARTIES[0], f"{CONTACT}COM+a@b.de:EM'COM+c@b.de:EM", "Z38", 8),
    ("13025", f"LOC+172+{MALO}", "LOC+172", "Z29", 9),
    ("13025", START, "", "Z29", 9),
    ("13025", "LIN+1", "LIN+0", "Z35", 12),
    ("13025", "220:2.25", "220:2.2501", "Z35", 17),
    ("13025", "220:2.25", "220:-2.25", "Z35", 17),
    ("13025", "220:2.25", "79:2.25", "Z39", 17),
    ("13025", SECOND_END, "DTM+164:202612010030?+01:303", "Z35", 19),
    ("13025", SECOND_END, "", "Z29", 17),
    ("13025", SECOND_END, f"{SECOND_END}'STS+Z34++Z74", "Z39", 20),
    ("13025", SECOND_END, f"{SECOND_END}'STS+Z33++Z84'STS+Z33++Z84", "Z38", 21),
    ("13025", SUBSTITUTE[0], f"{SUBSTITUTE[1]}'STS+Z32++Z92", "Z29", 17),
    ("13025", SUBSTITUTE[0], f"{SUBSTITUTE[1]}'STS+Z32++Z95'STS+Z40++Z74", "Z39", 20),
    ("13003", "220:2.25", "79:2.25", "Z39", 15),
    ("13017", "RFF+MG:M1", "", "Z29", 9),
    ("13017", "DTM+7:202611302300?+00:303", "", "Z29", 13),
    ("13017", "QTY+220", "QTY+Z18", "Z39", 13),
    ("13019", "QTY+220", "QTY+Z31", "Z39", 12),
    ("13019", "220:55", "220:-55", "Z35", 12),
    ("25001", "BGM+Z36", "BGM+Z60", "Z39", 2),
    ("25001", f"LOC+172+{MALO}", "", "Z29", 6),
    ("25001", "RFF+Z53::2", "RFF+Z53::3", "Z35", 13),
    ("25001", "Z25:202706302200", "Z25:202707312200", "Z41", 14),
    ("25001", "1.01", "1.0000001", "Z35", 26),
    ("25001", "1.01", "1.00", "Z35", 26),
    ("25001", "RFF+Z23:1", "RFF+Z23:7", "Z21", 6),
    ("25010", "A12", "A06", "Z29", 4),
    ("25010", "RFF+TN:TX1", "", "Z29", 6),
]
# makotest checks no formats, times or references between segments, nor that LOC has an id.
BEYOND_MAKOTEST = {"Z35", "Z41", "Z21", "LOC+172"}


def names(cases):
    return [f"{case[0]} {case[2] or 'without ' + case[1]}"[-50:] for case in cases]


def for_makotest(use_case, old="", new=""):
    return makotest_errors(message(use_case, old, new, "2.4c"), on="2026-05-01")


@pytest.mark.parametrize("use_case", VALID)
@pytest.mark.parametrize(("version", "day"), [("2.4c", "2026-05-01"), ("2.5", "2026-12-02")])
def test_a_valid_message_has_no_finding_here_or_in_makotest(use_case, version, day):
    data = message(use_case, version=version)
    assert told(validate(data, Options(strict=True))) == []
    assert [
        text for text in makotest_errors(data, day) if "[2005]" not in text
    ] == []  # it wants FTX without A99


@pytest.mark.parametrize(("use_case", "old", "new", "expected"), SYNTAX, ids=names(SYNTAX))
def test_a_breach_of_the_mig_is_told_once_and_gets_a_contrl(use_case, old, new, expected):
    data = message(use_case, old, new)
    assert len(told(live(data))) == 1, list(map(str, told(live(data))))
    body = answered(data).body
    assert segments(body, "UCS", "UCD") == expected
    assert contrl_errors(body) == []
    assert for_makotest(use_case, old, new)


@pytest.mark.parametrize(("use_case", "old", "new", "code", "position"), APPLICATION, ids=names(APPLICATION))
def test_a_breach_of_the_ahb_is_told_once_and_gets_an_aperak(use_case, old, new, code, position):
    data = message(use_case, old, new, "2.4c")
    assert [(one.severity, one.place.position) for one in told(live(data))] == [("error", position)]
    body = answered(data).body
    assert segments(body, "BGM", "ERC") == ["BGM+313+ANSWER1", f"ERC+{code}"]
    assert makotest_errors(body) == []
    assert {code, new} & BEYOND_MAKOTEST or for_makotest(use_case, old, new)


@pytest.mark.parametrize(
    ("use_case", "old", "new", "code"),
    [
        ("13025", MALO, "12345678901", "identifier"),
        ("13025", MALO, "10550000000001", "identifier"),
        ("13025", "220:2.25", "220:2.25:KWH", "not-used"),
        ("13025", "137:202612020800", "137:202611010800", "implausible-time"),
        ("13025", END, "DTM+164:202612012300?+00:303", "series-incomplete"),
        ("13025", SUBSTITUTE[0], "", "series-incomplete"),
        ("13017", "7:202611302300", "7:202611301200", "not-midnight"),
        ("13019", "164:202611302300", "164:202611300000", "not-midnight"),
        ("25001", "Z25:202611302300", "Z25:202611300000", "not-midnight"),
        ("25001", "137:202612020800", "137:202601010800", "implausible-time"),
    ],
)
def test_what_leaves_no_doubt_is_a_warning_even_live(use_case, old, new, code):
    data = message(use_case, old, new)
    assert [(one.severity, one.code) for one in told(live(data))] == [("warning", code)]
    assert [one.severity for one in told(validate(data, Options(strict=True)))] == ["error"]


@pytest.mark.parametrize(
    ("use_case", "old", "new"),
    [
        ("13025", MALO, MELOS[0]),
        ("13018", MELOS[0], MALO),
        ("25001", MALO, MELOS[1]),
        ("25001", PARTIES[0], f"{CONTACT}COM+0301234:TE"),
    ],
)
def test_what_no_value_depends_on_is_taken_in_but_is_not_valid(use_case, old, new):
    data = message(use_case, old, new)
    assert answered(data).verdict == "accepted"
    assert [one.severity for one in told(validate(data))] == ["error"]


def test_an_archive_is_read_in_spite_of_a_breach():
    result = gateway.translate(message("13025", "220:2.25", "220:2.2501"), "csv")
    assert [(one.severity, one.code) for one in told(result)] == [("warning", "format")]
    assert b"2.2501" in result.documents[0]


def test_one_bad_transaction_leaves_the_others_standing():
    reading = live(message("25001", "1.02", "1", more=transaction(2) + transaction(3)))
    assert [one.content is not None for one in reading.transactions] == [True, False, True]


def test_a_second_delivery_point_is_one_too_many():
    again = VALID["13025"][1][6:]
    assert segments(answered(message("13025", more=again)).body, "ERC") == ["ERC+Z40"]


def test_faulty_rows_are_counted_and_placed_without_expanding_the_table(monkeypatch):
    quantities = ["1.2345" if row >= 700 and row % 2 == 0 else "1" for row in range(1000)]
    data = message("13003", "'".join(VALUES), "'".join(quarter_hours(*quantities))).replace(
        b"137:202612", b"137:202701"
    )
    expanded, nodes = [], Run.nodes
    monkeypatch.setattr(Run, "nodes", lambda run: expanded.append(run.text.count("QTY")) or nodes(run))
    (finding,) = told(live(data))
    assert (finding.count, finding.place.position, finding.place.component) == (150, 12 + 3 * 700, 2)
    assert set(expanded) == {1}


def test_the_real_files_of_a_meter_operator_are_accepted_live():
    files = sorted(shared("corpus/edifact/mscons").glob("alkofer_*"))
    assert len(files) == 9
    assert {answered(file.read_bytes()).verdict for file in files} == {"accepted"}


@pytest.mark.parametrize("to", ["edifact", "cim", "json"])
@pytest.mark.parametrize("use_case", ["13025", "13018", "13003", "13017", "13019"])
def test_what_we_write_is_valid(use_case, to):
    for document in gateway.translate(message(use_case), to).documents:
        assert told(validate(document)) == []


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("*.edi")), ids=lambda file: file.name)
def test_the_samples_are_valid(file):
    assert [one for one in validate(file.read_bytes()).findings if one.severity == "error"] == []
