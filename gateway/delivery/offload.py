"""Keeps long parsing off the event loop. A thread would not do: it would hold the interpreter's lock."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")

LARGE = 64 * 1024  # bytes; anything smaller is read in a few milliseconds
PROCESSES = 2


class Overloaded(Exception):
    """The process that worked on a large input died, most likely for lack of memory."""


def is_large(data: bytes) -> bool:
    return len(data) > LARGE or data.startswith(b"\x1f\x8b")  # gzip may unpack to any size


class Offload:
    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None

    async def run(self, large: bool, function: Callable[..., Result], *arguments: Any) -> Result:
        """Calls a module's function: in another process if `large`, else at once."""
        if not large:
            return function(*arguments)
        if self._pool is None:
            self._pool = ProcessPoolExecutor(PROCESSES, multiprocessing.get_context("spawn"), _follow_parent)
        pool = self._pool
        try:
            # Submitting may start a process, which takes a while.
            return await asyncio.wrap_future(await asyncio.to_thread(pool.submit, function, *arguments))
        except (BrokenExecutor, MemoryError) as error:
            if self._pool is pool and isinstance(error, BrokenExecutor):
                self._pool = None
            raise Overloaded from error

    async def close(self) -> None:
        if self._pool:
            await asyncio.to_thread(self._pool.shutdown, cancel_futures=True)


def _follow_parent() -> None:
    """Lives as long as the server: through its graceful stop, but not past its death."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(5)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
