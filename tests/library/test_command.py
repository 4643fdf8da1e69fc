import json

import pytest
from typer.testing import CliRunner

from gateway.cli import app
from tests.support.shared import SAMPLES

DAY, FORMULA = str(SAMPLES / "mscons-day.edi"), str(SAMPLES / "utilts-formula.edi")


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def test_documents_come_one_a_line_and_findings_on_standard_error():
    result = run("translate", DAY, "-", "--to", "json", stdin=(SAMPLES / "utilts-formula.edi").read_bytes())
    assert result.exit_code == 0
    assert [next(iter(json.loads(line))) for line in result.stdout.splitlines()] == ["messageId", "maloId"]
    assert "note [left-out]" in result.stderr


@pytest.mark.parametrize("target", ["edifact", "cim", "json", "canonical"])
def test_its_own_output_reads_again_as_one_csv(target):
    first = run("translate", DAY, SAMPLES / "timeseries.json", "--to", target)
    lines = run("translate", "-", DAY, "--to", "csv", stdin=first.stdout_bytes).stdout.splitlines()
    assert lines[0] == "series,location,product,unit,start,end,value,quality"
    assert len(lines) == 1 + 96 + 100 + 96


def test_a_refused_file_writes_nothing_and_stops_no_other(tmp_path):
    result = run("translate", FORMULA, DAY, DAY, "--to", "cim", "-o", tmp_path)
    assert (result.exit_code, result.stdout) == (1, "")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["mscons-day-2.xml", "mscons-day.xml"]
    assert run("translate", FORMULA, "--to", "cim", "-o", tmp_path / "none.xml").exit_code == 1
    assert not (tmp_path / "none.xml").exists()


def test_wrong_usage(tmp_path):
    copy = tmp_path / "day.edi"
    copy.write_bytes((SAMPLES / "mscons-day.edi").read_bytes())
    for arguments in (
        [DAY],
        [DAY, "--to", "pdf"],
        [tmp_path / "absent", "--to", "json"],
        [copy, "--to", "json", "-o", copy],
    ):
        assert run("translate", *arguments).exit_code == 2
    assert copy.read_bytes().startswith(b"UNA")


def test_mappings(tmp_path):
    assert "mscons-2.5" in run("mappings", "list").stdout
    (tmp_path / "bad.yaml").write_text("extends: nothing\n")
    result = run("mappings", "lint", tmp_path)
    assert result.exit_code == 1 and "bad.yaml, line 1" in result.stderr
