"""A schedule must be complete and lie in its document's interval. The answer has ENTSO-E's reason codes."""

import re
from datetime import UTC, datetime

import pytest
from lxml import etree

import gateway
from gateway.mapping.options import Options
from gateway.translation import answer, inspect
from tests.support.messages import codes, xsd_errors
from tests.support.shared import ROOT

CASES = ROOT / "tests" / "cases"
SOUND = (CASES / "meaning" / "intraday-schedule.xml").read_bytes()
SERIES = re.search(b"<TimeSeries>.*</TimeSeries>", SOUND, re.DOTALL)[0]


def acknowledgement(data):
    return answer(inspect(data, Options(live=True)), reference="A", created=datetime.now(UTC)).body


def reasons(data):
    """The codes on the document, and those on each series by its id."""
    root = etree.fromstring(acknowledgement(data))

    def of(element):
        return [code.text for code in element.findall("{*}Reason/{*}code")]

    return of(root), {one.findtext("{*}mRID"): of(one) for one in root.findall("{*}Rejected_TimeSeries")}


def without_point(position, data=SOUND):
    return re.sub(rf"<Point><position>{position}<.*?</Point>".encode(), b"", data)


def blocks(data):
    return data.replace(b"<Period>", b"<curveType>A03</curveType><Period>")


@pytest.mark.parametrize(
    ("name", "series", "code"),
    [("schedule-lacks-a-position", "W", "A49"), ("period-outside-document", "W3", "A04")],
)
def test_a_faulty_schedule_is_rejected_with_its_reason(name, series, code):
    data = (CASES / "rules" / f"{name}.xml").read_bytes()
    assert reasons(data) == (["A02"], {series: ["A20", code]})
    assert xsd_errors(acknowledgement(data), "iec62325-451-1-acknowledgement_v8_1") == []
    assert len(codes(gateway.read(data), "warning")) == 1  # an archive can still be translated


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (without_point(2), "A49"),
        (blocks(without_point(1)), "A49"),
        (SOUND.replace(b"<position>4<", b"<position>5<"), "A49"),
        (SOUND.replace(b"<position>4<", b"<position>3<"), "A49"),
        (SOUND.replace(b"<quantity>20</quantity>", b"", 1), "A42"),
        (without_point(4).replace(b"PT15M", b"PT25M"), "A41"),
        (SOUND.replace(b"<end>2026-11-10T00:00Z", b"<end>2026-11-09T23:45Z", 1), "A04"),
        (re.sub(b"<Period>.*</Period>", b"", SOUND, flags=re.DOTALL), "B01"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_fault_has_its_code(data, code):
    assert reasons(data) == (["A02"], {"TS-X": ["A20", code]})


@pytest.mark.parametrize("data", [SOUND, blocks(without_point(4, without_point(2)))], ids=["A01", "A03"])
def test_a_complete_schedule_is_accepted(data):
    assert (reasons(data), gateway.read(data).findings) == ((["A01"], {}), [])


def test_a_sound_series_stands_beside_a_faulty_one():
    late = SERIES.replace(b"TS-X", b"TS-Y").replace(b"2026-11", b"2026-12")
    assert reasons(SOUND.replace(SERIES, late + SERIES)) == (["A03"], {"TS-Y": ["A20", "A04"]})
    assert reasons(SOUND.replace(SERIES, SERIES * 2)) == (["A03"], {"TS-X": ["A20", "A55"]})


def test_a_series_that_covers_only_a_part_of_the_day_is_a_warning():
    data = SOUND.replace(b"<end>2026-11-10T00:00Z", b"<end>2026-11-10T23:00Z", 1)
    assert (reasons(data)[0], codes(gateway.read(data), "warning")) == (["A01"], {"period-not-covered"})
