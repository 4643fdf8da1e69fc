"""Finds every file below a folder, inside zip files too, and reads it within a limit."""

import os
import stat
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gateway.formats import archives
from gateway.model.findings import Finding, TranslationError


class SourceFile(NamedTuple):
    """A file, or a member of a zip file."""

    name: str  # from the folder, with slashes; a member's own name follows its zip file's
    path: Path
    member: int | None = None
    fault: Finding | None = None  # known without reading it

    def content(self, limit: int) -> bytes:
        """Reads at most one byte past the limit, which is enough to refuse the file.

        Raises TranslationError.
        """
        if self.fault:
            raise TranslationError([self.fault])
        try:
            if self.member is None:
                with self.path.open("rb") as stream:
                    return stream.read(min(limit, self.path.stat().st_size or limit) + 1)
            return archives.content(_opened(self.path, self.path.stat().st_mtime_ns), self.member, limit)
        except OSError as error:
            raise TranslationError([_unreadable(error)]) from None
        except archives.FAULTS as error:
            raise archives.damaged(error) from None


@lru_cache(maxsize=2)
def _opened(path: Path, modified: int) -> zipfile.ZipFile:
    """Kept open, or each member would cost a reading of the whole directory."""
    return zipfile.ZipFile(path)


def entries(root: Path, limit: int, without: Path | None = None) -> Iterator[SourceFile]:
    """In the order of their names. What cannot be read is an entry too, so that none goes uncounted."""
    if root.is_dir():
        yield from _folder(root, "", limit, without and without.resolve())
    elif root.is_file():
        yield from _file(root, root.name, limit)
    else:
        yield SourceFile(root.name, root)  # a pipe that the caller named can be read only once


def _folder(folder: Path, prefix: str, limit: int, without: Path | None) -> Iterator[SourceFile]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        yield SourceFile(prefix or ".", folder, fault=_unreadable(error))
        return
    for path in paths:
        if path.is_symlink() or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            yield from _file(path, prefix + path.name, limit)
        elif path.resolve() != without:
            yield from _folder(path, f"{prefix}{path.name}/", limit, without)


def _file(path: Path, name: str, limit: int) -> Iterator[SourceFile]:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            fault = Finding("error", "not-a-file", "A link to a folder, a pipe or a device is not read.")
            yield SourceFile(name, path, fault=fault)
            return
        with path.open("rb") as stream:
            if not archives.is_zip(stream.read(4)):
                yield SourceFile(name, path)
                return
        with zipfile.ZipFile(path) as archive:
            for member in archives.members(archive, status.st_size, limit):
                yield SourceFile(f"{name}/{member.name}", path, member.number, member.fault)
    except OSError as error:
        yield SourceFile(name, path, fault=_unreadable(error))
    except archives.FAULTS as error:
        yield SourceFile(name, path, fault=archives.damaged(error).findings[0])
    except TranslationError as error:
        yield SourceFile(name, path, fault=error.findings[0])


def _unreadable(error: OSError) -> Finding:
    return Finding("error", "unreadable", f"It cannot be read: {error.strerror or error}.")
