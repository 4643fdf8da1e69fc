"""Files that change single rules of the release's mappings. The expected texts are what the release wrote."""

import json

import pytest
import yaml

import gateway
from tests.release.installation import unpack
from tests.support.shared import ROOT

DAY = (ROOT / "samples" / "mscons-day.edi").read_bytes()
PRICES = (ROOT / "tests/cases/inputs/two-auctions.xml").read_bytes()
FUELS = (ROOT / "tests/cases/inputs/fuel-and-pumping.xml").read_bytes()


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    files = unpack("mappings", tmp_path_factory.mktemp("release")).rglob("*.yaml")
    return {file.stem: file.read_text() for file in files}


def example(name):
    (file,) = (ROOT / "mappings").rglob(f"{name}.examples.yaml")
    return next(iter(yaml.safe_load(file.read_text()).values()))["input"].encode()


def folder_with(tmp_path, text, name="own"):
    (tmp_path / f"{name}.yaml").write_text(text)
    return tmp_path


def written(data, to, folder):
    result = gateway.translate(data, to, dialect="own", mappings=folder, area="10YDE-EON------1")
    return result.documents[0].decode("latin-1")


def in_series(rules):
    return f"{{series: {{fields: {{{rules}}}}}}}"


@pytest.mark.parametrize(
    ("base", "fields", "present", "absent"),
    [
        ("schedule-5.2", "{_process: {write: A17}}", "processType>A17<", "processType>A01<"),
        ("schedule-5.2", "{_type: ~}", "<mRID>", "<type>"),
        ("schedule-5.2", "{_type: kind}", "<kind>A01<", "<type>"),
        ("schedule-5.2", "{_process: ~, request_id: process.processType}", "processType>A01<", None),
        ("schedule-5.2", "{area: zone}", "<zone>10YDE", "10YDE-EON------1</domain.mRID>"),
        ("schedule-5.2", in_series("_version: {write: '7'}"), "<version>7<", "<version>1<"),
        ("schedule-5.2", in_series("aggregation: {default: A02}"), "Aggregation>A02<", None),
        ("energy-account-4.1", "{final: {codes: {A02: ~, Z02: true}}}", "<value>Z02<", "<value>A02<"),
        ("energy-account-4.1", "{final: state}", "<state>A02<", "docStatus"),
        ("energy-account-4.1", "{final: ~}", "<mRID>", "docStatus"),
        ("energy-account-4.1", in_series("_area_scheme: {write: NDE}"), '"NDE">10YDE', None),
        (
            "measurement-data-1.2",
            in_series("_own: {at: flowDirection.direction, write: A02}"),
            "n>A02<",
            None,
        ),
        ("generation-load", in_series("area: ~"), "<inBiddingZone_Domain.mRID", None),
        ("mscons-2.5", "{_delivery_point: {write: DED}}", "NAD+DED", "NAD+DP"),
        ("mscons-2.5", in_series("_position: LIN/1229"), "LIN++1", "LIN+1"),
    ],
)
def test_a_changed_rule_decides_what_is_written(tmp_path, base, fields, present, absent):
    folder = folder_with(tmp_path, f"extends: {base}\nfields: {fields}")
    data, to = (DAY, "edifact") if base.startswith("mscons") else (example(base), "cim")
    document = written(data, to, folder)
    assert present in document
    assert absent is None or absent not in document


