"""Finds every file below a folder, inside zip files too, and reads it within a limit."""

import os
import stat
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gateway.model.findings import Finding, TranslationError, refusal

MOST_EXPANSION = 500  # of a whole zip file; messages reach about 50, and deflate itself about 1000
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


class Entry(NamedTuple):
    """A file, or a member of a zip file."""

    name: str  # from the folder, with slashes; a member's own name follows its zip file's
    path: Path
    member: int | None = None
    fault: Finding | None = None  # known without reading it

    def content(self, limit: int) -> bytes:
        """One byte past the limit is enough to refuse the rest. Raises TranslationError."""
        if self.fault:
            raise TranslationError([self.fault])
        try:
            if self.member is None:
                with self.path.open("rb") as stream:
                    return stream.read(min(limit, self.path.stat().st_size or limit) + 1)
            archive = _opened(self.path, self.path.stat().st_mtime_ns)
            member = archive.infolist()[self.member]
            with archive.open(member) as unpacked:
                data = unpacked.read(min(limit, member.file_size) + 1)
        except OSError as error:
            raise TranslationError([_unreadable(error)]) from None
        except _ZIP_FAULTS as error:
            raise refusal("unreadable", f"The zip member is damaged: {error}.") from None
        if data.startswith(_ZIP_MARKS):
            raise refusal("nested-zip", "A zip file inside a zip file is not opened; unpack the outer one.")
        return data


@lru_cache(maxsize=2)
def _opened(path: Path, modified: int) -> zipfile.ZipFile:
    """Kept open, or each member would cost a reading of the whole directory."""
    return zipfile.ZipFile(path)


def entries(root: Path, limit: int, without: Path | None = None) -> Iterator[Entry]:
    """In the order of their names. What cannot be read is an entry too, so that none goes uncounted."""
    if root.is_dir():
        yield from _folder(root, "", limit, without and without.resolve())
    elif root.is_file():
        yield from _file(root, root.name, limit)
    else:
        yield Entry(root.name, root)  # a pipe that the caller named can be read only once


def _folder(folder: Path, prefix: str, limit: int, without: Path | None) -> Iterator[Entry]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        yield Entry(prefix or ".", folder, fault=_unreadable(error))
        return
    for path in paths:
        if path.is_symlink() or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            yield from _file(path, prefix + path.name, limit)
        elif path.resolve() != without:
            yield from _folder(path, f"{prefix}{path.name}/", limit, without)


def _file(path: Path, name: str, limit: int) -> Iterator[Entry]:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            fault = Finding("error", "not-a-file", "A link to a folder, a pipe or a device is not read.")
            yield Entry(name, path, fault=fault)
            return
        with path.open("rb") as stream:
            if not stream.read(4).startswith(_ZIP_MARKS):
                yield Entry(name, path)
                return
        with zipfile.ZipFile(path) as archive:
            yield from _members(archive.infolist(), Entry(name, path), status.st_size, limit)
    except OSError as error:
        yield Entry(name, path, fault=_unreadable(error))
    except _ZIP_FAULTS as error:
        yield Entry(name, path, fault=Finding("error", "unreadable", f"The zip file is damaged: {error}."))


def _members(members: list[zipfile.ZipInfo], whole: Entry, size: int, limit: int) -> Iterator[Entry]:
    files = [(index, member) for index, member in enumerate(members) if not member.filename.endswith("/")]
    total = sum(member.file_size for _, member in files if member.file_size <= limit)
    if not files:
        yield whole._replace(fault=Finding("error", "no-message", "The zip file is empty."))
    elif total > max(limit, MOST_EXPANSION * size):
        message = f"The zip file unpacks to more than {MOST_EXPANSION} times its size."
        yield whole._replace(fault=Finding("error", "too-large", message))
    else:
        for index, member in files:
            yield Entry(f"{whole.name}/{member.filename}", whole.path, index, _member_fault(member, limit))


def _member_fault(member: zipfile.ZipInfo, limit: int) -> Finding | None:
    if member.file_size > limit:
        return Finding("error", "too-large", f"The member unpacks to more than the limit of {limit:,} bytes.")
    if member.flag_bits & 1:
        return Finding("error", "unreadable", "The member is encrypted.")
    if member.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):  # zipfile unpacks others unbounded
        return Finding("error", "unreadable", "The member is packed by another method than deflate.")
    return None


def _unreadable(error: OSError) -> Finding:
    return Finding("error", "unreadable", f"It cannot be read: {error.strerror or error}.")
