import gzip
import io
import json
import os
import re
import signal
import zipfile
from concurrent.futures.process import BrokenProcessPool

import pytest
import typer
from lxml import etree, html

from gateway.cli import app
from gateway.translation import FORMATS
from gateway.workbench import archive, pool
from tests.support.shared import SAMPLES, shared
from tests.workbench.inputs import SENDER, const, folder, formula, marktgate, mscons, series, submission

GOOD = mscons("1.5", "2")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def snapshot(root):
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


def states(output):
    """By file: its state or, if it failed, its cause."""
    found = {}
    for case in etree.parse(output / "junit.xml").iter("testcase"):
        [state] = case.xpath("failure/@type") or case.xpath("properties/property[@name='state']/@value")
        found[case.get("name")] = state
    return found


def migrate(source, output, to="json", *options):
    return marktgate("migrate", source, "--to", to, "-o", output, *options)


def test_an_archive_is_translated_and_proven(tmp_path):
    files = {
        "2026/12/a.edi": mscons("1"),
        "2026/b.txt.gz": gzip.compress(mscons("2", first=1)),
        "c.zip": zipped({"inner/": b"", "inner/d.edi": mscons("3", first=2)}),
    }
    source, output = folder(tmp_path / "in", files), tmp_path / "out"
    assert migrate(source, output).exit_code == 0
    assert snapshot(source) == files
    results = snapshot(output)
    assert set(results) == {"2026/12/a.json", "2026/b.json", "c/inner/d.json", "report.html", "junit.xml"}
    assert json.loads(results["c/inner/d.json"])["timeSeries"][0]["intervals"][0]["quantity"] == "3"
    assert set(states(output).values()) == {"exact"}
    assert marktgate("compare", source, output).exit_code == 0
    (output / "2026/b.json").unlink()
    assert (
        "missing value: A has 2 KWH (measured) in 2026/b.txt.gz"
        in marktgate("compare", source, output).stdout
    )


def test_bad_files_stop_nothing_and_are_all_accounted_for(tmp_path):
    damaged = bytearray(zipped({"x": GOOD}, zipfile.ZIP_STORED).replace(b"220:1.5", b"220:1.6"))
    source = folder(
        tmp_path / "in",
        {
            "good": GOOD,
            "cut": GOOD[:-9],
            "cut.gz": gzip.compress(GOOD)[:-9],
            "empty": b"",
            "flipped.zip": damaged,
            "cut.zip": zipped({"x": GOOD})[:-9],
            "none.zip": zipped({}),
            "twice.zip": zipped({"z": zipped({"x": GOOD})}),
            "bzip.zip": zipped({"x": GOOD}, zipfile.ZIP_BZIP2),
            "<b>\x01" + os.fsdecode(b"\xff"): b"<script>",
        },
    )
    os.mkfifo(source / "pipe")
    (source / "loop").symlink_to(source)
    (source / "dangling").symlink_to(source / "gone")
    assert migrate(source, tmp_path / "out").exit_code == 1
    assert states(tmp_path / "out") == {
        "good": "exact",
        "cut": "cut-off",
        "cut.gz": "cut-off",
        "empty": "unknown-format",
        "flipped.zip/x": "unreadable",
        "cut.zip": "unreadable",
        "none.zip": "no-message",
        "twice.zip/z": "nested-zip",
        "bzip.zip/x": "unreadable",
        "<b>\\x01\\udcff": "cut-off",
        "pipe": "not-a-file",
        "loop": "not-a-file",
        "dangling": "unreadable",
    }
    page = html.parse(tmp_path / "out/report.html")
    assert len(page.xpath("//details[@id]")) == 13
    assert "<b>\\x01" in page.getroot().text_content()
    assert not page.xpath("//script | //link | //*[@src]")
    assert page.xpath(f"//tr[td='{SENDER}']/td/text()") == [SENDER, "1", "0", "0", "1"]


def test_no_name_leaves_the_folder_or_takes_another_s_place(tmp_path):
    names = ["a.edi", "a.txt", "A.EDI", "a.edi.xml/b", "junit.edi", "report.html/c", "z/up", "n" * 250]
    members = ["../up", "../../up", f"{tmp_path}/rooted", "..\\back", "C:drive", ".."]
    contents = [mscons(str(number), first=number) for number in range(len(names) + len(members))]
    files = dict(zip(names, contents, strict=False))
    files["z.zip"] = zipped(dict(zip(members, contents[len(names) :], strict=True)))
    source = folder(tmp_path / "in", files)
    assert migrate(source, tmp_path / "out", "cim").exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out"]
    assert len({name.casefold() for name in snapshot(tmp_path / "out")}) == len(contents) + 2
    assert marktgate("compare", source, tmp_path / "out").exit_code == 0


def test_bombs_are_refused_unopened(tmp_path):
    many = {str(number): bytes(900_000) for number in range(3)}
    folder(tmp_path, {"many.zip": zipped(many), "one.zip": zipped({"big": bytes(2_000_000), "small": GOOD})})
    faults = {entry.name: entry.fault and entry.fault.code for entry in archive.entries(tmp_path, 1_000_000)}
    assert faults == {"many.zip": "too-large", "one.zip/big": "too-large", "one.zip/small": None}


def test_a_second_run_inside_the_sources_reads_no_result_and_leaves_none_stale(tmp_path):
    folder(tmp_path, {"a.edi": GOOD, "b.edi": mscons("7", first=5)})
    assert migrate(tmp_path, tmp_path / "out").exit_code == 0
    assert marktgate("compare", tmp_path, tmp_path / "out").exit_code == 0
    (tmp_path / "b.edi").write_bytes(b"UNB+")
    assert migrate(tmp_path, tmp_path / "out").exit_code == 1
    assert set(states(tmp_path / "out")) == {"a.edi", "b.edi"}
    assert set(snapshot(tmp_path / "out")) == {"a.json", "report.html", "junit.xml"}


