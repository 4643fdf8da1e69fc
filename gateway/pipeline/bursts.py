"""Gives small inputs to a second process when many come at once.

A single input is read faster in this process, because handing it over takes time too.
"""

import asyncio
import logging
import os
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any, TypeVar

from gateway.processes import Pool

log = logging.getLogger(__name__)

Result = TypeVar("Result")

FEWEST = 3  # with fewer waiting inputs, handing them over costs more than it saves
MOST = 16  # inputs in one batch; with more, the first could not be stored while the next are read


class Bursts:
    """Runs calls in a second process.

    They must have no side effects, because one that fails there is repeated here.
    """

    def __init__(self, memory: int) -> None:
        self._waiting: list[tuple[Callable[[], Any], asyncio.Future[Any]]] = []
        self._lanes: set[asyncio.Task[None]] = set()
        self._pool = Pool(1, memory)
        self._starting: asyncio.Task[Any] | None = None
        self._open = (os.cpu_count() or 1) > 1

    async def run(self, call: Callable[[], Result]) -> Result:
        done: asyncio.Future[Result | None] = asyncio.get_running_loop().create_future()
        self._waiting.append((call, done))
        if self._is_due(others=len(self._lanes)):
            self._lanes.add(asyncio.create_task(self._lane()))
        result = await done
        return call() if result is None else result

    async def close(self) -> None:
        self._open = False
        await asyncio.gather(*self._lanes, *filter(None, [self._starting]))
        await asyncio.to_thread(self._pool.close)

    def _is_due(self, others: int) -> bool:
        """Whether a batch should start while so many others are under way.

        A batch stays together through its commits, so few large ones cost less than many small ones.
        Only a full one is sent ahead, to keep the process busy.
        """
        if others == 0:
            return bool(self._waiting)
        return others == 1 and len(self._waiting) >= MOST

    async def _lane(self) -> None:
        while self._is_due(others=len(self._lanes) - 1):
            batch, self._waiting = self._waiting[:MOST], self._waiting[MOST:]
            results = await self._elsewhere([call for call, _ in batch])
            for (_, done), result in zip(batch, results or [None] * len(batch), strict=True):
                if not done.cancelled():
                    done.set_result(result)
        self._lanes -= {asyncio.current_task()}

    async def _elsewhere(self, calls: list[Callable[[], Any]]) -> list[Any] | None:
        if len(calls) < FEWEST or not self._open or (self._starting and not self._starting.done()):
            return None
        if not self._pool.is_running:
            self._starting = asyncio.create_task(self._start(calls[0]))
            return None
        try:
            return await asyncio.wrap_future(self._pool.submit(_each, calls))
        except Exception as error:
            if isinstance(error, BrokenExecutor):
                self._pool.retire()
            return None

    async def _start(self, sample: Callable[[], Any]) -> None:
        """Starts the process with a sample call, so that no request waits while it compiles its mappings."""
        try:
            await asyncio.wrap_future(await asyncio.to_thread(self._pool.submit, _each, [sample]))
        except Exception:
            log.exception("No second process could be started, so small messages are read in this one")
            self._open = False


def _each(calls: list[Callable[[], Any]]) -> list[Any]:
    """Returns the result of each call, or None for a call that raises."""
    results = [None] * len(calls)
    for index, call in enumerate(calls):
        with suppress(Exception):
            results[index] = call()
    return results
