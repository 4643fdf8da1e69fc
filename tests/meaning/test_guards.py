"""Nothing that a message says gets lost unseen: over the samples, our cases and the public corpus."""

from fnmatch import fnmatchcase

import pytest

import gateway
from tests.meaning import guards
from tests.support.shared import SAMPLES

FORMATS = ("edifact", "cim", "json")


def cases(wanted):
    return [
        pytest.param(format, file, id=f"{format}-{guards.short_name(file)}")
        for format in FORMATS
        for file in guards.files(format)
        if wanted(format, guards.short_name(file))
    ]


def is_refused(format, name):
    return name in guards.lists(format)["refused"]


def is_listed_change(format, file, fault):
    leaf = fault.partition(" ")[2].partition(": ")[0]
    return any(
        any(fnmatchcase(guards.short_name(file), name) for name in entry["files"])
        and any(fnmatchcase(leaf, pattern) for pattern in entry["leaves"])
        for entry in guards.lists(format).get("changed", ())
    )


def has_a_way_back(format, name):
    return not is_refused(format, name) and not guards.listed(format, "not_written", name)


@pytest.mark.parametrize(("format", "file"), cases(has_a_way_back))
def test_a_message_comes_back_as_it_was_sent(format, file):
    faults = guards.round_trip_faults(file.read_bytes())
    assert [fault for fault in faults if not is_listed_change(format, file, fault)][:20] == []


@pytest.mark.parametrize("format", FORMATS)
def test_no_change_of_a_single_leaf_goes_unnoticed(format):
    files = {guards.short_name(file): file for file in guards.files(format)}
    sources = {name: file.read_bytes() for name, file in files.items() if not is_refused(format, name)}
    assert guards.unnoticed_changes(sources) == []


@pytest.mark.parametrize(("format", "file"), cases(is_refused))
def test_a_file_is_refused_for_the_listed_reason(format, file):
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.read(file.read_bytes())
    code = guards.lists(format)["refused"][guards.short_name(file)].split(".")[0]
    assert code in {finding.code for finding in refusal.value.findings if finding.severity == "error"}


@pytest.mark.parametrize(
    ("sample", "mapping", "removal", "leaf"),
    [
        ("mscons-day.edi", "mscons-2.5", "header.id: ~", "MSCONS/BGM/2:1"),
        ("cim-measurement-data.xml", "measurement-data-1.2", "header.created: ~", "/createdDateTime"),
        ("timeseries.json", "timeseries-json", "header.id: ~", "JSON/messageId"),
    ],
)
def test_both_guards_fail_when_a_binding_is_removed(tmp_path, sample, mapping, removal, leaf):
    data = (SAMPLES / sample).read_bytes()
    (tmp_path / f"{mapping}.yaml").write_text(f"extends: {mapping}\nfields:\n  {removal}\n")
    assert any(leaf in fault for fault in guards.round_trip_faults(data, mappings=tmp_path))
    assert any(leaf in fault for fault in guards.unnoticed_changes({sample: data}, mappings=tmp_path))
