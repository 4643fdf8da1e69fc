"""Values and their intervals: cutting, joining, and adding up. Values are added up, never split."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, pairwise
from operator import attrgetter, le
from typing import Any, TypeVar, get_args

from gateway.model.numbers import EXACT
from gateway.model.series import Quality, Values
from gateway.model.time import iso_seconds

Interval = tuple[int, int]
Item = TypeVar("Item")

ALWAYS = (-(2**62), 2**62)
_BADNESS = {quality: rank for rank, quality in enumerate(get_args(Quality))}
SOUND = {"measured", "validated", "unspecified", "sum", "calculated", "delivered"}
NO_VALUE = {"unusable", "missing"}


def worst(qualities: Iterable[Quality]) -> Quality:
    return max(qualities, key=_BADNESS.__getitem__)


def intervals_of(values: Values) -> list[Interval]:
    starts: Any = values.starts
    ends: Any = values.ends
    return list(zip(starts, ends, strict=True))


def coarsest(inputs: Iterable[Values]) -> list[Interval]:
    """The intervals that lie in no longer one. Raises ValueError where two overlap only in part."""
    found: list[Interval] = []
    known = {interval for values in inputs for interval in intervals_of(values)}
    for start, end in sorted(known, key=lambda interval: (interval[0], -interval[1])):
        if not found or start >= found[-1][1]:
            found.append((start, end))
        elif end > found[-1][1]:
            first, second = iso_seconds(found[-1][0]), iso_seconds(start)
            raise ValueError(f"the intervals from {first} and from {second} overlap in part")
    return found


def summed_into(values: Values, targets: Sequence[Interval]) -> dict[int, tuple[Decimal, Quality]]:
    """By index, the targets that the values fill exactly, each with their sum and worst quality."""
    starts = [start for start, _ in targets]
    sums: dict[int, tuple[Decimal, Quality]] = {}
    reached: dict[int, int] = {}
    for (start, end), text, quality in zip(
        intervals_of(values), values.quantities, values.qualities, strict=True
    ):
        index = bisect_right(starts, start) - 1
        if index < 0 or text is None or quality in NO_VALUE or start != reached.get(index, starts[index]):
            continue
        reached[index] = end
        before = sums.get(index)
        sums[index] = (
            (EXACT.add(before[0], Decimal(text)), worst((before[1], quality)))
            if before
            else (Decimal(text), quality)
        )
    return {index: total for index, total in sums.items() if reached[index] == targets[index][1]}


def stretches(intervals: Iterable[Interval]) -> Iterator[Interval]:
    """Joins sorted intervals that follow each other."""
    open_stretch: Interval | None = None
    for start, end in intervals:
        if open_stretch and open_stretch[1] != start:
            yield open_stretch
            open_stretch = None
        open_stretch = (open_stretch[0] if open_stretch else start, end)
    if open_stretch:
        yield open_stretch


def described(intervals: Iterable[Interval]) -> str:
    found = list(stretches(intervals))
    text = ", ".join(f"{iso_seconds(start)} to {iso_seconds(end)}" for start, end in found[:3])
    return text + (f" and {len(found) - 3} more periods" if len(found) > 3 else "")


def rows_within(values: Values, period: Interval) -> range:
    """Of values in order of time, those that overlap the period."""
    starts: Any = values.starts
    first = bisect_left(starts, period[0])
    while first and (values.ends[first - 1] or ALWAYS[0]) > period[0]:
        first -= 1
    return range(first, bisect_left(starts, period[1]))


def connected(items: Iterable[Item], interval_of: Callable[[Item], Interval]) -> Iterator[list[Item]]:
    """The items in groups that overlap, directly or by way of others."""
    group: list[Item] = []
    reach = ALWAYS[0]
    for item in sorted(items, key=interval_of):
        start, end = interval_of(item)
        if group and start >= reach:
            yield group
            group = []
        group.append(item)
        reach = max(reach, end)
    if group:
        yield group


def joined(parts: Sequence[Values]) -> Values:
    """One set of columns, in order of time."""
    parts = sorted(filter(None, parts), key=lambda part: part.starts[0] or 0)
    if len(parts) == 1:
        return parts[0]
    names = ("starts", "ends", "quantities", "qualities")
    whole: list[Any] = [tuple(chain.from_iterable(map(attrgetter(name), parts))) for name in names]
    if any(part.details for part in parts):
        whole.append(tuple(chain.from_iterable(part.details or (None,) * len(part) for part in parts)))
    values = Values(*whole)
    if all(le(one.starts[-1] or 0, other.starts[0] or 0) for one, other in pairwise(parts)):
        return values
    return values.take(sorted(range(len(values)), key=whole[0].__getitem__))