@pytest.mark.parametrize("output", ["in", ".", "in/old", "linked"])
def test_an_output_folder_that_holds_sources_is_wrong_usage(tmp_path, output):
    folder(tmp_path, {"in/old/a.edi": GOOD, "linked/b.edi": GOOD})
    (tmp_path / "in/b.edi").symlink_to(tmp_path / "linked/b.edi")
    before = snapshot(tmp_path)
    assert migrate(tmp_path / "in", tmp_path / output, "edifact").exit_code == 2
    assert snapshot(tmp_path) == before


def test_a_loss_is_refused_unless_allowed_and_then_named(tmp_path):
    files = {"fine.json": submission(series("1.23456", "2")), "constant.json": formula(const(5))}
    source, output = folder(tmp_path / "in", files), tmp_path / "out"
    parties = ("--sender", SENDER, "--receiver", SENDER)
    assert migrate(source, output, "edifact", *parties).exit_code == 1
    assert states(output) == {"fine.json": "rounded", "constant.json": "formula-not-expressible"}
    assert migrate(source, output, "edifact", "--allow-loss", *parties).exit_code == 0
    assert set(states(output).values()) == {"with loss"}
    assert "A has 1.23456 KWH (measured); B has 1.235 KWH" in (output / "report.html").read_text()


def test_a_field_that_the_target_has_no_place_for_is_a_loss(tmp_path):
    assert migrate(SAMPLES / "ident-start.json", tmp_path).exit_code == 0
    assert states(tmp_path) == {"ident-start.json": "with loss"}


def test_the_report_names_each_cause_once_and_says_what_to_do(tmp_path):
    files = {f"{name}.json": submission(series("1", **{name: "x"})) for name in ("remark", "colour", "shift")}
    migrate(folder(tmp_path / "in", files | {"notes.txt": b"notes"}), tmp_path / "out", "edifact")
    sections = html.parse(tmp_path / "out" / "report.html").xpath("//section[@class='cause']")
    headings = [" ".join(section.find("h3").text_content().split()) for section in sections]
    assert headings[0] == "refused unknown-format in 1 file"
    assert headings.count("with loss unmapped in 3 files") == 1
    unmapped = sections[headings.index("with loss unmapped in 3 files")]
    assert "--mappings" in unmapped.find("p").text_content()
    assert sorted(unmapped.xpath(".//a/text()")) == sorted(files)


def test_a_mapping_that_changes_a_meaning_unannounced_is_caught(tmp_path):
    swapped = """
extends: timeseries-json
only: write
fields: {series: {fields: {direction: {codes: {CONSUMPTION: generation, GENERATION: consumption}}}}}
"""
    folder(tmp_path, {"in/a.json": submission(series("1")), "mappings/swapped.yaml": swapped.encode()})
    options = ("--mappings", tmp_path / "mappings", "--dialect", "swapped")
    assert migrate(tmp_path / "in", tmp_path / "out", "json", *options).exit_code == 1
    assert states(tmp_path / "out") == {"a.json": "silent-change"}
    assert "direction: A has consumption; B has generation" in (tmp_path / "out/junit.xml").read_text()
    assert not (tmp_path / "out/a.json").exists()


def test_a_remark_on_the_source_does_not_announce_a_change_in_the_result(tmp_path):
    recast = """
extends: timeseries-json
only: write
fields: {header.sender: {fields: {role: {at: role, codes: {NB: MSB}}}}}
"""
    document = json.loads(submission(series("1", remark="no rule reads this")))
    document["sender"]["role"] = "MSB"
    folder(tmp_path, {"in/a.json": json.dumps(document).encode(), "mappings/recast.yaml": recast.encode()})
    options = ("--mappings", tmp_path / "mappings", "--dialect", "recast")
    assert migrate(tmp_path / "in", tmp_path / "out", "json", *options).exit_code == 1
    assert states(tmp_path / "out") == {"a.json": "silent-change"}
    assert "sender's role: A has 'MSB'; B has 'NB'" in (tmp_path / "out/junit.xml").read_text()


def test_migrate_has_every_option_of_translate():
    commands = typer.main.get_command(app).commands
    translating, migrating = (
        {one.name for one in commands[name].params} for name in ("translate", "migrate")
    )
    assert translating - migrating == {"files"}


def test_a_worker_that_dies_or_raises_costs_only_its_own_task():
    """Each worker raises the signal in itself; SIGCONT does nothing."""
    tasks = [signal.SIGCONT, signal.SIGKILL, "no signal", *[signal.SIGCONT] * 4]
    results = list(pool.results(signal.raise_signal, tasks, 2))
    assert len(results) == len(tasks)
    assert {(task, type(result)) for task, result in results} == {
        (signal.SIGCONT, type(None)),
        (signal.SIGKILL, BrokenProcessPool),
        ("no signal", TypeError),
    }


@pytest.mark.parametrize("to", FORMATS)
def test_the_report_accounts_for_every_file_of_the_corpus(tmp_path, to):
    corpus = shared("corpus")
    assert migrate(corpus, tmp_path, to, "--allow-loss").exit_code == 1  # some of its files are invalid
    found = states(tmp_path)
    assert {re.sub(r"(?<=\.zip)/.*", "", name) for name in found} == set(snapshot(corpus))
    assert not {"crashed", "interrupted", "mapping", "silent-change", "read-back"} & set(found.values())
    listed = etree.parse(tmp_path / "junit.xml").xpath("//property[@name='output']/@value")
    assert {*listed, "report.html", "junit.xml"} == set(snapshot(tmp_path))
