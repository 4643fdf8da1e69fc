"""A CIM document keeps what it says of its values: on the way back, and in every other format."""

import json
import re

import pytest
from lxml import etree
from msgspec.structs import replace

import gateway
from tests.meaning import guards
from tests.support.messages import MALO, PARTIES, codes, refused, rows, xsd_errors
from tests.support.shared import ROOT, SHARED, shared
from tests.support.xsd_examples import fullest

CASES = ROOT / "tests" / "cases"
SCHEMAS = sorted(
    file.stem for file in (SHARED / "reference" / "cim").glob("*.xsd") if not file.name.startswith("urn-")
)
MEASUREMENT_DATA = "cim4eu-esmp-ns-measurementdatadocument-1_2"


def case(name):
    return next(CASES.glob(f"*/{name}.xml")).read_bytes()


def leaves(document):
    """In the order of the document."""
    root = etree.fromstring(document)
    return [(one.tag, (one.text or "").strip(), dict(one.attrib)) for one in root.iter(etree.Element)]


def there_and_back(data, **options):
    (canonical,) = gateway.translate(data, "canonical").documents
    (written,) = gateway.translate(canonical, "cim", **options).documents
    return written


def texts(document, name):
    return [one.text for one in etree.fromstring(document).iter("{*}" + name)]


@pytest.mark.parametrize(
    "name",
    [
        "intraday-schedule",
        "cancelled-account",
        "imbalance-account",
        "forecast",
        "partial-last-step",
        "accepted-with-errors",
        "series-without-quantities",
        "two-auctions",
        "fuel-and-pumping",
    ],
)
def test_a_case_comes_back_as_it_was_sent(name):
    assert leaves(there_and_back(case(name))) == leaves(case(name))


@pytest.mark.parametrize("schema", SCHEMAS)
def test_every_element_of_an_official_schema_comes_back(schema):
    data = fullest(shared(f"reference/cim/{schema}.xsd"))
    assert xsd_errors(data, schema) == []
    reading = gateway.read(data)
    assert codes(reading) & {"unmapped", "not-carried", "ignored"} == set()
    is_converted = re.search("metering|measurementvalue", schema)
    assert leaves(there_and_back(data, dialect=reading.mapping if is_converted else None)) == leaves(data)


@pytest.mark.parametrize("name", ["schedule_v5_2", "settlement_v4_1", "1_2", "acknowledgement_v8_1"])
def test_no_change_of_an_element_of_the_written_documents_goes_unnoticed(name):
    (schema,) = shared("reference/cim").glob(f"*{name}.xsd")
    assert guards.unnoticed_changes({name: fullest(schema)}) == []


@pytest.mark.parametrize(
    ("source", "dialect", "target"),
    [
        ("iec62325-451-2-schedule_v5_0", "schedule", "iec62325-451-2-schedule_v5_2"),
        ("iec62325-451-4-settlement_v4_0", "energy-account", "iec62325-451-4-settlement_v4_1"),
        ("iec62325-451-n-measurementdatadocument_v_1_1", "measurement-data", MEASUREMENT_DATA),
        ("iec62325-451-1-acknowledgement_v7_0", "8.1", "iec62325-451-1-acknowledgement_v8_1"),
    ],
)
def test_a_dialect_gives_the_later_version_and_keeps_every_text(source, dialect, target):
    data = fullest(shared(f"reference/cim/{source}.xsd"))
    written = there_and_back(data, dialect=dialect)
    assert xsd_errors(written, target) == []
    assert {text for _, text, _ in leaves(data)} <= {text for _, text, _ in leaves(written)}


def test_the_model_says_what_the_intraday_schedule_is():
    (message,) = gateway.read(case("intraday-schedule")).messages
    (series,) = message.series
    assert (message.process, series.nature, series.revision) == ("A18", "schedule", 3)
    assert series.labels["marketAgreement.mRID"] == "CAP-RIGHT-77"


def test_an_imbalance_is_neither_generation_nor_consumption_and_keeps_its_price():
    (message,) = gateway.read(case("imbalance-account")).messages
    found = [(one.labels["value"], one.direction, one.unit, *one.values.quantities) for one in message.series]
    assert found == [
        ("in", None, "MWH", "5"),
        ("out", None, "MWH", "0"),
        ("price.amount", None, "EUR", "120.5"),
    ]
    assert message.status == "intermediate"


