"""Keeps long parsing off the event loop. A thread would not do: it would hold the interpreter's lock."""

import asyncio
import multiprocessing
import os
import resource
import signal
import threading
import zlib
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from gateway.config import Limits

Result = TypeVar("Result")

LARGE = 64 * 1024  # bytes; anything smaller is read in a few milliseconds


class Overloaded(Exception):
    """The process that worked on a large input died."""


class TooLarge(Exception):
    """The input needs more memory than a reader may have. Another try would not help."""


def is_large(data: bytes) -> bool:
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
        self._limits = limits
        self._pool: ProcessPoolExecutor | None = None
        self._turn = asyncio.Semaphore(limits.readers)  # the pool would pickle a copy of what waits

    async def run(self, large: bool, function: Callable[..., Result], *arguments: Any) -> Result:
        """Calls a module's function: in another process if `large`, else at once."""
        if not large:
            return function(*arguments)
        readers, memory = self._limits.readers, self._limits.reader_bytes
        async with self._turn:
            if self._pool is None:
                self._pool = reader_pool(readers, memory)
            pool = self._pool
            try:
                # Submitting may start a process, which takes a while.
                future = await asyncio.to_thread(pool.submit, _call, function, arguments)
                return await asyncio.wrap_future(future)
            except MemoryError:
                self._retire(pool)  # its heap stays full of holes
                raise TooLarge(
                    f"The input is too large to read within the limit of {memory} bytes of memory."
                ) from None
            except BrokenExecutor as error:
                self._retire(pool)
                raise Overloaded from error

    def _retire(self, pool: ProcessPoolExecutor) -> None:
        if self._pool is pool:
            self._pool = None
            pool.shutdown(wait=False)

    async def close(self) -> None:
        if self._pool:
            await asyncio.to_thread(self._pool.shutdown, cancel_futures=True)


def reader_pool(processes: int, memory: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare, (memory,))


def _call(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
    with suppress(MemoryError):
        return function(*arguments)
    raise MemoryError  # a new one: the first holds on to all that was read, and could not be sent back


def _prepare(memory: int) -> None:
    """Lives as long as the server: through its graceful stop, but not past its death."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(5)
    with suppress(ValueError, OSError):  # a lower limit is already in force
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
