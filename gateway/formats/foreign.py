"""Names the kinds of file that people send by mistake."""

import io
import re
import zipfile

_WORKBOOK = "Save the sheet as CSV."
_UNPACK = "Unpack it, or pack it as ZIP or gzip."
_NO_MESSAGE = "Send the message itself."
_OPENINGS = (
    (rb"%PDF-", "a PDF document", _NO_MESSAGE),
    (rb"\x89PNG\r|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", _NO_MESSAGE),
    (rb"\{\\rtf", "a document in Rich Text Format", "Save it as plain text."),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"BZh[1-9]1AY&SY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"(?s:.{257})ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"PAR1\x15", "a Parquet file", "Save the table as CSV."),
    (rb"SQLite format 3\0", "an SQLite database", _NO_MESSAGE),
    (rb"\s*-----BEGIN PGP", "encrypted or signed with PGP", "Decrypt it first."),
    (rb"\s*-----BEGIN [A-Z]", "a certificate or a key", _NO_MESSAGE),
    (rb"(?s:\x30.{1,5})\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07", "packed with S/MIME", "Decrypt it first."),
    (rb"(?i:MIME-Version|Return-Path|Received|Delivered-To): ", "an e-mail", "Send its attachment."),
    (rb"ISA[*|~^]\d\d", "an interchange in ANSI X12", "We read EDIFACT."),
    (rb"(?:\xef\xbb\xbf)?\s*(?i:<!doctype html|<html[\s>])", "a web page", "A download may have failed."),
    (rb"<\?xml[^>]*>\s*<\?mso-application progid=.Excel", "an Excel workbook in XML", _WORKBOOK),
)
_OPENING = re.compile(b"|".join(b"(%s)" % pattern for pattern, _, _ in _OPENINGS))
_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_OFFICE_STREAMS = {
    "Workbook": ("an Excel workbook", _WORKBOOK),
    "WordDocument": ("a Word document", _NO_MESSAGE),
    "__substg1.0_": ("an Outlook e-mail", "Send its attachment."),
}
_PACKAGE_MEMBERS = {
    "xl/workbook.xml": ("an Excel workbook", _WORKBOOK),
    "xl/workbook.bin": ("an Excel workbook", _WORKBOOK),
    "word/document.xml": ("a Word document", _NO_MESSAGE),
    "ppt/presentation.xml": ("a PowerPoint presentation", _NO_MESSAGE),
    "Index/Document.iwa": ("a workbook or document of Apple's Numbers or Pages", _WORKBOOK),
}
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")


def described(data: bytes) -> str | None:
    """Two sentences on a file of a kind that holds no message: what it is, and what to do."""
    if match := _OPENING.match(data[:1024]):
        return _sentences(*_OPENINGS[(match.lastindex or 1) - 1][1:])
    if data.startswith(_OFFICE):
        kinds = (kind for stream, kind in _OFFICE_STREAMS.items() if stream.encode("utf-16-le") in data)
        return _sentences(*next(kinds, ("an Excel workbook or another Office document", _WORKBOOK)))
    if not data.startswith(ZIP_MARKS):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            package = described_package(archive)
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        package = None
    return package or _sentences("a ZIP archive", "Send its files one by one.")


def described_package(archive: zipfile.ZipFile) -> str | None:
    """The same for a workbook or a document that is a ZIP archive inside."""
    names = set(archive.namelist())
    if {"mimetype", "content.xml"} <= names:
        return _sentences("an OpenDocument workbook or text", _WORKBOOK)
    return next((_sentences(*kind) for name, kind in _PACKAGE_MEMBERS.items() if name in names), None)


def _sentences(what: str, advice: str) -> str:
    return f"The input is {what}. {advice}"
