import json
import random

import pytest

from gateway.mapping.options import Options
from gateway.translation import inspect
from gateway.translation.explaining import explain, outline
from gateway.translation.expressions import equations
from tests.support.shared import SAMPLES, shared
from tests.workbench.inputs import MALO, const, formula, marktgate, meter, mscons, op, series, submission

LONG = [str(number) for number in range(100)]


def line_with(text, output):
    [line] = [line for line in output.splitlines() if text in line]
    return line


def test_each_segment_has_a_meaning_and_a_field():
    result = marktgate("explain", "-", input=mscons("1.5", "67:2"))
    assert result.exit_code == 0
    assert "series.location" in line_with(MALO, result.stdout)
    assert "Substitute value" in line_with("QTY+67:2'", result.stdout)
    assert "series.values.quantities" in line_with("QTY+67:2'", result.stdout)
    assert "Start: 2026-12-01 00:15 CET" in line_with("DTM+163:202611302315?+00:303'", result.stdout)


def test_long_runs_are_abridged_unless_asked():
    short, whole = (marktgate("explain", "-", *flag, input=mscons(*LONG)).stdout for flag in ([], ["--all"]))
    assert (short.count("QTY"), whole.count("QTY")) == (3, 100)
    assert "291 more segments" in short


def test_every_series_of_a_large_file_shows_its_fields():
    data = b"".join(mscons(*LONG, first=100 * day) for day in range(6))
    lines = marktgate("explain", "-", input=data).stdout.splitlines()
    fields = [line.partition("-> ")[2] for line in lines if "DTM+163" in line]
    assert fields == ["series.start", *["series.values.starts"] * 3] * 6


def faulty(format):
    if format == "edifact":
        return mscons(*LONG).replace(b"220:50'", b"220:5x0'")
    if format == "json":
        return submission(series(*LONG)).replace(b'"50"', b'"5x0"')
    before, after = (SAMPLES / "cim-measurement-data.xml").read_bytes().split(b"50</position><quantity>")
    data = before + b"50</position><quantity>5x0" + after[after.index(b"<") :]
    return data.replace(b"\n", b"") if format == "one line of xml" else data


@pytest.mark.parametrize("format", ["edifact", "json", "xml", "one line of xml"])
def test_a_finding_stands_at_its_place_even_deep_in_a_run(format):
    result = marktgate("explain", "-", input=faulty(format))
    lines = result.stdout.splitlines()
    first = next(index for index, line in enumerate(lines) if "! " in line and "5x0" in line)
    assert result.exit_code == 1
    assert "5x0" in lines[first - 1]
    assert len(lines) < 100


@pytest.mark.parametrize("format", ["edifact", "json", "xml"])
def test_the_outline_places_the_findings_of_an_ordinary_reading(format):
    data = faulty(format)
    shown = outline(data, inspect(data).findings, Options().max_bytes)
    [marked] = [line for line in shown.lines if any(one.severity == "error" for one in line.findings)]
    assert "5x0" in marked.text


def test_what_no_rule_takes_is_marked_and_control_characters_stay_text():
    result = marktgate("explain", "-", input=submission(series("1", colour="\x9b31mred")))
    assert '"colour": "\\x9b31mred"' in line_with("(left out)", result.stdout)


@pytest.mark.parametrize(
    ("data", "text", "code"),
    [
        (mscons("1")[:-30], "DTM+164", "cut-off"),
        (b"<a>\n<b>\n</a>", "<b>", "not-well-formed"),
        (b'{\n"a": 1,,\n}', '"a"', "not-json"),
        (b"hello", "hello", "unknown-format"),
        (b"", "", "unknown-format"),
    ],
    ids=range(5),
)
def test_an_unreadable_file_is_shown_with_the_cause(data, text, code):
    result = marktgate("explain", "-", input=data)
    assert result.exit_code == 1
    assert text in result.stdout
    assert f"[{code}]" in result.stdout


def test_no_corpus_file_whole_or_damaged_loses_a_finding():
    chance = random.Random(0)
    for file in sorted(shared("corpus").rglob("*.*")):
        whole = file.read_bytes()
        if len(whole) < 5000:
            cut = chance.randrange(len(whole))
            for data in (whole, whole[:cut] + whole[cut + 3 :]):
                shown = {one.code for one in explain(data)[1].findings}
                assert shown >= {one.code for one in inspect(data).findings}, file


@pytest.mark.parametrize(
    ("operand", "text"),
    [
        (op("sub", meter(1), op("sub", meter(2), meter(3))), "1 − (2 − 3)"),
        (op("div", meter(1), op("mul", meter(2), meter(3))), "1 ÷ (2 × 3)"),
        (op("div", meter(1), meter(2, loss=0.5)), "1 ÷ (0.5 × 2)"),
        (op("mul", op("add", meter(1), meter(2)), const(-7)), "(1 + 2) × (-7)"),
        (op("pos", op("sub", meter(1), meter(2))), "abs(1 − 2)"),
    ],
)
def test_an_expression_has_the_brackets_that_it_needs(operand, text):
    [time_slice] = inspect(formula(operand)).messages[0].formulas[0].slices
    assert equations(time_slice, lambda leaf: leaf.melo[-1]) == [("energy", text)]


def test_shared_steps_are_written_once():
    doubling = [{"id": 1, "operation": "sum", "operands": [{"type": "variable", "name": "x"}]}] + [
        {"id": step, "operation": "sum", "operands": [{"type": "step", "step": step - 1}] * 2}
        for step in range(2, 61)
    ]
    time_slice = {"id": 1, "start": "2026-11-30T23:00:00Z", "steps": doubling, "result": 60}
    message = {"kind": "formula", "formulas": [{"location": MALO, "slices": [time_slice]}]}
    [read] = inspect(json.dumps({"marktgate": 1, "messages": [message]}).encode()).messages
    written = equations(read.formulas[0].slices[0], str)
    assert (len(written), written[0], written[-1]) == (60, ("energy", "step 59 + step 59"), ("step 1", "x"))
