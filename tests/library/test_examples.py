"""`marktgate mappings test` and `marktgate mappings codecs`."""

import re

import pytest
from typer.testing import CliRunner

from gateway.cli import app
from gateway.mapping.codecs import Block
from gateway.mapping.mapping import SYNTAX_OF
from gateway.translation.formats import catalog
from gateway.workbench import examples
from tests.support.manual import example_files
from tests.support.shared import ROOT


def run(*arguments):
    return CliRunner().invoke(app, ["mappings", *map(str, arguments)])


def test_every_shipped_mapping_has_examples_and_passes_them():
    results = examples.run([])
    assert {(one.mapping, one.name): one.faults for one in results if one.faults} == {}
    assert {one.mapping for one in results} == {mapping.name for mapping in catalog().all()}


def test_the_shipped_folder_can_be_named():
    assert run("test", ROOT / "mappings/table").exit_code == 0


@pytest.fixture
def folder(tmp_path):
    for name, text in example_files("mappings.md", "stadtwerke.yaml", "stadtwerke.examples.yaml").items():
        (tmp_path / name).write_text(text)
    return tmp_path


def change(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def test_the_examples_of_the_manual_pass(folder):
    result = run("test", folder)
    assert (result.exit_code, result.stdout) == (0, "Examples: 2 passed, 0 failed.\n")


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "sentence"),
    [
        (
            ".examples",
            '["1.5"]',
            '["1.6"]',
            2,
            "canonical/0/series/0/values/quantities/0 is '1.5', not '1.6'",
        ),
        (".examples", '["1.5"]', '["1.5", "2"]', 2, "has 1 entries, not 2"),
        (".examples", 'starts: ["2026-12-01T00', 'starts: ["2026-12-01T01', 2, "starts/0 is"),
        (".examples", "location:", "locaton:", 2, "locaton is absent"),
        (".examples", "[unknown-code]", "[missing]", 10, "There is no finding missing"),
        (".examples", "[unknown-code]", "[missing]", 10, "Not expected: error [unknown-code]"),
        (".examples", "findings: [unknown-code]", "valid: true", 10, "The input is not valid"),
        (
            "",
            "as: quantity_number",
            "as: quantity",
            2,
            "Writing gives werte/kwh = '1.5' where the example has",
        ),
        ("", 'werte: "*"}', 'wert: "*"}', 2, "read by no mapping"),
        (".examples", "findings:", "finding:", 14, "Did you mean findings?"),
        (".examples", "  findings: [unknown-code]\n", "", 10, "would test nothing"),
        (".examples", "like: an hour", "like: an our", 11, "Did you mean an hour?"),
        (".examples", "like: an hour", "file: absent.json", 11, "cannot be read"),
        (".examples", """'"W"':""", """'"V"':""", 10, "to replace"),
    ],
)
def test_a_failure_names_the_example_and_the_difference(folder, file, old, new, line, sentence):
    change(folder / f"stadtwerke{file}.yaml", old, new)
    result = run("test", folder)
    assert result.exit_code == 1
    assert f"stadtwerke.examples.yaml, line {line}" in result.stderr
    assert sentence in result.stderr


def test_an_input_may_be_a_file_in_its_own_encoding(tmp_path):
    sample = (ROOT / "samples/mscons-reading.edi").read_bytes().replace(b"RFF+MG:", b"RFF+MG:\xc4")
    (tmp_path / "reading.edi").write_bytes(sample.replace(b"\n", b"\r\n"))
    (tmp_path / "mscons-2.5.examples.yaml").write_text(
        "ours: {file: reading.edi, canonical: {series: [{meter_number: Ä1ABC0012345678}]}}"
    )
    assert run("test", tmp_path).stdout == "Examples: 1 passed, 0 failed.\n"


def test_a_folder_without_examples_does_not_pass(tmp_path):
    assert run("test", tmp_path).exit_code == 1


def test_every_codec_is_printed_with_its_meaning_fields_and_settings():
    printed = run("codecs").stdout.split("\n\n")
    for syntax in map(catalog().syntax, set(SYNTAX_OF.values())):
        for name, codec in syntax.codecs.items():
            assert codec.about.endswith("."), name
            entry = next(one for one in printed if one.startswith(f"{name} (") and codec.about in one)
            for shape in filter(None, (codec.shape, codec.settings)) if isinstance(codec, Block) else ():
                assert set(shape.__struct_fields__) <= set(re.findall(r"^    (\w+):", entry, re.MULTILINE))


def test_one_codec_can_be_asked_for():
    assert "most_slices: integer" in run("codecs", "utilts_formula").stdout
    assert run("codecs", "utilts_formular").exit_code == 2
