"""Our own table of values: plain, labelled, as columns, and read back."""

import csv
import io
import json
import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from msgspec.structs import replace

import gateway
from gateway.model.base import Envelope, Header
from gateway.model.series import Series, SeriesMessage, Values
from tests.support.shared import ROOT, SAMPLES

INPUTS = ROOT / "tests" / "cases" / "inputs"
EIGHT = ["series", "location", "product", "unit", "start", "end", "value", "quality"]
VALUES = Values((0, 900), (900, 1800), ("-1.500", None), ("unspecified", "missing"))
SERIES = Series(VALUES, "1", location="51000000011", unit="KWH", resolution="PT15M")
MSCONS = (SAMPLES / "mscons-day.edi").read_bytes()


def written(*series, dialect="labelled", **fields):
    return gateway.write(SeriesMessage(series=series, **fields), "csv", dialect=dialect)


def rows(document):
    return list(csv.DictReader(io.StringIO(document.decode(), newline="")))


def as_german_excel_saves_it(document):
    out = io.StringIO()
    lines = list(csv.reader(io.StringIO(document.decode())))
    for line in lines[1:]:
        line[6] = line[6] and format(Decimal(line[6]).normalize(), "f").replace(".", ",")
    csv.writer(out, delimiter=";").writerows(lines)
    return out.getvalue().encode("cp1252")


def test_the_plain_table():
    assert written(SERIES, dialect=None).documents == [
        b"series,location,product,unit,start,end,value,quality\n"
        b"1,51000000011,,KWH,1970-01-01T00:00:00Z,1970-01-01T00:15:00Z,-1.500,unspecified\n"
        b"1,51000000011,,KWH,1970-01-01T00:15:00Z,1970-01-01T00:30:00Z,,missing\n"
    ]


def test_the_labelled_table_has_a_column_for_each_label_of_any_series():
    solar = replace(SERIES, direction="generation", nature="forecast", labels={"fuel": "B16"})
    other = replace(SERIES, id="2", labels={"auction": "2", "unit": "Block A"})
    table = rows(written(solar, other).documents[0])
    assert list(table[0]) == [*EIGHT, "direction", "nature", "fuel", "auction", "label.unit"]
    assert list(table[0].values())[8:] == ["generation", "forecast", "B16", "", ""]
    assert list(table[3].values())[8:] == ["", "actual", "", "2", "Block A"]


def test_the_library_gives_the_same_columns():
    series = replace(SERIES, labels={"fuel": "B16"}, area="10YDE-EON------1")
    columns = gateway.table(gateway.write(SeriesMessage(series=(series,)), "canonical").documents[0])
    assert list(columns) == list(rows(written(series).documents[0])[0])
    assert columns["value"] == [Decimal("-1.500"), None] and columns["fuel"] == ["B16", "B16"]
    assert columns["end"] == [datetime(1970, 1, 1, 0, minute, tzinfo=UTC) for minute in (15, 30)]


def test_the_documented_example_with_pandas(monkeypatch):
    pytest.importorskip("pandas")
    monkeypatch.chdir(ROOT)
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "tables.md").read_text(), re.S)
    scope = {}
    exec(example, scope)
    stated = sum(map(Decimal, re.findall(r"QTY\+\w+:([\d.]+)", MSCONS.decode("latin-1"))))
    assert scope["frame"]["value"].sum() == stated and len(scope["hourly"]) == 24


@pytest.mark.parametrize("name", ["two-auctions", "fuel-and-pumping"])
def test_series_are_told_apart_or_a_warning_names_the_labelled_table(name):
    data = (INPUTS / f"{name}.xml").read_bytes()
    plain = gateway.translate(data, "csv")
    assert list(rows(plain.documents[0])[0]) == EIGHT
    assert any(one.severity == "warning" and "--dialect labelled" in one.message for one in plain.findings)
    table = rows(gateway.translate(data, "csv", dialect="labelled").documents[0])
    described = {
        tuple(text for key, text in row.items() if key not in ("series", *EIGHT[4:])) for row in table
    }
    assert len(described) == len({row["series"] for row in table}) > 1


def test_json_tells_fuels_and_pumping_apart():
    (document,) = gateway.translate((INPUTS / "fuel-and-pumping.xml").read_bytes(), "json").documents
    series = json.loads(document)["timeSeries"]
    assert len({json.dumps(one | {"timeSeriesId": 0, "intervals": 0}) for one in series}) == len(series) > 1


