"""Writes documents into a partner's folder, as an AS4 adapter or an SFTP user expects them."""

import asyncio
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from sqlalchemy import Row

from gateway.config import Folder
from gateway.pipeline.outgoing import interchange_of
from gateway.store.schema import from_ms
from gateway.translation import SUFFIXES
from gateway.transports.base import Attempt


class FolderTransport:
    def __init__(self, settings: Folder) -> None:
        self._folder = Path(settings.path)
        self._thread = ThreadPoolExecutor(1, "folder")  # its own, since a network share can hang

    async def send(self, delivery: Row[Any]) -> Attempt:
        file = self._folder / file_name(delivery)
        await asyncio.get_running_loop().run_in_executor(
            self._thread, _write, file, delivery.body, delivery.attempts
        )
        return Attempt("delivered", file.name)

    async def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


def file_name(delivery: Row[Any]) -> str:
    """BDEW's pattern. A document keeps its name, so one that is written twice is still one file."""
    day = f"{from_ms(delivery.created_at):%Y%m%d}"
    if found := interchange_of(delivery.body):
        kind, application, day, reference = (
            found["type"],
            found["application"],
            found["day"],
            found["reference"],
        )
        day, suffix = f"20{day}", ".txt"
    else:
        kind, application, reference = delivery.kind.upper(), "", delivery.id
        suffix = SUFFIXES[delivery.format]
    parts = (kind, application, delivery.sender, delivery.receiver, day, reference)
    return "_".join(re.sub("[^A-Za-z0-9-]", "-", (part or "")[:40]) for part in parts) + suffix


def _write(file: Path, content: bytes, attempt: int) -> None:
    """The name appears only when the whole content is on disk."""
    left_by_a_crash, draft = (
        file.with_name(f".{file.name}.{number}.tmp") for number in (attempt - 1, attempt)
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
