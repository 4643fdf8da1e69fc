import gzip
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from pydifact.parser import Parser

import gateway
from gateway.formats.edifact import tokens
from gateway.model.base import Contact
from tests.support.messages import codes, mscons, quarter_hours, refused, rows
from tests.support.shared import SAMPLES

CLEAN = mscons(quarter_hours("1.5", "2.25", "3")).replace(b"DOC", b"M\xfcller")
TEXT = CLEAN.decode("latin-1")


def wrapped(data, width):
    return b"\r\n".join(data[start : start + width] for start in range(0, len(data), width))


SPELLINGS = {
    "no UNA": CLEAN[9:],
    "line feeds": CLEAN.replace(b"'", b"'\n"),
    "indented CRLF": CLEAN.replace(b"'", b"'\r\n  "),
    "wrapped at 80": wrapped(CLEAN, 80),
    "wrapped inside UNA and released pairs": wrapped(CLEAN, 5),
    "decimal comma": CLEAN.replace(b"+.?", b"+,?").replace(b":1.5", b":1,5").replace(b":2.25", b":2,25"),
    "other UNA": CLEAN.replace(b"?+", b"\1")
    .replace(b"?:", b"\2")
    .translate(bytes.maketrans(b":+?'\1\2", b"|*\\~+:")),
    "line feed as terminator": CLEAN.replace(b"'", b"\n"),
    "needless release": CLEAN.replace(b"QTY+220:1.5", b"QTY+?220:1?.5"),
    "gzip": gzip.compress(CLEAN),
    "two gzip members": gzip.compress(CLEAN[:99]) + gzip.compress(CLEAN[99:]),
    "UTF-8": TEXT.encode(),
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "end-of-file byte": b"\r\n" + CLEAN + b"\r\n\x1a",
    "times swapped": mscons(
        [quarter_hours("1.5", "2.25", "3")[index] for index in (0, 1, 2, 3, 5, 4, 6, 7, 8)]
    ).replace(b"DOC", b"M\xfcller"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_message(name):
    (message,) = gateway.read(SPELLINGS[name]).messages
    assert message.header.id == "Müller"
    assert message.series[0].values.quantities == ("1.5", "2.25", "3")
    assert message == gateway.read(CLEAN).messages[0]


def test_windows_1252_is_read_with_a_warning_that_strict_makes_an_error():
    data = CLEAN.replace(b"M\xfcller", b"5\x80")
    assert gateway.read(data).messages[0].header.id == "5€"
    assert refused(data, strict=True).code == "encoding"
    assert "€" in refused(data, "edifact").message


def test_several_interchanges_with_their_own_service_characters():
    assert [
        row["value"] for row in rows(CLEAN + SPELLINGS["other UNA"] + b"\n" + SPELLINGS["decimal comma"])
    ] == ["1.5", "2.25", "3"] * 3


@pytest.mark.parametrize(
    ("written", "meant"), [(b"A??", "A?"), (b"?+1", "+1"), (b"a?'b?:c", "a'b:c"), (b"???'", "?'")]
)
def test_release_characters(written, meant):
    data = CLEAN.replace(b"M\xfcller+9", written)
    assert gateway.read(data).messages[0].header.id == meant
    assert b"BGM+Z48+" + written + b"+9'" in gateway.translate(data, "edifact").documents[0]


@pytest.mark.parametrize(
    "name", ["mscons-reading.edi", "utilts-formula.edi", "utilts-d10a.edi", "formula.json", "cim", "gzip"]
)
def test_a_file_cut_off_at_any_byte_is_refused(name):
    made = {"cim": gateway.translate(CLEAN, "cim").documents[0], "gzip": gzip.compress(CLEAN)}
    data = (made.get(name) or (SAMPLES / name).read_bytes()).rstrip(b"\n")
    for length in range(len(data)):
        assert refused(data[:length]).message


@pytest.mark.parametrize(
    ("old", "new", "code", "segment"),
    [
        (b"QTY+220:2.25", b"QTY+220:2.2x", "invalid-value", 16),
        (b"QTY+220:2.25", b"QTY+220:2,250", "decimal-mark", 16),
        (b"QTY+220:2.25", b"QTY+220:NaN", "invalid-value", 16),
        (b"QTY+220:2.25", b"QTY+220:2:25", "unknown-code", 16),
        (b"QTY+220:2.25", b"QTY+220:2.25:KWH:1", "too-many-parts", 16),
        (b"QTY+220:2.25", b"QTY+999:2.25", "unknown-code", 16),
        (b"QTY+220:2.25", b"QTY+220", "missing-element", 16),
        (b"QTY+220:2.25'", b"", "too-many-segments", 16),
        (b"164:202611302330", b"164:202611302300", "interval", 16),
        (b"164:202611302330", b"164:202611312330", "time-format", 18),
        (b"DTM+164:202611302330?+00:303'", b"", "missing", 16),
    ],
)
def test_a_faulty_value_is_refused_at_its_segment(old, new, code, segment):
    finding = refused(CLEAN.replace(old, new))
    assert (finding.code, finding.place.segment) == (code, segment)


def test_a_wrong_count_is_a_warning_but_an_error_in_live_traffic():
    data = CLEAN.replace(b"UNT+21", b"UNT+20")
    assert "segment-count" in codes(gateway.read(data), "warning")
    assert refused(data, live=True).code == "segment-count"


def test_what_no_rule_reads_is_reported():
    data = mscons([*quarter_hours("1", "2"), "DTM+999:202611302330?+00:303"])
    (finding,) = [finding for finding in gateway.read(data).findings if finding.code == "unmapped"]
    assert "DTM+999" in finding.message and finding.place.segment == 19


def test_limits():
    assert refused(gzip.compress(b" " * 50_000_000), max_bytes=1_000_000).code == "too-large"
    assert refused(CLEAN, max_bytes=100).code == "too-large"


WORDS = st.text("aZ9 ?:+'.ä", max_size=6)


@given(
    st.lists(
        st.lists(st.lists(WORDS, min_size=1, max_size=3), min_size=1, max_size=4), min_size=1, max_size=4
    )
)
def test_our_segments_are_those_of_pydifact(segments):
    def trimmed(parts):
        return parts[: max((index + 1 for index, part in enumerate(parts) if part), default=0)]

    def normal(elements):
        return trimmed(
            [trimmed([element] if isinstance(element, str) else list(element)) for element in elements]
        )

    text = "".join(
        "FTX+" + "+".join(":".join(map(tokens.escape, one)) for one in elements) + "'"
        for elements in segments
    )
    ((_, normalised),) = tokens.interchanges(text)
    ours = [normal(tokens.split(segment)[1:]) for segment in normalised.split(tokens.END)[:-1]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = [normal(segment.elements) for segment in Parser().parse(text) if segment.tag == "FTX"]
    assert ours == theirs == list(map(normal, segments))


@given(WORDS.filter(str.strip).map(str.strip))
def test_any_text_stays_text(text):
    (message,) = gateway.read(CLEAN).messages
    message = replace(message, header=replace(message.header, id=text, contact=Contact(text)))
    result = gateway.read(gateway.write(message, "edifact", dialect="2.4c").documents[0])
    assert (result.header.id, result.header.contact.name) == (text, text)
    assert "segment-count" not in codes(result)


@pytest.mark.parametrize("tag", [b"UNB", b"UNH", b"LIN", b"QTY", b"UNT", b"UNZ"])
@pytest.mark.parametrize("extra", [b"3", b":1"])
def test_a_garbled_tag_is_refused(tag, extra):
    assert refused(CLEAN.replace(tag + b"+", tag + extra + b"+", 1)).severity == "error"
