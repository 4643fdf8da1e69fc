"""CONTRL, APERAK and the CIM Acknowledgement."""

import pytest
from lxml import etree

import gateway
from gateway.model.findings import Finding, Place
from gateway.translation import Options
from gateway.translation.validation import validate
from tests.support.messages import MALO, RECEIVER, SENDER, makotest_errors, xsd_errors
from tests.support.shared import SAMPLES, shared
from tests.validation.building import answered, contrl_errors, live, message, segments, told, transaction

UCI = f"UCI+R1+{SENDER}:500+{RECEIVER}:500+4"
UCM = "UCM+1+MSCONS:D:04B:UN:2.5+4"
GOOD = message("13025")
CIM = (SAMPLES / "cim-measurement-data.xml").read_bytes()


def two_messages(second):
    inner = second[second.index(b"UNH") : second.index(b"UNZ")].replace(b"UNH+1", b"UNH+2")
    return GOOD.replace(b"UNZ+1", inner[:-2].replace(b"+DOC", b"+DOC2") + b"2'UNZ+2")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"UNT+23", b"UNT+24", [UCI, f"{UCM}+29+UNT"]),
        (b"UNT+23+1", b"UNT+23+2", [UCI, f"{UCM}+28+UNT"]),
        (b"UNT+23+1'", b"", [UCI, f"{UCM}+13+UNT"]),
        (b"UNZ+1+R1", b"UNZ+2+R1", [f"{UCI}+29+UNZ"]),
        (b"UNZ+1+R1", b"UNZ+1+R2", [f"{UCI}+28+UNZ"]),
        (b"UNZ+1+R1'", b"", [f"{UCI}+13+UNZ"]),
        (b"UNOC:3", b"UNOC:9", [f"{UCI}+2+UNB+2"]),
        (b"261202:0800", b"261302:0800", [f"{UCI}+12+UNB+5"]),
        (b"R1++TL", b"R1", [f"{UCI}+13+UNB+8"]),
        (b"R1++TL", b"R1++XX", [f"{UCI}+12+UNB+8"]),
        (b"MSCONS:D:04B", b"MSCONS:D:01B", [UCI, "UCM+1+MSCONS:D:01B:UN:2.5+4+12+UNH+3:3"]),
        (b"MSCONS:", b"INVOIC:", [UCI, "UCM+1+INVOIC:D:04B:UN:2.5+4+12+UNH+3"]),
        (GOOD[GOOD.index(b"UNH") : GOOD.index(b"+R1'")], b"UNZ+0", [f"{UCI}+32+UNZ"]),
    ],
)
def test_a_fault_of_the_envelope_is_named_on_its_level(old, new, expected):
    result = answered(GOOD.replace(old, new))
    assert (result.verdict, segments(result.body, "UC")) == ("rejected", expected)
    assert contrl_errors(result.body) == []


def test_a_file_cut_anywhere_after_unb_gets_one_contrl():
    for end in range(GOOD.index(b"UNH"), len(GOOD), 3):
        assert segments(answered(GOOD[:end]).body, "UC") == [f"{UCI}+13+UNZ"]


def test_a_file_cut_inside_unb_is_refused_by_other_means():
    result = answered(GOOD[:30])
    assert (result.verdict, result.media_type) == ("rejected", "application/problem+json")


def test_each_message_gets_its_own_aperak():
    result = answered(two_messages(message("13025", "220:2.25", "220:-2")))
    assert result.verdict == "partial"
    assert segments(result.body, "BGM", "ERC", "RFF") == [
        *("BGM+312+ANSWER1-1", "RFF+ACE:R1", "RFF+AGO:DOC"),
        *("BGM+313+ANSWER1-2", "RFF+ACE:R1", "ERC+Z35", "RFF+ACW:2", "RFF+AGO:DOC2"),
    ]
    assert makotest_errors(result.body) == []


def test_bad_syntax_in_one_message_rejects_the_file_and_names_that_message():
    result = answered(two_messages(message("13025", "UNS+D", "UNS+S")))
    assert segments(result.body, "UC", "BGM") == [UCI, "UCM+2+MSCONS:D:04B:UN:2.5+4", "UCS+7", "UCD+12+2"]


def test_each_transaction_gets_its_own_aperak():
    result = answered(message("25001", "1.02", "1", more=transaction(2) + transaction(3)))
    found = [part[:7] if part[0] == "B" else part for part in segments(result.body, "BGM", "ERC", "RFF+TN")]
    assert found == ["BGM+312", "RFF+TN:TX1", "BGM+313", "ERC+Z35", "RFF+TN:TX2", "BGM+312", "RFF+TN:TX3"]
    assert segments(result.body, "FTX+Z02") == ["FTX+Z02+++Merkmalswert"]
    assert makotest_errors(result.body) == []


def test_each_interchange_of_a_file_is_answered_under_its_own_reference():
    second = GOOD.replace(b"+R1", b"+R2")
    assert segments(answered(GOOD + second).body, "RFF+ACE") == ["RFF+ACE:R1", "RFF+ACE:R2"]
    other = UCI.replace("R1", "R2")
    assert segments(answered(GOOD + second.replace(b"UNT+23", b"UNT+9")).body, "UC") == [
        UCI,
        other,
        f"{UCM}+29+UNT",
    ]
    result = answered(GOOD + second.replace(b"UNZ+1", b"UNZ+9"))
    assert segments(result.body, "UC") == [UCI, f"{other}+29+UNZ"]
    assert len(set(segments(result.body, "UNZ"))) == 2