@pytest.mark.parametrize(("target", "dialect"), [("json", None), ("cim", "measurement-data")])
def test_a_price_beside_quantities_is_a_named_loss(target, dialect):
    data = case("imbalance-account")
    assert refused(data, target, dialect=dialect).code == "values-lost"
    (written,) = gateway.translate(data, target, dialect=dialect, allow_loss=True).documents
    assert [row["value"] for row in rows(written)] == ["5", "0"]


@pytest.mark.parametrize("status", ["A09", "A13"])
@pytest.mark.parametrize(
    ("target", "dialect"), [("edifact", None), ("json", None), ("csv", None), ("cim", "measurement-data")]
)
def test_cancelled_values_are_never_written_as_valid(status, target, dialect):
    located = f"<marketEvaluationPoint.mRID codingScheme='NDE'>{MALO}</marketEvaluationPoint.mRID><Period>"
    valid = case("cancelled-account").replace(b"<Period>", located.encode()).replace(b">A09<", b">A02<")
    valid = re.sub(b"1[01]XMADEUP-[^<]*</(sender|receiver)", rb"9900000000011</\1", valid)
    options = {"dialect": dialect, "allow_loss": target != "csv"}  # a table may show them on request
    assert gateway.translate(valid, target, **options).documents
    finding = refused(valid.replace(b"<value>A02<", f"<value>{status}<".encode()), target, **options)
    assert re.search("cancelled|withdrawn", finding.message)


@pytest.mark.parametrize("quality", ["", "<quality>A04</quality>"])
def test_a_forecast_is_never_written_as_measured(quality):
    data = case("forecast").replace(b"</quantity>", b"</quantity>" + quality.encode())
    assert leaves(there_and_back(data)) == leaves(data)
    assert {row["quality"] for row in rows(data)} == {"forecast"}
    assert refused(data, "edifact").code == "nature-lost"
    assert "nature-lost" in codes(gateway.translate(data, "edifact", allow_loss=True), "warning")
    (body,) = gateway.translate(data, "json").documents
    assert {one["quality"] for one in json.loads(body)["timeSeries"][0]["intervals"]} == {"FORECASTED"}
    (again,) = gateway.translate(body, "cim").documents
    assert (texts(again, "process.processType"), texts(again, "quality")) == (["A14"], [])


def test_a_forecast_beside_measured_values_gets_a_document_of_its_own():
    forecast = gateway.read(case("forecast")).messages[0]
    measured = gateway.read(case("series-without-quantities")).messages[0]
    result = gateway.write(replace(measured, series=(*forecast.series, measured.series[0])), "cim")
    found = [(texts(one, "mRID")[0], *texts(one, "process.processType")) for one in result.documents]
    assert (found, "split" in codes(result)) == ([("MD-1", "A16"), ("MD-1-forecast", "A14")], True)
    assert [xsd_errors(one, MEASUREMENT_DATA) for one in result.documents] == [[], []]


def test_a_schedule_is_never_written_as_measured():
    located = f"<marketEvaluationPoint.mRID codingScheme='NDE'>{MALO}</marketEvaluationPoint.mRID><in_Market"
    data = case("intraday-schedule").replace(b"<in_Market", located.encode()).replace(b">A03<", b">A04<")
    data = re.sub(b"1[01]XMADEUP-[^<]*</(sender|receiver)", rb"9900000000011</\1", data)
    assert refused(data, "edifact", **PARTIES).code == "nature-lost"
    for target, dialect in (("cim", "measurement-data"), ("json", None)):
        (written,) = gateway.translate(data, target, dialect=dialect).documents
        assert gateway.read(written).messages[0].series[0].nature == "schedule"


@pytest.mark.parametrize("name", ["forecast", "intraday-schedule", "imbalance-account", "two-auctions"])
def test_a_misspelt_point_is_refused(name):
    assert refused(case("misspelt-point")).code == "missing"
    assert refused(case(name).replace(b"Point>", b"point>", 2)).code == "missing"


@pytest.mark.parametrize("element", ["TimeSeries", "Period"])
def test_a_misspelt_series_or_period_is_refused(element):
    data = case("intraday-schedule").replace(f"<{element}>".encode(), f"<{element.lower()}>".encode())
    data = data.replace(f"</{element}>".encode(), f"</{element.lower()}>".encode())
    assert element.lower() in refused(data).message


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<quantity>1<", '<quantity unit="MWH">1<'),
        ("<curveType>", "<factor>1000</factor><curveType>"),
        ("<curveType>", '<owner codingScheme="A01">X</owner><curveType>'),
        ("</quantity>", "</quantity><factor>1000</factor>"),
    ],
)
def test_what_no_rule_reads_is_a_warning(old, new):
    data = case("forecast").replace(old.encode(), new.encode(), 1)
    assert codes(gateway.read(data), "warning") == {"unmapped"}


