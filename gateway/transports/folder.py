"""Writes documents into a partner's folder, as an AS4 adapter or an SFTP user expects them."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from gateway.config import Folder
from gateway.transports.base import Attempt, Parcel


class FolderTransport:
    def __init__(self, settings: Folder) -> None:
        self._folder = Path(settings.path)
        self._thread = ThreadPoolExecutor(1, "folder")  # its own, since a network share can hang

    async def send(self, parcel: Parcel) -> Attempt:
        file = self._folder / parcel.name
        file = await asyncio.get_running_loop().run_in_executor(self._thread, _write, file, parcel)
        return Attempt("delivered", file.name)

    async def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


def _write(file: Path, parcel: Parcel) -> Path:
    """The name appears only when the whole content is on disk."""
    content, attempt = parcel.body, parcel.attempt
    with suppress(OSError):
        if file.read_bytes() != content:  # another document with this reference has not been fetched yet
            file = file.with_stem(f"{file.stem}-{parcel.id}")
    left_by_a_crash, draft = (
        file.with_name(f".{parcel.id}.{number}.tmp") for number in (attempt - 1, attempt)
    )
    left_by_a_crash.unlink(missing_ok=True)
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
    folder = os.open(file.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
    return file
