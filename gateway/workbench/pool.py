"""Runs tasks in processes that fail one by one: a shared pool would lose every task when one dies."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from gateway.processes import Pool

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def results(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], processes: int
) -> Iterator[tuple[_Task, _Result | BaseException]]:
    """Each task with its result or what it raised, as they finish."""
    running: dict[Future[_Result], tuple[_Task, Pool]] = {}
    idle: list[Pool] = []

    def finished() -> Iterator[tuple[_Task, _Result | BaseException]]:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            task, worker = running.pop(future)
            idle.append(worker)
            yield task, future.exception() or future.result()

    try:
        for task in tasks:
            if len(running) == processes:
                yield from finished()
            worker = idle.pop() if idle else Pool(1)
            running[worker.submit(work, task)] = task, worker
        while running:
            yield from finished()
    except KeyboardInterrupt:
        while running:  # these will have their effect, so the caller must hear of it
            yield from finished()
        raise
    finally:
        for worker in [*idle, *(worker for _, worker in running.values())]:
            worker.close()
