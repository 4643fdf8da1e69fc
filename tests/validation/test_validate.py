"""The command, and the schemas behind it."""

import json
import re

import jsonschema
import pytest
from typer.testing import CliRunner

import gateway
from gateway import resources
from gateway.cli import app
from gateway.formats.cim import schemas as xsd
from gateway.model.findings import TranslationError, errors
from gateway.model.messages import json_schema
from gateway.translation import Options
from gateway.translation.validation import validate
from tests.support.shared import SAMPLES, shared
from tests.validation.building import message, told

CIM = (SAMPLES / "cim-measurement-data.xml").read_bytes()


@pytest.fixture
def run(tmp_path):
    def run(data, *flags):
        (tmp_path / "file").write_bytes(data)
        return CliRunner().invoke(app, ["validate", str(tmp_path / "file"), *flags])

    return run


def test_the_exit_code_says_whether_a_partner_would_reject(run):
    miscounted = message("13025").replace(b"UNT+23", b"UNT+9")
    assert run(message("13025"), "--strict").exit_code == 0
    assert run(message("13025", "220:3", "220:-3")).exit_code == 1
    assert (run(miscounted).exit_code, run(miscounted, "--strict").exit_code) == (0, 1)
    assert run(b"").exit_code == run(b"\x00\xff").exit_code == 1
    assert run(b"", "--xsd-dir", "no-such-folder").exit_code == 2


def test_every_finding_is_told_with_its_place(run):
    data = message("13025", "220:3", "220:-3").replace(b"BGM+Z48", b"BGM+7")
    result = run(data)
    assert result.stdout.endswith("file: invalid, 2 errors\n")
    assert "[format] at segment 21 (QTY), element 2:2: " in result.stderr
    report = json.loads(run(data, "--json").stdout)
    places = [(one["code"], one["place"]["segment"]) for one in report["findings"]]
    assert (report["valid"], places) == (False, [("code-not-allowed", 3), ("format", 21)])


@pytest.mark.parametrize("official", [False, True])
@pytest.mark.parametrize(
    ("pattern", "new", "place"),
    [
        (rb"<type>A45", b"<type>XXX", "/type"),
        (rb"<type>A45</type>", b"", "/process.processType"),
        (rb"<curveType>", b"<odd/><curveType>", "/TimeSeries/odd"),
        (rb"<mRID>", b"<mRID>" + b"X" * 60, "Document/mRID"),
        (rb"Z</start>", b":00Z</start>", "/Period/timeInterval/start"),
        (rb' codingScheme="NDE"', b"", "/Sender_MarketParticipant/mRID"),
        (rb"(<position>2</position>\s*<quantity>)", rb"\1x", "/Point[2]/quantity"),
        (rb"<resolution>PT15M</resolution>", b"", "/TimeSeries/Period"),
    ],
)
def test_xml_that_breaks_its_schema_is_told_once(pattern, new, place, official):
    options = Options(xsd_dir=shared("reference/cim") if official else None)
    (finding,) = errors(validate(re.sub(pattern, new, CIM, count=1), options).findings)
    assert finding.place.path.endswith(place)
    assert finding.place.line


def test_a_large_document_is_explained_too():
    data = CIM.replace(b"<type>A45", b"<!--" + b"x" * 400_000 + b"--><type>XXX")
    assert {one.place.path for one in told(validate(data))} == {"/MeasurementData_MarketDocument/type"}


def test_a_folder_without_the_xsd_is_named(tmp_path):
    assert [(one.severity, one.code) for one in told(validate(CIM, Options(xsd_dir=tmp_path)))] == [
        ("warning", "no-schema")
    ]


def test_the_profiles_refuse_nothing_that_the_official_xsds_accept():
    accepted = 0
    for file in sorted(shared("corpus/cim").rglob("*.xml")):
        text = file.read_text("utf-8-sig", "replace")
        try:
            if next(xsd.check(text, shared("reference/cim")), None):
                continue
        except TranslationError:
            continue
        accepted += 1
        assert errors(xsd.check(text, None)) == [], file.name
    assert accepted > 20


def changed(name, change):
    document = json.loads((SAMPLES / name).read_bytes())
    change(document)
    return [one.place.path for one in errors(validate(json.dumps(document).encode()).findings)]


def test_json_that_breaks_its_schema_is_told_once():
    def first_slice(document):
        return document["calculationFormulaTimeSlices"][0]

    assert changed("timeseries.json", lambda _: None) == changed("formula.json", lambda _: None) == []
    assert changed("timeseries.json", lambda one: one.update(messageId=5)) == ["/messageId"]
    assert changed("timeseries.json", lambda one: one["sender"].pop("id")) == ["/sender"]
    where = "/calculationFormulaTimeSlices/0"
    assert changed("formula.json", lambda one: first_slice(one).pop("periodOfUseTo")) == [where]
    assert changed("formula.json", lambda one: first_slice(one).update(timeSliceId="1")) == [
        f"{where}/timeSliceId"
    ]
    assert len(changed("formula.json", lambda one: one.update(neloId="E1234567891"))) == 1


def test_one_odd_entry_in_a_long_list_is_found():
    rows = [{"position": number, "quantity": f"{number}.5"} for number in range(1, 401)]
    rows[333]["position"] = "334"
    found = changed("timeseries.json", lambda one: one["timeSeries"][0].update(intervals=rows))
    assert "/timeSeries/0/intervals/333/position" in found


@pytest.mark.parametrize(
    "file", sorted((resources.SCHEMAS / "json").glob("*.json")), ids=lambda file: file.name
)
def test_each_json_schema_is_one(file):
    assert jsonschema.Draft202012Validator.check_schema(json.loads(file.read_bytes())) is None


def test_the_published_schema_of_the_model_is_current():
    published = json.loads((resources.SCHEMAS / "json" / "canonical.schema.json").read_bytes())
    advice = "write json.dumps(gateway.model.messages.json_schema(), indent=1) to that file"
    assert published == json.loads(json.dumps(json_schema())), advice
    jsonschema.validate(json.loads(gateway.translate(message("25001"), "canonical").documents[0]), published)
