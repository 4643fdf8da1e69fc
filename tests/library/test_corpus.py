"""Other people's files, against figures that were computed without the product."""

import json
import re
from decimal import Decimal
from pathlib import Path

import pytest

import gateway
from tests.support.messages import PARTIES, makotest_errors, refused, rows, total, xsd_errors
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared
CORPUS = SHARED / "corpus"
EXPECTED = json.loads((CORPUS / "expected.json").read_text()) if CORPUS.is_dir() else {}
UNSAFE = {  # each for a defect that its SOURCES.tsv names
    "edifact/mscons/edifactmapper_2.4c_13018_1.edi": "cut-off",
    "edifact/mscons/mako_2.5_13002_1.edi": "too-many-parts",
    "edifact/mscons/msconsconverter_2.2e_13008_1.edi": "interval",
    "edifact/utilts/conuti_1.1c_25001_1.edi": "factor",
    "edifact/utilts/mako_1.1e_25001_1.edi": "missing",
}
SOUND = {name: entry for name, entry in EXPECTED.items() if name not in UNSAFE and not entry.get("ambiguous")}
SERIES = [name for name, entry in SOUND.items() if "sum" in entry]


@pytest.mark.parametrize("name", SERIES)
def test_count_sum_and_span(name):
    expected, found = EXPECTED[name], rows((CORPUS / name).read_bytes())
    assert len(found) == expected.get("intervals", expected.get("values"))
    assert total(found) == Decimal(expected["sum"])
    intervals = [row for row in found if row["end"]]
    if expected["first_start"]:
        assert min(row["start"] for row in intervals) == expected["first_start"]
        assert max(row["end"] for row in intervals) == expected["last_end"]
    assert {row["start"] for row in found if row["start"] and not row["end"]} <= set(
        expected.get("reading_times", ())
    )


@pytest.mark.parametrize("name", [name for name in SOUND if name not in SERIES])
def test_formulas(name):
    expected = EXPECTED[name]
    (formula,) = gateway.read((CORPUS / name).read_bytes()).messages[0].formulas
    statuses = {"Z33": "formula", "Z34": "ask_sender", "Z41": "not_needed"}
    assert formula.location == expected["location_id"]
    assert [one.status for one in formula.slices] == [statuses[code] for code in expected["statuses"]]
    assert [f"{one.start:%Y-%m-%dT%H:%M:%SZ}" for one in formula.slices] == expected["valid_from"]


@pytest.mark.parametrize(("name", "code"), UNSAFE.items())
def test_unsafe_files_are_refused_by_name(name, code):
    assert refused((CORPUS / name).read_bytes()).code == code


def test_only_the_listed_files_are_refused_and_what_we_write_reads_again():
    found = []
    for file in sorted(path for path in CORPUS.glob("[cej]*/*/*") if path.suffix != ".yml"):
        codes = []
        for target in ("edifact", "cim", "json", "bo4e", "canonical"):
            try:
                documents = gateway.translate(file.read_bytes(), target, **PARTIES).documents
            except gateway.TranslationError as error:
                codes.append(next(each.code for each in error.findings if each.severity == "error"))
            else:
                assert documents and all(gateway.read(each).messages for each in documents), (file, target)
                codes.append("-")
        if codes != ["-", "-", "-", "no-such-document", "-"]:
            found.append(" ".join([file.relative_to(CORPUS).as_posix(), *codes]))
    listed = Path(__file__).with_name("corpus_refusals.txt").read_text().splitlines()
    assert found == [line for line in listed if not line.startswith("#")]


@pytest.mark.parametrize("number", range(1, 8))
def test_real_load_profiles_come_out_valid(number):
    data = (CORPUS / f"edifact/mscons/alkofer_2.4c_13025_{number}.edi").read_bytes()
    (edifact,), (cim,) = (gateway.translate(data, to, dialect="2.5").documents for to in ("edifact", "cim"))
    assert edifact.count(b"STS+") == data.count(b"STS+")
    # makotest counts a status code per position, not per value, and so rejects the originals too.
    assert [text for text in makotest_errors(edifact) if "times in SG9" not in text] == []
    assert xsd_errors(cim, "cim4eu-esmp-ns-measurementdatadocument-1_2") == []


def test_all_cim_that_we_write_passes_the_official_schemas():
    schemas = {
        b"<MeasurementData": "cim4eu-esmp-ns-measurementdatadocument-1_2",
        b"<Schedule": "iec62325-451-2-schedule_v5_2",
    }
    checked = 0
    for name in SERIES:
        dialect = "measurement-data" if re.match("cim/(generation|publication|other)", name) else None
        try:
            documents = gateway.translate((CORPUS / name).read_bytes(), "cim", dialect=dialect).documents
        except gateway.TranslationError:
            continue
        for document in documents:
            schema = next(schema for root, schema in schemas.items() if root in document)
            assert xsd_errors(document, schema) == [], name
            checked += 1
    assert checked > 60


@pytest.mark.parametrize(
    "name",
    [
        "25004_1.edi",
        "25006_1.edi",
        "25008_1.edi",
        "25009_1.edi",
        "25002_1.template.edi",
        "25001_2.template.edi",
    ],
)
def test_utilts_is_written_back_segment_for_segment(name):
    def body(data):
        return [segment.strip() for segment in data.split(b"UNH+")[1].split(b"UNT+")[0].split(b"'")[1:]]

    data = (CORPUS / f"edifact/utilts/conuti_1.1c_{name}").read_bytes()
    (written,) = gateway.translate(data, "edifact", dialect="1.1c").documents
    assert b"UTILTS:D:18A:UN:1.1c" in written
    assert body(written) == body(data)
