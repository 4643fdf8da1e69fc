"""The texts of a regular column of instants, made a day at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from operator import add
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


class GridTexts(Sequence[str]):
    """What `convert` gives for each instant. Its first `day_width` characters name the day in UTC.

    Rows can be written from the dates and the clocks, which spares making a text for each instant.
    """

    def __init__(self, column: Grid, convert: Callable[[int], str], day_width: int) -> None:
        phase, self._count = column.start % column.step, len(column)
        days = range(column.start // _DAY, column[-1] // _DAY + 1)
        self._dates = [convert(day * _DAY + phase)[:day_width] for day in days]
        self._clocks = [convert(moment)[day_width:] for moment in range(phase, _DAY, column.step)]
        skipped = column.start % _DAY // column.step
        self._rows = slice(skipped, skipped + len(column))

    def dates(self) -> list[str]:
        dates: list[str] = []
        for date in self._dates:
            dates += [date] * len(self._clocks)
        return dates[self._rows]

    def clocks(self, behind: str = "") -> list[str]:
        return ([clock + behind for clock in self._clocks] * len(self._dates))[self._rows]

    @cached_property
    def whole(self) -> list[str]:
        return list(map(add, self.dates(), self.clocks()))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, row: Any) -> Any:
        return self.whole[row]

    def __iter__(self) -> Iterator[str]:
        return iter(self.whole)


def texts(column: Grid, convert: Callable[[int], str], day_width: int) -> GridTexts:
    if len(column) > _LONGEST_KEPT:
        return GridTexts(column, convert, day_width)
    return _made_and_kept(column.start, column.step, len(column), convert, day_width)


@lru_cache(maxsize=4)
def _made_and_kept(
    start: int, step: int, count: int, convert: Callable[[int], str], day_width: int
) -> GridTexts:
    return GridTexts(grid(start, step, count), convert, day_width)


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
    column = grid(start, step, count)
    return GridTexts(column, lambda moment: codec.encode(moment, _NO_CONTEXT), codec.day_width).whole


_kept_texts = lru_cache(maxsize=16)(_own_texts)
