"""A format version is data: nothing here touches Python."""

import json

import pytest

import gateway
from gateway.translation.formats import catalog
from tests.support.manual import example_files
from tests.support.messages import MALO, PARTIES, codes, refused, rows
from tests.support.shared import SAMPLES
from tests.validation.building import message


@pytest.fixture
def folder(tmp_path):
    for name, text in example_files("mappings.md").items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_the_shipped_mappings_are_sound():
    assert catalog().lint() == []


def test_a_shipped_mapping_is_among_those_loaded_for_its_kind_and_its_message_type():
    shipped = catalog()
    for mapping in shipped.all():
        syntax = mapping.syntax.name
        assert mapping in shipped.of_syntax(syntax, f"model: {mapping.kind}")
        if syntax == "edifact":
            message_type = mapping.source["match"]["UNH/0065"]
            assert message_type.isalpha() and mapping in shipped.of_syntax(syntax, message_type)


def test_no_codec_hides_another_of_its_name():
    for syntax in {mapping.syntax for mapping in catalog().all()}:
        assert all(syntax.codec(name) is codec for name, codec in syntax.codecs.items())


def test_a_new_mscons_version_with_a_moved_qualifier(folder):
    old = message("13025")
    later = old.replace(b"137:2026", b"137:2027")
    (written,) = gateway.translate(later, "edifact", mappings=[folder]).documents
    assert b"MSCONS:D:04B:UN:2.6'" in written and written.count(b"DTM+Z99:") == 3
    assert rows(written, mappings=[folder], strict=True) == rows(old)
    assert b"UN:2.5'" in gateway.translate(old, "edifact", mappings=[folder]).documents[0]
    assert refused(written).code == "missing"  # not silently misread without the mapping


def test_a_partners_own_json_shape(folder):
    theirs = {
        "zaehlpunkt": MALO,
        "werte": [
            {
                "zeitraum": {"von": f"2026-12-01T0{hour}:00:00Z", "bis": f"2026-12-01T0{hour + 1}:00:00Z"},
                "kwh": hour + 0.5,
                "art": "W",
            }
            for hour in range(5)
        ],
    }
    (written,) = gateway.translate(
        json.dumps(theirs).encode(), "edifact", mappings=[folder], **PARTIES
    ).documents
    assert b"QTY+220:4.5'DTM+163:202612010400?+00:303'" in written
    (back,) = gateway.translate(written, "json", mappings=[folder], dialect="stadtwerke").documents
    assert json.loads(back) == theirs
    generation = (SAMPLES / "cim-measurement-data.xml").read_bytes()
    assert "consumption" in refused(generation, "json", mappings=[folder], dialect="stadtwerke").message


def test_a_renamed_json_field(tmp_path):
    (tmp_path / "timeseries-json.yaml").write_text(
        "extends: timeseries-json\nfields: {series: {fields: {values: {fields: {quantities: menge}}}}}"
    )
    data = (SAMPLES / "timeseries.json").read_bytes()
    assert rows(data.replace(b'"quantity"', b'"menge"'), mappings=tmp_path) == rows(data)
    assert (
        b'"menge":"0.200"'
        in gateway.translate((SAMPLES / "mscons-day.edi").read_bytes(), "json", mappings=tmp_path).documents[
            0
        ]
    )


def test_unknown_members_are_noted_once_with_a_count():
    data = (SAMPLES / "timeseries.json").read_bytes().replace(b'"quality"', b'"tariff": "HT", "quality"')
    result = gateway.read(data, strict=True)
    assert codes(result) == {"unmapped"}
    assert [(finding.place.path, finding.count) for finding in result.findings] == [
        ("/timeSeries/0/intervals/0/tariff", 100)
    ]


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        ("header.idd: BGM/1004", "Did you mean id?"),
        ("request_id: BGM/9999", "BGM has no data element 9999"),
        ("request_id: SG99/RFF/1154", "has no SG99"),
        ("request_id: BGM[1001/1004", "cannot be read"),
        ("request_id: BGM/1004", "both write to BGM/1004"),
        ("request_id: {at: BGM/1056, as: nonsense}", "nonsense"),
        ("request_id: {at: BGM/1056, as: integer}", "does not give"),
        ("request_id: {at: BGM/1056, codes: {A: x, B: x}}", "cannot be reversed"),
        ("request_id: {at: BGM/1056, requierd: true}", "Did you mean required?"),
        (
            "header.sender: {use: ~, fields: {role: '3124'}}",
            "No rule binds the required field header.sender.id",
        ),
        ("request_id: a: b", "not YAML"),
    ],
)
def test_lint_names_file_and_line(tmp_path, rule, sentence):
    (tmp_path / "mine.yaml").write_text(f"extends: mscons-2.5\nfields:\n  {rule}\n")
    finding = refused(b"", mappings=[tmp_path])
    assert sentence in finding.message
    assert (finding.place.path, finding.place.line) == (str(tmp_path / "mine.yaml"), 3)