def test_series_that_the_eight_columns_tell_apart_need_no_warning():
    findings = written(SERIES, replace(SERIES, id="2", product="1-1:2.29.0"), dialect=None).findings
    assert all(one.severity == "note" for one in findings)


def test_the_labelled_table_reads_back_whole():
    odd = {"value": 'a,"b"\nc', "status": "=1+1", "label.x": "'-2", "row": "ö;", "malo": "1"}
    series = (
        replace(SERIES, nature="balanced", direction="feed_in", labels=odd, meter_number="007"),
        replace(
            SERIES, id="2", kind="capacity", unit="MW", location=None, area="10YDE-EON------1", revision=3
        ),
        replace(
            SERIES,
            id="3",
            kind="sum",
            location=None,
            balancing_group="B",
            version=datetime.now(UTC).replace(microsecond=0),
        ),
        replace(SERIES, id="@4", kind="price", unit="EUR/MWH", location=None),
    )
    (message,) = gateway.read(written(*series).documents[0]).messages
    assert message.series == series


def test_cancelled_values_are_never_written_as_valid():
    with pytest.raises(gateway.TranslationError, match="cancelled"):
        written(SERIES, dialect=None, status="cancelled")
    (document,) = written(SERIES, status="cancelled").documents
    assert rows(document)[0]["status"] == "cancelled" and gateway.read(document).messages[0].is_void


def test_a_test_stays_a_test():
    header = Header(envelope=Envelope(test=True))
    assert "test-lost" in [one.code for one in written(SERIES, dialect=None, header=header).findings]
    assert gateway.read(written(SERIES, header=header).documents[0]).messages[0].header.envelope.test


def test_two_series_of_one_name_in_a_document_stay_apart():
    assert [row["series"] for row in rows(written(SERIES, SERIES).documents[0])] == ["1", "1", "1#2", "1#2"]


def test_we_accept_the_json_that_we_write_for_an_area():
    (document,) = gateway.translate((INPUTS / "fuel-and-pumping.xml").read_bytes(), "json").documents
    assert gateway.read(document, live=True, strict=True).findings == []


def test_series_of_one_name_in_several_documents_stay_apart():
    messages = [SeriesMessage(Header(name), (SERIES,)) for name in "AB"]
    (document,) = gateway.write(messages, "csv", dialect="labelled").documents
    assert [row["document"] for row in rows(document)] == ["A", "A", "B", "B"]
    assert gateway.read(document).messages[0].series == (SERIES, SERIES)


@pytest.mark.parametrize("dialect", [None, "labelled"])
@pytest.mark.parametrize("sample", ["mscons-100-values.edi", "mscons-reading.edi", "timeseries.json"])
def test_our_table_reads_back(sample, dialect):
    (document,) = gateway.translate((SAMPLES / sample).read_bytes(), "csv", dialect=dialect).documents
    assert gateway.translate(document, "csv", dialect=dialect, strict=True).documents == [document]


@pytest.mark.parametrize(
    "saved",
    [
        as_german_excel_saves_it,
        lambda document: b"\xef\xbb\xbf" + document.replace(b"\n", b"\r\n"),
        lambda document: b"".join(b'"%s"\r\n' % line for line in document.splitlines()),
        lambda document: document.replace(b"\n", b";;\r\n"),
        lambda document: document.replace(b",", b";"),
        lambda document: document.replace(b",", b"\t").decode().encode("utf-16"),
    ],
    ids=["columns", "utf-8", "one-cell", "one-cell-padded", "points-kept", "unicode-text"],
)
def test_our_table_reads_back_after_excel(saved):
    (document,) = gateway.translate(MSCONS, "csv").documents
    assert gateway.table(saved(document), strict=True) == gateway.table(document)
    assert sum(gateway.table(document)["value"]) == sum(gateway.table(MSCONS)["value"])


@pytest.mark.parametrize(
    ("value", "code"),
    [("01. Mai", "spreadsheet-date"), ("1.234", "decimal-mark"), ("1,23E+11", "rounded-number")],
)
def test_a_value_that_excel_has_changed_is_refused(value, code):
    document = as_german_excel_saves_it(written(SERIES, dialect=None).documents[0])
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.read(document.replace(b"-1,5", value.encode()))
    assert (code, "column value, cell G2") in [(one.code, one.place.path) for one in refusal.value.findings]


def test_a_table_that_is_cut_off_is_refused():
    (document,) = gateway.translate(MSCONS, "csv").documents
    for cut in range(2, 20):
        with pytest.raises(gateway.TranslationError):
            gateway.read(document[:-cut])