def test_an_unknown_location_is_quoted():
    rejection = Finding("error", "unknown-location", "Not ours.", Place(message=0))
    body = answered(GOOD, rejections=[rejection]).body
    assert segments(body, "ERC", "FTX+ABO") == ["ERC+Z10", f"FTX+ABO+++{MALO}"]
    assert makotest_errors(body) == []


@pytest.mark.parametrize(("code", "expected"), [("duplicate", "26+UNB+6"), ("wrong-receiver", "7+UNB+4")])
def test_the_gateway_may_reject_a_sound_file(code, expected):
    body = answered(GOOD, rejections=[Finding("error", code, "No.")]).body
    assert segments(body, "UC") == [f"{UCI}+{expected}"]


@pytest.mark.parametrize("data", [GOOD, GOOD.replace(b"UNT+23", b"UNT+9")], ids=["aperak", "contrl"])
def test_a_test_interchange_is_answered_as_one(data):
    assert segments(answered(data.replace(b"++TL", b"++TL++++1")).body, "UNB")[0].endswith("++++++1")


def test_the_dialect_without_an_envelope_gets_an_aperak():
    result = answered((SAMPLES / "utilts-d10a.edi").read_bytes())
    assert segments(result.body, "BGM") == ["BGM+312+ANSWER1"]
    assert makotest_errors(result.body) == []


def test_an_answer_is_answered_only_for_bad_syntax_in_an_aperak():
    aperak, contrl = answered(GOOD).body, answered(GOOD[:-3]).body
    assert told(validate(aperak)) == told(validate(contrl)) == []
    for silent in (aperak, contrl, contrl.replace(b"UNT+", b"UNT+9"), answered(CIM).body):
        assert answered(silent).body == b""
    assert segments(answered(aperak.replace(b"UNT+", b"UNT+9")).body, "UCM")[0].endswith("+4+29+UNT")
    assert segments(answered(aperak + GOOD).body, "RFF+ACE") == ["RFF+ACE:R1"]


def test_both_layouts_of_a_rejection_are_read_alike():
    per_error = answered(message("25001", "1.01", "1")).body
    references = b"RFF+AGO:DOC'RFF+TN:TX1'"
    in_header = per_error.replace(references, b"").replace(b"NAD+MS", references + b"NAD+MS")
    assert references in per_error
    for body in (per_error, in_header):
        (read,) = live(body).messages
        (outcome,) = read.outcomes
        assert (read.original.id, outcome.id, outcome.reasons[0].code) == ("DOC", "TX1", "aperak:Z35")
        assert "7110" in outcome.reasons[0].text


def test_the_rejections_of_the_corpus_are_read_with_their_code():
    files = sorted(shared("corpus/edifact/aperak").glob("*_Z[0-9]*"))
    assert len(files) > 20
    for file in files:
        data = file.read_bytes().replace(b"{{date}}:{{time}}", b"260101:1200")
        (read,) = gateway.read(data).messages
        assert read.verdict == "rejected", file.name
        assert read.outcomes[0].reasons[0].code == f"aperak:{file.name.split('_')[2]}", file.name


def acknowledged(data, version="8_1", **arguments):
    body = answered(data, **arguments).body
    assert xsd_errors(body, f"iec62325-451-1-acknowledgement_v{version}") == []
    assert [one for one in validate(body).findings if one.severity == "error"] == []
    return [code.text for code in etree.fromstring(body).iterfind("{*}Reason/{*}code")]


@pytest.mark.parametrize(
    ("data", "codes"),
    [
        (CIM, ["A01"]),
        (CIM[: CIM.index(b"<TimeSeries>")], ["A02", "B01"]),
        (b"<a><b></a>", ["A02", "A94"]),
        (b"<!DOCTYPE a><a/>", ["A02", "A94"]),
        (b"<unknown/>", ["A02", "A94"]),
        (b"<\xff\xc3\xa4\x00\x01>", ["A02", "A94"]),
        (CIM.replace(b"<mRID>", b"<mRID>" + b"&lt;" * 90, 1), ["A01"]),
        (CIM.replace(b'"NDE">99', b'"XYZ">' + b"9" * 40), ["A01"]),
        (CIM.replace(b"<revisionNumber>1", b"<revisionNumber>1000"), ["A01"]),
        (CIM.replace(b"<createdDateTime>", b"<createdDateTime>x"), ["A02", "999"]),
    ],
    ids=range(10),
)
def test_an_acknowledgement_is_valid_whatever_it_answers(data, codes):
    assert acknowledged(data)[:2] == codes


@pytest.mark.parametrize("version", ["7.0", "8.0"])
def test_a_partner_gets_the_acknowledgement_of_its_profile(version):
    data = CIM.replace(b"<mRID>", b"<mRID>" + b"X" * 30, 1)
    assert acknowledged(data, version.replace(".", "_"), options=Options(dialect=version)) == ["A01"]


def test_every_xml_file_of_the_corpus_is_answered_in_its_own_generation():
    versions = set()
    for file in sorted(shared("corpus/cim").rglob("*.xml")):
        data = file.read_bytes()
        if len(data) > 100_000 or b"Acknowledgement_Market" in data:
            continue
        short = (
            b"loaddocument:3:0",
            b"publicationdocument:7:",
            b"scheduledocument:5:0",
            b"scheduledocument:5:1",
        )
        old = any(name in data[:1500] for name in short) and live(data).header.envelope
        versions.add(version := "8_0" if old else "8_1")
        assert acknowledged(data, version)[0] in ("A01", "A02", "A03"), file.name
    assert versions == {"8_0", "8_1"}