@pytest.mark.parametrize(
    ("base", "fields"),
    [
        ("acknowledgement-8.1", "{period_reasons: {each: Faulty_Period/Reason}}"),
        ("acknowledgement-8.1", "{rejected: {fields: {period_reasons: {only: read}}}}"),
        ("ess-schedule", "{_version: ~, request_id: ProcessType/@v}"),
        ("generation-load", "{_process: ~, request_id: docStatus/value}"),
        ("publication", in_series("labels.version: version, labels.name: name")),
        ("mscons-2.5", in_series("labels.area: '../LOC[3227=107]/3225', _location: {write: '172'}")),
        ("mscons-2.5", "{request_id: UNH/0068}"),
        ("timeseries-json", in_series("labels.obis: metadata/obisCode")),
        ("problem-json", "{_instance: {ignore: link}}"),
    ],
)
def test_a_rule_that_is_gone_or_new_is_in_nobodys_way(tmp_path, base, fields):
    folder = folder_with(tmp_path, f"extends: {base}\nfields: {fields}")
    assert gateway.read(example(base), mappings=folder).mapping == "own"


def test_a_copy_of_the_account_keeps_its_directions_and_its_status(tmp_path, release):
    folder = folder_with(tmp_path, release["energy-account-4.1"])
    (message,) = gateway.read(example("energy-account-4.1"), mappings=folder).messages
    assert [one.direction for one in message.series] == ["generation", "consumption"]
    assert "<value>A02<" in written(DAY.replace(b"QTY+Z18", b"QTY+220"), "cim", folder)
    assert "<value>A01<" in written(DAY.replace(b"QTY+220", b"QTY+Z18"), "cim", folder)


def test_a_copy_that_writes_a_constant_process_marks_each_forecast_value(tmp_path, release):
    document = written(
        FUELS.replace(b">A16<", b">A01<"), "cim", folder_with(tmp_path, release["measurement-data-1.2"])
    )
    assert document.count("<quality>A03<") == FUELS.count(b"<quantity>")


def test_a_copy_of_a_base_leaves_prices_their_unit_and_fuels_their_label(tmp_path, release):
    folder = folder_with(tmp_path, release["_readable"], "_readable")
    assert {one.unit for one in gateway.read(PRICES, mappings=folder).messages[0].series} == {"EUR/MWH"}
    fuels = gateway.read(FUELS, mappings=folder).messages[0].series
    assert {one.labels["psrType"] for one in fuels} == {"B10", "B16"}


def test_restated_settings_leave_a_calculation_its_inputs(tmp_path):
    folder = folder_with(tmp_path, "extends: calculation-json\nsettings: {inputs: inputTimeSeries}")
    data = example("calculation-json")
    assert gateway.read(data, mappings=folder).messages[0].inputs == json.loads(data)["inputTimeSeries"]


def test_the_manuals_examples_work(tmp_path):
    (tmp_path / "mscons-2.6.yaml").write_text(
        'extends: mscons-2.5\ndialects: ["2.6"]\nvalid_from: 2027-04-01\nmatch: {UNH/0057: "2.6"}\nfields: '
        + in_series("values: {fields: {ends: 'DTM[2005=Z99]/2380+2379'}}")
    )
    columns = (
        "starts: {at: zeitraum/von, required: true}, ends: {at: zeitraum/bis, required: true}, "
        "quantities: {at: kwh, as: quantity_number}, "
        "qualities: {at: art, codes: {W: measured, E: substitute}}"
    )
    (tmp_path / "stadtwerke.yaml").write_text(
        'format: json\nmodel: series\nmatch: {zaehlpunkt: "*", werte: "*"}\n'
        "fields: {series: {each: ., fields: {location: zaehlpunkt, unit: {always: KWH}, "
        f"direction: {{always: consumption}}, values: {{rows: werte, fields: {{{columns}}}}}}}}}}}"
    )
    data = DAY.replace(b"QTY+Z18", b"QTY+220")
    sent = gateway.read(data).messages[0].series[0].values
    for to, dialect, mark in (("edifact", "2.6", b"DTM+Z99"), ("json", "stadtwerke", b'"zeitraum"')):
        (document,) = gateway.translate(data, to, dialect=dialect, mappings=tmp_path).documents
        back = gateway.read(document, mappings=tmp_path).messages[0].series[0].values
        assert document.count(mark) == 96
        assert (list(back.ends), back.quantities) == (list(sent.ends), sent.quantities)
