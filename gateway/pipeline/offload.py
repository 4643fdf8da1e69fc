"""Keeps long parsing off the event loop."""

import asyncio
import zlib
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any, TypeVar

from gateway.config import Limits
from gateway.formats import archives
from gateway.processes import Pool

Result = TypeVar("Result")

LARGE = 64 * 1024  # bytes; anything smaller is read in a few milliseconds


class Overloaded(Exception):
    """The process that worked on a large input died."""


class TooLarge(Exception):
    """The input needs more memory than a reader may have. Another try would not help."""


def is_large(data: bytes) -> bool:
    if archives.is_zip(data):  # it may unpack to any size
        return True
    if len(data) > LARGE or not data.startswith(b"\x1f\x8b"):
        return len(data) > LARGE
    unpacker = zlib.decompressobj(wbits=31)
    try:
        start = unpacker.decompress(data, LARGE)
    except zlib.error:
        return True
    return not unpacker.eof or bool(unpacker.unused_data) or start.startswith(b"\x1f\x8b")


class Offload:
    def __init__(self, limits: Limits) -> None:
        self._memory = limits.reader_bytes
        self._pool = Pool(limits.readers, self._memory, niceness=5)  # small messages go first
        self._turn = asyncio.Semaphore(limits.readers)  # the pool would pickle a copy of what waits

    async def run(self, large: bool, function: Callable[..., Result], *arguments: Any) -> Result:
        """Calls a module's function: in another process if `large`, else at once."""
        if not large:
            return function(*arguments)
        async with self._turn:
            try:
                future = await asyncio.to_thread(self._pool.submit, function, *arguments)
                return await asyncio.wrap_future(future)
            except MemoryError:
                self._pool.retire()  # its memory would stay fragmented
                text = f"The input is too large to read within the limit of {self._memory} bytes of memory."
                raise TooLarge(text) from None
            except BrokenExecutor as error:
                raise Overloaded from error

    async def close(self) -> None:
        await asyncio.to_thread(self._pool.close)
