"""The one pool of processes, for the server and for `migrate`. A thread would hold the interpreter's lock."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")

OBJECTS_PER_COLLECTION = 20_000  # one message makes more objects than the default


class Pool:
    """Its processes start with the first call, and anew after one has died or used up its `memory`."""

    def __init__(self, processes: int, memory: int | None = None, niceness: int = 0) -> None:
        self._arguments = (processes, multiprocessing.get_context("spawn"), _prepare, (memory, niceness))
        self._executor: ProcessPoolExecutor | None = None
        self._starting = threading.Lock()
        self.is_running = False

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """It may have to start a process. The future may raise MemoryError or BrokenExecutor."""
        with self._starting:
            if self._executor and self.is_running:
                with suppress(BrokenExecutor):
                    return self._executor.submit(_call, function, arguments)
            self.close(wait=False)
            self._executor, self.is_running = ProcessPoolExecutor(*self._arguments), True
            return self._executor.submit(_call, function, arguments)

    def retire(self) -> None:
        self.is_running = False

    def close(self, wait: bool = True) -> None:
        if self._executor:
            self._executor.shutdown(wait, cancel_futures=wait)


def _call(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
    with suppress(MemoryError):
        return function(*arguments)
    raise MemoryError  # a new one: the first holds on to all that was read, and could not be sent back


def _prepare(memory: int | None, niceness: int) -> None:
    """Lives as long as its parent: through its graceful stop, but not past its death."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    if memory:  # a server's helper, which must leave room for the server
        import resource  # which Windows, where `migrate` also runs, does not have

        os.nice(niceness)
        with suppress(ValueError, OSError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
