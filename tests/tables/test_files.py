"""ZIP archives are opened, and files that hold no message are named."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest
from typer.testing import CliRunner

import gateway
from gateway.cli import app
from tests.support.shared import SAMPLES

DAY, READING = ((SAMPLES / name).read_bytes() for name in ("mscons-day.edi", "mscons-reading.edi"))
SERIES = (SAMPLES / "timeseries.json").read_bytes()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred():
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.add(SAMPLES / "mscons-day.edi", "day.edi")
    return buffer.getvalue()


def error_of(data, **options):
    with pytest.raises(gateway.TranslationError) as refusal:
        gateway.translate(data, "csv", **options)
    return next(one for one in refusal.value.findings if one.severity == "error")


def run(*arguments, **keywords):
    return CliRunner().invoke(app, list(map(str, arguments)), **keywords)


def test_the_library_reads_all_files_of_an_archive():
    data = zipped({"a/day.edi": DAY, "b.json": SERIES, "__MACOSX/._b.json": b"\0", "a/": b""})
    assert gateway.table(data)["value"] == gateway.table(DAY)["value"] + gateway.table(SERIES)["value"]
    assert len(gateway.translate(data, "json").documents) == 2


def test_a_finding_names_its_file():
    assert error_of(zipped({"good.edi": DAY, "bad.edi": DAY[:-40]})).place.path.startswith("bad.edi")


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (zipped({"a": b" " * 6000, "b": b" " * 6000}), "too-large"),
        (zipped({"a.gz": gzip.compress(b" " * 6000), "b.gz": gzip.compress(b" " * 6000)}), "too-large"),
        (zipped({"inner.zip": zipped({"a": DAY})}), "nested-zip"),
        (zipped({}), "no-message"),
        (zipped({"a": DAY})[:-30], "unreadable"),
    ],
    ids=["large", "large-in-gzip", "nested", "empty", "cut-off"],
)
def test_an_archive_has_limits(data, code):
    assert error_of(data, max_bytes=10_000).code == code


def test_translate_takes_an_archive_file_by_file(tmp_path):
    archive, out = tmp_path / "in.zip", tmp_path / "out"
    archive.write_bytes(zipped({"../day.edi": DAY, "bad.edi": b"UNB+", "x/day.edi": READING}))
    out.mkdir()
    result = run("translate", archive, "--to", "json", "-o", out)
    assert result.exit_code == 1 and f"{archive}/bad.edi: error" in result.stderr
    assert sorted(file.name for file in out.iterdir()) == ["day-2.json", "day.json"]


def test_the_files_of_an_archive_give_one_table():
    data = zipped({"day.edi": DAY, "reading.edi": READING})
    result = run("translate", "-", "--to", "csv", "--dialect", "labelled", input=data)
    first, *lines = result.stdout.splitlines()
    assert result.exit_code == 0 and "meter_number" in first
    assert len(lines) == DAY.count(b"QTY+") + READING.count(b"QTY+")
    assert {line.count(",") for line in lines} == {first.count(",")}


def test_validate_judges_each_file_of_an_archive(tmp_path):
    (tmp_path / "in.zip").write_bytes(zipped({"good.json": SERIES, "bad.json": SERIES[:-9]}))
    result = run("validate", tmp_path / "in.zip", "--json")
    verdicts = {
        one["file"].rpartition("/")[2]: one["valid"] for one in map(json.loads, result.stdout.splitlines())
    }
    assert (result.exit_code, verdicts) == (1, {"good.json": True, "bad.json": False})


FOREIGN = {
    "an Excel workbook": zipped({"[Content_Types].xml": "<Types/>", "xl/workbook.xml": "<workbook/>"}),
    "Excel workbook.": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99) + "Workbook".encode("utf-16-le"),
    "OpenDocument": zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": ""}),
    "Word": zipped({"word/document.xml": "<document/>"}),
    "PDF": b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n",
    "picture": b"\x89PNG\r\n\x1a\n",
    "bzip2": bz2.compress(DAY),
    "xz": lzma.compress(DAY),
    "tar": gzip.compress(tarred()),
    "web page": b"<!DOCTYPE html>\n<html><body>Sign in</body></html>",
    "e-mail": b"MIME-Version: 1.0\r\nSubject: MSCONS\r\n\r\n" + DAY,
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_another_kind_of_file_is_named(kind, tmp_path):
    assert kind in error_of(FOREIGN[kind]).message
    (tmp_path / "file").write_bytes(FOREIGN[kind])
    result = run("validate", tmp_path / "file")
    assert result.exit_code == 1 and kind in result.stderr
