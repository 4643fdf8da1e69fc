"""The sum of a balancing group, from the locations that the master data assign to it."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate
from operator import add
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Connection

from gateway.formats.series import flow_of
from gateway.handlers.locations import tables as locations
from gateway.handlers.locations.tables import Assignment
from gateway.handlers.timeseries import precedence
from gateway.handlers.timeseries.intervals import NO_VALUE, Interval, stretches, summed_into, worst
from gateway.handlers.timeseries.precedence import Source
from gateway.model import numbers, time
from gateway.model.series import Direction, Quality, Values
from gateway.store.clients import Client

RESOLUTIONS = {"PT15M": 900, "PT30M": 1800, "PT1H": 3600, "P1D": 86400, "P1M": 31 * 86400}  # about
MOST_INTERVALS = 40_000  # a year of quarter hours, and some
_LOCATIONS_AT_ONCE = 500
_SOUND = {"measured", "validated", "unspecified", "sum", "calculated", "delivered"}


class Gap(NamedTuple):
    location: str
    start: int
    end: int
    reason: str


class Sum(NamedTuple):
    values: Values  # in kWh; `incomplete` where a location is lacking, and `missing` where all are
    counts: list[int]  # of the locations in each value
    resolution: str
    gaps: list[Gap]
    overruled: list[tuple[str, str]]  # location, and a sender whose other values were not followed
    area: str | None


class _Resolution(msgspec.Struct):
    resolution: str | None = None


class _Head(msgspec.Struct):
    series: tuple[_Resolution]


_decode_integers = msgspec.json.Decoder(list[int], strict=False).decode
_decode_head = msgspec.json.Decoder(_Head).decode


def group_sum(
    connection: Connection,
    client: Client,
    group: str,
    direction: Direction,
    period: Interval,
    resolution: str | None = None,
) -> Sum | None:
    """None for an unknown group. Raises ValueError where the period does not fit the resolution."""
    assignments = locations.assignments(connection, group)
    if not assignments:
        return None
    members = precedence.grouped(
        (each for each in assignments if _window(each, period)), lambda each: each.location
    )
    found = _sources(connection, client, list(members), direction, period)
    resolution = resolution or _coarsest([source for sources in found.values() for source in sources])
    totals = _Totals(_bounds(period, resolution))
    for location in _expected(connection, client, members, found, direction, period):
        for window in _windows(members[location], period):
            totals.add(location, found.get(location, []), window)
    areas = {each.area for each in assignments} - {None}
    return totals.result(resolution, areas.pop() if len(areas) == 1 else None)


def _sources(
    connection: Connection, client: Client, names: list[str], direction: Direction, period: Interval
) -> dict[str, list[Source]]:
    found: dict[str, list[Source]] = {}
    for first in range(0, len(names), _LOCATIONS_AT_ONCE):
        found |= precedence.sources(
            connection, client, names[first : first + _LOCATIONS_AT_ONCE], direction, *period
        )
    return found


def _expected(
    connection: Connection,
    client: Client,
    members: dict[str, list[Assignment]],
    found: dict[str, list[Source]],
    direction: Direction,
    period: Interval,
) -> list[str]:
    """A location without values is a gap, unless its master data or values show the other direction."""
    is_consumption = flow_of(direction) == "consumption"
    silent = {name: own[0].direction for name, own in members.items() if name not in found}
    unclear = [name for name, flow in silent.items() if flow is None]
    opposite = set(
        _sources(connection, client, unclear, "generation" if is_consumption else "consumption", period)
    )
    opposite |= {name for name, flow in silent.items() if flow and (flow == "consumption") != is_consumption}
    return [name for name in members if name not in opposite]


def _window(assignment: Assignment, period: Interval) -> Interval | None:
    start = max(period[0], time.seconds(assignment.start)) if assignment.start else period[0]
    end = min(period[1], time.seconds(assignment.end)) if assignment.end else period[1]
    return (start, end) if start < end else None


def _windows(assignments: list[Assignment], period: Interval) -> Iterator[Interval]:
    """Assignments that overlap count once."""
    windows = sorted(filter(None, (_window(each, period) for each in assignments)))
    reach = accumulate((end for _, end in windows), max, initial=period[0])
    return stretches(
        (max(start, past), end) for (start, end), past in zip(windows, reach, strict=False) if end > past
    )


def _coarsest(sources: Sequence[Source]) -> str:
    stated = {
        _decode_head(share.version.head).series[0].resolution for each in sources for share in each.shares
    }
    return max((name for name in RESOLUTIONS if name in stated), key=RESOLUTIONS.__getitem__, default="PT15M")


def _bounds(period: Interval, resolution: str) -> list[int]:
    start, end = period
    if time.instant(end - 1).year not in time.YEARS:
        raise ValueError(f"The period must end before the year {time.YEARS.stop}.")
    if end - start > MOST_INTERVALS * RESOLUTIONS[resolution]:
        raise ValueError(f"The period has more than {MOST_INTERVALS} intervals of {resolution}.")
    bounds = [start]
    while bounds[-1] < end:
        bounds.append(time.advance(start, resolution, len(bounds)))
    if bounds[-1] != end or start % (time.fixed_length(resolution) or 3600):
        raise ValueError(
            f"The period is not made of whole intervals of {resolution}, the resolution of this sum."
        )
    return bounds


def millionths(quantities: Sequence[str]) -> list[int] | None:
    """Exactly, and several times as fast as `Decimal`; None unless all are short whole millionths.

    The parser goes by way of a double, which holds 15 digits and whole numbers up to 2**53 without loss.
    """
    if max(map(len, quantities)) > 15:
        return None
    try:
        return _decode_integers(f"[{'e6,'.join(quantities)}e6]")
    except msgspec.DecodeError:  # it refuses fractions, and what lies beyond 2**53
        return None


class _Totals:
    def __init__(self, bounds: list[int]) -> None:
        self.starts, self.ends = tuple(bounds[:-1]), tuple(bounds[1:])
        self.sums = [Decimal(0)] * len(self.starts)
        self.millionths = [0] * len(self.starts)  # a further part of each sum
        self.counted: Counter[int] = Counter()  # changes of the count from one interval to the next
        self.doubts: dict[int, Quality] = {}
        self.gaps: list[Gap] = []
        self.overruled: list[tuple[str, str]] = []

    def add(self, location: str, sources: list[Source], window: Interval) -> None:
        first, last = bisect_right(self.ends, window[0]), bisect_left(self.starts, window[1])
        reason = "no value"
        try:
            values, overruled = precedence.combined(sources, "KWH", *window)
        except ValueError as error:
            values, overruled, reason = Values(), [], str(error)
        self.overruled += [(location, sender) for sender in overruled]
        starts, ends, qualities = self.starts[first:last], self.ends[first:last], set(values.qualities)
        is_whole = (starts[0], ends[-1]) == window and (values.starts, values.ends) == (starts, ends)
        if is_whole and not qualities & NO_VALUE:
            quantities: Any = values.quantities
            if scaled := millionths(quantities):
                self.millionths[first:last] = map(add, self.millionths[first:last], scaled)
            else:
                self.sums[first:last] = map(
                    numbers.EXACT.add, self.sums[first:last], map(Decimal, quantities)
                )
            self.counted.update({first: 1, last: -1})
            for index, quality in enumerate(values.qualities if qualities - _SOUND else (), first):
                self._doubt(index, quality)
            return
        # An interval in which the assignment changes takes only the values from inside the assignment.
        targets = [
            (max(start, window[0]), min(end, window[1])) for start, end in zip(starts, ends, strict=True)
        ]
        filled = summed_into(values, targets)
        for offset, (amount, quality) in filled.items():
            self.sums[first + offset] = numbers.EXACT.add(self.sums[first + offset], amount)
            self.counted.update({first + offset: 1, first + offset + 1: -1})
            self._doubt(first + offset, quality)
        lacking = [offset for offset in range(len(targets)) if offset not in filled]
        for offset in lacking:
            self._doubt(first + offset, "incomplete")
        for start, end in stretches(targets[offset] for offset in lacking):
            there = precedence.clipped(values, start, end)
            unfit = any(quality not in NO_VALUE for quality in there.qualities)
            self.gaps.append(
                Gap(location, start, end, "its values do not fill these intervals" if unfit else reason)
            )

    def _doubt(self, index: int, quality: Quality) -> None:
        if quality not in _SOUND:
            self.doubts[index] = worst((quality, self.doubts.get(index, quality)))

    def result(self, resolution: str, area: str | None) -> Sum:
        counts = list(accumulate(self.counted[index] for index in range(len(self.sums))))
        quantities: list[str | None] = []
        qualities: list[Quality] = []
        for index, (total, count) in enumerate(zip(self.sums, counts, strict=True)):
            total = numbers.EXACT.add(total, Decimal(self.millionths[index]).scaleb(-6, numbers.EXACT))
            unknown = not count and index in self.doubts  # with no location assigned, the sum is truly 0
            quantities.append(None if unknown else numbers.shortest(total))
            qualities.append("missing" if unknown else self.doubts.get(index, "measured"))
        values = Values(self.starts, self.ends, tuple(quantities), tuple(qualities))
        return Sum(values, counts, resolution, self.gaps, self.overruled, area)
