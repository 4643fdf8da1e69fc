"""Keeps the garbage collector from searching a large translation again and again.

Nearly all that a translation makes lives until its end, so frequent searches find nothing.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_OBJECTS_BETWEEN_SEARCHES = 10_000
_raised = Lock()  # held by the call that will put the threshold back


@contextmanager
def collected_rarely() -> Iterator[None]:
    if not _raised.acquire(blocking=False):
        yield
        return
    youngest, *older = gc.get_threshold()
    try:
        if youngest:  # 0 turns the collector off
            gc.set_threshold(max(youngest, _OBJECTS_BETWEEN_SEARCHES), *older)
        yield
    finally:
        gc.set_threshold(youngest, *older)
        _raised.release()
