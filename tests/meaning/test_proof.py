"""`compare` and `migrate` never vouch for content that they did not compare."""

import random
from fnmatch import fnmatchcase

import pytest
from lxml import etree
from msgspec.structs import replace

import gateway
from gateway.translation.comparing import Source, compare
from tests.meaning import guards
from tests.meaning.wire import open_wire
from tests.support.shared import ROOT, SAMPLES
from tests.workbench.inputs import folder, marktgate, mscons, series, submission

CASES = ROOT / "tests" / "cases" / "meaning"
SCHEDULE = (CASES / "intraday-schedule.xml").read_bytes()
# The manual says that these are not compared: they tell how a message travelled, or count its parts.
NOT_COMPARED = (
    *("EDIFACT/*", "*/UNH/*", "*/UNT/*", "*/BGM/2:1", "*/DTM+137/*", "*/CTA+*", "*/COM/*", "*/IDE+24/2:1"),
    *("*Document/mRID", "*/createdDateTime", "*TimeSeries/mRID"),
    *("JSON/messageId", "JSON/messageDate", "*/timeSeriesId"),
)


def run_compare(tmp_path, a, b):
    folder(tmp_path, {"a": a, "b": b})
    return marktgate("compare", tmp_path / "a", tmp_path / "b")


def migrated(tmp_path, data, to, *options):
    folder(tmp_path, {"in/file": data})
    marktgate("migrate", tmp_path / "in", "--to", to, "-o", tmp_path / "out", "--jobs", "1", *options)
    report = etree.parse(tmp_path / "out" / "junit.xml")
    return report.xpath("string(//property[@name='state']/@value)"), report.xpath("string(//testcase)")


@pytest.mark.parametrize(
    "file",
    [
        *(SAMPLES / name for name in ("mscons-reading.edi", "cim-measurement-data.xml", "timeseries.json")),
        *(CASES / name for name in ("intraday-schedule.xml", "imbalance-account.xml", "forecast.xml")),
        *(CASES / name for name in ("gas-daily-allocation-13013.edi", "profile-family-13011.edi")),
    ],
    ids=lambda file: file.name,
)
def test_a_file_is_not_the_same_after_any_one_leaf_changed(file):
    wire = open_wire(file.read_bytes())
    source = [Source.of(gateway.read(file.read_bytes()))]
    leaves = {leaf.name: leaf for leaf in random.Random(0).sample(wire.leaves, len(wire.leaves))}
    unseen, compared = [], 0
    for name, leaf in leaves.items():
        if any(fnmatchcase(name, pattern) for pattern in NOT_COMPARED):
            continue
        try:
            changed = gateway.read(wire.changed(leaf, guards.nudged(leaf.text)))
        except gateway.TranslationError:
            continue
        compared += 1
        result = compare(source, [Source.of(changed)])
        said_nothing = any(one.code == "ignored" and wire.is_named_by(one, leaf) for one in changed.findings)
        if result.is_complete and not result.differences and not said_nothing:
            unseen.append(name)
    assert compared > 5
    assert unseen == []


def test_another_process_is_a_difference(tmp_path):
    result = run_compare(tmp_path, SCHEDULE, SCHEDULE.replace(b"Type>A18<", b"Type>A01<"))
    assert result.exit_code == 1
    assert "A has 'A18'; B has 'A01'" in result.stdout


def with_remark(text):
    return submission(series("1", remark=text))


def test_content_that_no_rule_reads_is_compared_as_it_stands(tmp_path):
    assert "The same" in run_compare(tmp_path, with_remark("gross"), with_remark("gross")).stderr
    result = run_compare(tmp_path, with_remark("gross"), with_remark("net"))
    assert result.exit_code == 1
    assert "remark: A has 'gross'; B has 'net'" in result.stdout


def test_across_formats_such_content_is_a_loss(tmp_path):
    assert "The same" in run_compare(tmp_path, submission(series("1")), mscons("1")).stderr
    result = run_compare(tmp_path, with_remark("gross"), mscons("1"))
    assert result.exit_code == 0
    assert "with loss" in result.stderr
    assert "The same" not in result.stderr


@pytest.mark.parametrize("to", ["json", "edifact", "canonical"])
def test_a_migration_that_drops_unread_content_is_not_exact(tmp_path, to):
    state, told = migrated(tmp_path, with_remark("gross"), to)
    assert state == "with loss"
    assert "remark" in told


def test_a_schedule_is_exact_only_in_a_format_that_holds_its_process(tmp_path):
    assert migrated(tmp_path / "cim", SCHEDULE, "cim")[0] == "exact"
    state, told = migrated(tmp_path / "csv", SCHEDULE, "csv", "--allow-loss")
    assert state == "with loss"
    assert "process" in told


def test_a_test_interchange_is_not_the_same_as_a_live_one(tmp_path):
    live = mscons("1")
    header = live[live.index(b"UNB") : live.index(b"'", live.index(b"UNB"))]
    result = run_compare(
        tmp_path, live, live.replace(header, header + b"+" * (11 - header.count(b"+")) + b"1")
    )
    assert result.exit_code == 1
    assert "test flag" in result.stdout


def test_a_statement_that_moves_to_another_time_is_a_difference(tmp_path):
    def canonical(*processes):
        messages = [gateway.read(mscons("1", first=at)).messages[0] for at in range(len(processes))]
        stated = [replace(one, process=process) for one, process in zip(messages, processes, strict=True)]
        return gateway.write(stated, "canonical").documents[0]

    assert "other times" in run_compare(tmp_path, canonical("A01", "A18"), canonical("A18", "A01")).stdout
