"""Takes the files that a partner, or an AS4 adapter on its behalf, leaves in a folder."""

import asyncio
import fcntl
import hashlib
import logging
import os
import secrets
import time
import uuid
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from gateway.config import Inbox

log = logging.getLogger(__name__)

IGNORED = (".tmp", ".part", ".filepart", ".partial", ".crdownload", ".refused", "~")
PATIENCE = 60  # a file that breaks off may still grow for this many times the quiet period
AT_ONCE, SMALL = 16, 64 * 1024  # so many files of up to so many bytes are taken together

Outcome = Literal["stored", "later", "incomplete"]
Take = Callable[[str, bytes, str, bool], Awaitable[Outcome]]  # name, content, id, and whether it is final


class _Version(NamedTuple):
    inode: int
    changed: int
    size: int


class Watcher:
    """A file is removed only after its commit. Processes that share the folder keep apart by a file lock."""

    def __init__(self, name: str, settings: Inbox, limit: int, take: Take) -> None:
        self._name, self._quiet, self._limit, self._hand_in = name, settings.quiet_seconds, limit, take
        self._folder = Path(settings.path)
        self._thread = ThreadPoolExecutor(1, "inbox")  # its own, since a network share can hang
        self._since: dict[tuple[str, _Version], float] = {}  # by our clock: a share's may differ
        self._postponed: set[tuple[str, _Version]] = set()

    async def run(self) -> None:
        loop, reachable = asyncio.get_running_loop(), True
        try:
            while True:
                try:
                    await self._take_settled(await loop.run_in_executor(self._thread, _listing, self._folder))
                    reachable = True
                except OSError as error:
                    if reachable:
                        log.error("The inbox cannot be read: %s", error, extra={"partner": self._name})
                    reachable = False
                await asyncio.sleep(min(self._quiet, 1))
        finally:
            self._thread.shutdown(wait=False)

    async def _take_settled(self, files: list[tuple[str, _Version]]) -> None:
        now = time.monotonic()
        self._since = {file: self._since.get(file, now) for file in files}
        self._postponed &= set(files)
        settled = [
            file
            for file, since in self._since.items()
            if now - since >= self._quiet * (PATIENCE if file in self._postponed else 1)
        ]
        while settled:
            count = AT_ONCE if all(version.size <= SMALL for _, version in settled[:AT_ONCE]) else 1
            await asyncio.gather(*map(self._try, settled[:count]))
            del settled[:count]

    async def _try(self, file: tuple[str, _Version]) -> None:
        try:
            await self._take(*file, last_chance=file in self._postponed)
        except (BlockingIOError, FileNotFoundError):
            pass  # it stays for the next round, or another process has it
        except Exception:
            log.exception("A file in the inbox cannot be taken", extra={"partner": self._name})
            self._postponed.add(file)
            self._since[file] = time.monotonic()

    async def _take(self, name: str, version: _Version, last_chance: bool) -> None:
        loop, path = asyncio.get_running_loop(), self._folder / name
        with await loop.run_in_executor(self._thread, _opened, path, version) as stream:
            data, call_id = await loop.run_in_executor(self._thread, _read, stream, version, self._limit)
            outcome = await self._hand_in(name, data, call_id, last_chance)
            if outcome == "stored":
                await loop.run_in_executor(self._thread, _remove, path, version, len(data) > self._limit)
            elif outcome == "incomplete":
                self._postponed.add((name, version))


def _version(status: os.stat_result) -> _Version:
    return _Version(status.st_ino, status.st_mtime_ns, status.st_size)


def _listing(folder: Path) -> list[tuple[str, _Version]]:
    """Oldest first."""
    found = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if not (entry.name.startswith(".") or entry.name.lower().endswith(IGNORED)):
                with suppress(FileNotFoundError):
                    if entry.is_file(follow_symlinks=False):
                        found.append((entry.name, _version(entry.stat(follow_symlinks=False))))
    return sorted(found, key=lambda file: (file[1].changed, file[0]))


def _opened(path: Path, version: _Version) -> BinaryIO:
    stream = os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb")
    try:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass  # some shares have no locks; the file's key still keeps it from taking effect twice
        if not version == _version(os.fstat(stream.fileno())) == _version(path.lstat()):
            raise BlockingIOError
    except OSError:
        stream.close()
        raise
    return stream


def _read(stream: BinaryIO, version: _Version, limit: int) -> tuple[bytes, str]:
    """The content, and an id that is the same if a crash makes us read this very file again."""
    data = stream.read(min(version.size, limit + 1))
    digest = hashlib.sha256(f"{version.changed} ".encode())
    digest.update(data)
    return data, str(uuid.UUID(bytes=digest.digest()[:16], version=4))


def _remove(path: Path, version: _Version, too_large: bool) -> None:
    """Removes a file that was taken.

    It is first moved aside, because a newer file may have its name by now.
    """
    aside = path.with_name(f"{secrets.token_hex(4)}-{path.name[-100:]}")
    path.rename(aside)
    if _version(aside.lstat()) != version:
        return
    if too_large:  # the journal has only its beginning
        aside.rename(f"{aside}.refused")
    else:
        aside.unlink()
