"""What marks a document as something other than live metered data survives each target, or stops it."""

import pytest

import gateway
from tests.support.shared import ROOT
from tests.workbench.inputs import folder, marktgate

CASES = ROOT / "tests" / "cases"
FORECAST = (CASES / "meaning" / "forecast.xml").read_bytes()


def as_test(name):
    """With UNB 0035, the eleventh element, set."""
    advice, unb, rest = (CASES / name).read_bytes().split(b"'", 2)
    elements = (unb.split(b"+") + [b""] * 11)[:11]
    return b"'".join([advice, b"+".join([*elements, b"1"]), rest])


def severities(findings, code):
    return {finding.severity for finding in findings if finding.code == code}


@pytest.mark.parametrize(
    ("name", "to"),
    [
        ("values/test-flag-1-live.edi", "cim"),
        ("values/test-flag-1-live.edi", "json"),
        ("values/test-flag-4-reading.edi", "cim"),
        ("values/test-flag-4-reading.edi", "json"),
        ("values/formula-history-1.1e-1.edi", "json"),
    ],
)
def test_a_test_is_a_named_loss_in_a_format_that_cannot_mark_it(name, to):
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.translate(as_test(name), to)
    assert severities(refusal.value.findings, "test-lost") == {"error"}
    allowed = gateway.translate(as_test(name), to, allow_loss=True)
    assert severities(allowed.findings, "test-lost") == {"warning"}


@pytest.mark.parametrize("to", ["cim", "json"])
def test_the_answer_to_a_test_is_written_with_a_warning(to):
    result = gateway.translate(as_test("forwarding/relay-2-aperak-z16.edi"), to)
    assert severities(result.findings, "test-lost") == {"warning"}


@pytest.mark.parametrize("process", ["A01", "A02", "A12", "A17", "A18", "A19", "A31", "A32", "A33", "A40"])
def test_values_stated_ahead_of_time_are_never_written_as_measured(process):
    document = FORECAST.replace(b">A14<", f">{process}<".encode())
    assert set(gateway.table(document)["nature"]) <= {"forecast", "schedule"}
    with pytest.raises(gateway.TranslationError):
        gateway.translate(document, "edifact")


def test_a_forecast_is_still_one_after_the_plain_table():
    (table,) = gateway.translate(FORECAST, "csv").documents
    assert set(gateway.table(table)["nature"]) == {"forecast"}


@pytest.mark.parametrize(("indicator", "is_test"), [("", False), ("0", False), ("1", True), ("2", True)])
def test_every_kind_of_test_is_one(indicator, is_test):
    data = as_test("values/test-flag-1-live.edi").replace(b"++++1'", f"++++{indicator}'".encode())
    assert gateway.read(data).messages[0].header.envelope.test == is_test


@pytest.mark.parametrize(
    ("name", "to"), [("imbalance-account.xml", "json"), ("standard-profile-13010.edi", "csv")]
)
def test_migrate_counts_an_announced_loss_as_one(tmp_path, name, to):
    folder(tmp_path / "in", {name: (CASES / "meaning" / name).read_bytes()})
    result = marktgate("migrate", tmp_path / "in", "--to", to, "-o", tmp_path / "out", "--allow-loss")
    assert result.exit_code == 0
    assert "1 with loss" in result.stdout + result.stderr
