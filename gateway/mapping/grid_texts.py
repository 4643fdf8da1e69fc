"""The texts of a regular column of instants, made a day at a time."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from gateway.mapping.codecs import Codec
from gateway.model import time
from gateway.model.grid import Grid, grid

_DAY = 86_400
_LONGEST_KEPT = 3_000  # texts; a month of quarter hours
_NO_CONTEXT: Any = None  # the codec of a column never looks at the context


def suits(column: Grid) -> bool:
    """Whether each day has the same times, and these are whole minutes."""
    return _DAY % column.step == 0 and column.step % 60 == 0 and column.start % 60 == 0


def texts(column: Grid, convert: Callable[[int], str], day_width: int) -> list[str]:
    """What `convert` gives for each instant. Its first `day_width` characters name the day in UTC."""
    make = _made_and_kept if len(column) <= _LONGEST_KEPT else _made
    return make(column.start, column.step, len(column), convert, day_width)


def _made(start: int, step: int, count: int, convert: Callable[[int], str], day_width: int) -> list[str]:
    phase = start % step
    clocks = "\n".join([convert(moment)[day_width:] for moment in range(phase, _DAY, step)])
    first_day, skipped = divmod(start - phase, _DAY)
    result: list[str] = []
    for day in range(first_day, (start + step * (count - 1)) // _DAY + 1):
        result += _of_day(convert(day * _DAY + phase)[:day_width], clocks)
    return result[skipped // step : skipped // step + count]


@lru_cache(maxsize=40)  # the ends of a month's values are on the same days as their starts
def _of_day(date: str, clocks: str) -> list[str]:
    return (date + clocks.replace("\n", "\n" + date)).split("\n")


_made_and_kept = lru_cache(maxsize=4)(_made)


def recognised(column: Sequence[str | None], decode: Callable[[Any], Any], codec: Codec) -> Grid | None:
    """Returns the grid that the first two texts begin, if the whole column is exactly what we would write for
    it.
    """
    start, second = decode(column[0]), decode(column[1])
    if type(start) is not int or type(second) is not int or second <= start:
        return None
    step, count = second - start, len(column)
    if start + step * count >= time.LATEST or decode(column[-1]) != start + step * (count - 1):
        return None
    regular = grid(start, step, count)
    if not suits(regular):
        return None
    expected = _kept_texts if count <= _LONGEST_KEPT else _own_texts
    return regular if expected(codec, start, step, count) == list(column) else None


def _own_texts(codec: Codec, start: int, step: int, count: int) -> list[str]:
    return texts(grid(start, step, count), lambda moment: codec.encode(moment, _NO_CONTEXT), codec.day_width)


_kept_texts = lru_cache(maxsize=16)(_own_texts)
