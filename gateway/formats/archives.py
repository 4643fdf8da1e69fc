"""The files in a ZIP archive, within limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from gateway.formats.foreign import ZIP_MARKS, described_package
from gateway.model.findings import Finding, TranslationError, refusal

MOST_EXPANSION = 500  # of a whole zip file; messages reach about 50, and deflate itself about 1000
FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks others without a limit
_NO_FILE = re.compile(r"/$|^__MACOSX/|(?:^|/)(?:\.DS_Store|Thumbs\.db)$")  # folders, and what a desktop adds


class ZipMember(NamedTuple):
    name: str
    number: int  # in the archive's directory
    size: int
    fault: Finding | None = None  # known without reading it


def is_zip(data: bytes) -> bool:
    return data.startswith(ZIP_MARKS)


def damaged(error: Exception) -> TranslationError:
    return refusal("unreadable", f"The zip file is damaged: {error}.")


def members(archive: zipfile.ZipFile, size: int, limit: int) -> list[ZipMember]:
    """Raises TranslationError if the archive of that size is refused as a whole."""
    if package := described_package(archive):
        raise refusal("unknown-format", package)
    files = [
        ZipMember(info.filename, number, info.file_size, _fault(info, limit))
        for number, info in enumerate(archive.infolist())
        if not _NO_FILE.search(info.filename)
    ]
    if not files:
        raise refusal("no-message", "The zip file is empty.")
    if sum(member.size for member in files if member.size <= limit) > max(limit, MOST_EXPANSION * size):
        raise refusal("too-large", f"The zip file unpacks to more than {MOST_EXPANSION} times its size.")
    return files


def _fault(info: zipfile.ZipInfo, limit: int) -> Finding | None:
    if info.file_size > limit:
        return Finding("error", "too-large", f"The member unpacks to more than the limit of {limit:,} bytes.")
    if info.flag_bits & 1:
        return Finding("error", "unreadable", "The member is encrypted.")
    if info.compress_type not in _BOUNDED_METHODS:
        return Finding("error", "unreadable", "The member is packed by another method than deflate.")
    return None


def content(archive: zipfile.ZipFile, number: int, limit: int) -> bytes:
    """Unpacks at most one byte past the limit, which is enough to refuse the file.

    Raises TranslationError.
    """
    info = archive.infolist()[number]
    try:
        with archive.open(info) as unpacked:
            data = unpacked.read(min(limit, info.file_size) + 1)
    except FAULTS as error:
        raise refusal("unreadable", f"The zip member is damaged: {error}.") from None
    if is_zip(data) and info.filename.lower().rpartition(".")[2] not in ("xlsx", "xlsm", "ods", "docx"):
        raise refusal("nested-zip", "A zip file inside a zip file is not opened; unpack the outer one.")
    return data


def unpacked(data: bytes, limit: int) -> Iterator[tuple[str, bytes | TranslationError]]:
    """Each file of an archive in memory, or why it cannot be had. The limit is for all together."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except FAULTS as error:
        raise damaged(error) from None
    files = members(archive, len(data), limit)
    if max(len(data), sum(member.size for member in files)) > limit:
        raise refusal("too-large", f"The zip file unpacks to more than the limit of {limit:,} bytes.")
    for member in files:
        try:
            if member.fault:
                raise TranslationError([member.fault])
            yield member.name, content(archive, member.number, limit)
        except TranslationError as error:
            yield member.name, error
