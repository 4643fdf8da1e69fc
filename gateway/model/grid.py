"""Evenly spaced columns of instants. Nearly every series has them, and they can be checked without a loop."""

from collections.abc import Sequence
from functools import lru_cache

_LONGEST_SHARED = 10_000  # longer columns are not kept for reuse, which bounds the memory


class Grid(tuple[int, ...]):
    """The instants `start`, `start + step` and so on. Code that knows nothing of grids sees a plain tuple."""

    start: int
    step: int

    def __reduce__(self) -> tuple[object, tuple[int, int, int]]:
        return grid, (self.start, self.step, len(self))


def grid(start: int, step: int, count: int) -> Grid:
    """Returns a grid; `step` and `count` must be above 0. Series of the same period share one object."""
    return _shared(start, step, count) if count <= _LONGEST_SHARED else _made(start, step, count)


def _made(start: int, step: int, count: int) -> Grid:
    column = Grid(range(start, start + step * count, step))
    column.start, column.step = start, step
    return column


_shared = lru_cache(maxsize=128)(_made)


def intervals(start: int, step: int, count: int) -> tuple[Grid, Grid]:
    """The starts and the ends of `count` intervals without a gap."""
    return (
        _shared_intervals(start, step, count) if count <= _LONGEST_SHARED else _intervals(start, step, count)
    )


def _intervals(start: int, step: int, count: int) -> tuple[Grid, Grid]:
    starts = grid(start, step, count)
    ends = Grid((*starts[1:], start + step * count))  # the same numbers, which spares their memory
    ends.start, ends.step = start + step, step
    return starts, ends


_shared_intervals = lru_cache(maxsize=64)(_intervals)


def as_grid(column: Sequence[int | None]) -> Grid | None:
    """Returns the column as a grid, or None if it is not evenly spaced or has only one instant."""
    if type(column) is Grid:
        return column
    if len(column) < 2 or column[0] is None or column[1] is None:
        return None
    start, step = column[0], column[1] - column[0]
    if step <= 0 or column[-1] != start + step * (len(column) - 1):
        return None
    regular = grid(start, step, len(column))
    return regular if regular == tuple(column) else None


def step_of(starts: Sequence[int | None], ends: Sequence[int | None]) -> int | None:
    """The length of the intervals, if both columns are grids and each interval ends where the next starts."""
    if type(starts) is Grid and type(ends) is Grid and starts.step == ends.step == ends.start - starts.start:
        return starts.step
    return None