def test_a_partial_last_step_is_kept():
    assert [
        (row["start"][11:16], row["end"][11:16], row["value"]) for row in rows(case("partial-last-step"))
    ] == [
        ("23:00", "00:00", "5"),
        ("00:00", "00:30", "5"),
    ]


def test_a_series_without_quantities_is_missing_values():
    found = [(row["series"], row["value"], row["quality"]) for row in rows(case("series-without-quantities"))]
    assert found[3:] == [("GOOD", "4", "unspecified"), ("NONE", "", "missing")]


def test_a_partial_acknowledgement_keeps_its_verdicts_and_its_interval():
    (answer,) = gateway.read(case("accepted-with-errors")).messages
    (outcome,) = answer.outcomes
    assert (answer.verdict, outcome.accepted, outcome.revision) == ("partial", True, 3)
    found = [(one.code, one.period and f"{one.period.end:%H:%M}") for one in outcome.reasons]
    assert found == [("cim:A21", None), ("cim:A42", "23:15")]


def test_values_changed_in_the_canonical_form_are_written_whatever_the_source_looked_like():
    source = case("partial-last-step").replace(b"00:30Z", b"02:00Z")
    canonical = json.loads(gateway.translate(source, "canonical").documents[0])
    canonical["messages"][0]["series"][0]["values"]["quantities"] = ["5", "6", "5"]
    (written,) = gateway.translate(json.dumps(canonical).encode(), "cim").documents
    assert texts(written, "quantity") == ["5", "6", "5"]


def test_one_side_of_an_account_is_written_without_denying_the_other():
    source = case("cancelled-account").replace(b"quantity>0<", b"quantity>2<")
    canonical = json.loads(gateway.translate(source, "canonical").documents[0])
    del canonical["messages"][0]["series"][0]
    (written,) = gateway.translate(json.dumps(canonical).encode(), "cim").documents
    assert xsd_errors(written, "iec62325-451-4-settlement_v4_1") == []
    assert (texts(written, "businessType"), texts(written, "out_Quantity.quantity")) == (["A04"], ["2"])


@pytest.mark.parametrize("text", ["", "x y", "a><b", "1-99999999999 0; ;", "Period[0]/x", "*3 none*x"])
def test_a_damaged_form_gives_an_error_or_the_same_values(text):
    source = case("two-auctions")
    (sound,) = gateway.translate(source, "canonical").documents
    message = json.loads(sound)["messages"][0]
    keys = [("header", key) for key in message["header"]["form"]]
    for owner, key in keys + [
        ("series", key) for key in (*message["series"][0]["form"], "qualities", "part")
    ]:
        canonical = json.loads(sound)
        part = canonical["messages"][0][owner]
        (part[0] if owner == "series" else part)["form"][key] = text
        try:
            (written,) = gateway.translate(json.dumps(canonical).encode(), "cim").documents
        except gateway.TranslationError as error:
            assert {one.code for one in error.findings} <= {"cannot-write", "no-such-document", "values-lost"}
        else:
            assert texts(written, "price.amount") == ["61", "88"], key


def test_a_label_that_is_no_name_of_an_element_is_left_out():
    canonical = json.loads(gateway.translate(case("two-auctions"), "canonical").documents[0])
    canonical["messages"][0]["series"][0]["labels"]["a><b"] = "c"
    result = gateway.translate(json.dumps(canonical).encode(), "cim")
    assert leaves(result.documents[0]) == leaves(case("two-auctions"))
    assert "left-out" in codes(result, "warning")


def test_a_constant_of_a_users_mapping_is_written_whatever_the_source_states(tmp_path):
    (tmp_path / "ours.yaml").write_text("extends: measurement-data-1.2\nfields: {_type: {write: A11}}")
    options = {"mappings": [tmp_path], "dialect": "ours"}
    sources = (case("forecast"), (ROOT / "samples" / "mscons-reading.edi").read_bytes())
    written = [gateway.translate(data, "cim", **options).documents[0] for data in sources]
    assert [texts(document, "type") for document in written] == [["A11"], ["A11"]]
