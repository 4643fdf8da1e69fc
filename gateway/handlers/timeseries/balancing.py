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
from gateway.handlers.timeseries import selection
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import (
    NO_VALUE,
    SOUND,
    Interval,
    rows_within,
    stretches,
    summed_into,
    worst,
)
from gateway.handlers.timeseries.offers import Ruling
from gateway.model import numbers, time
from gateway.model.groups import grouped
from gateway.model.locations import Flow
from gateway.model.series import Direction, Quality, Values

RESOLUTIONS = {"PT15M": 900, "PT30M": 1800, "PT1H": 3600, "P1D": 86400, "P1M": 31 * 86400}  # about
MOST_INTERVALS = 40_000  # a year of quarter hours, and some
_USED = ("holds", "contradiction")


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
    remarks: Counter[str]  # see `selection.remarks`


_decode_integers = msgspec.json.Decoder(list[int], strict=False).decode


def group_sum(
    connection: Connection,
    viewer: Viewer,
    group: str,
    direction: Direction,
    period: Interval,
    resolution: str | None = None,
    nature: str | None = None,
) -> Sum | None:
    """None for an unknown group. Raises ValueError where the period does not fit the resolution."""
    assignments = locations.assignments(connection, group)
    if not assignments:
        return None
    members = grouped((each for each in assignments if _window(each, period)), lambda each: each.location)
    found = selection.energy_at(connection, viewer, list(members), direction, period, nature=nature)
    parts = [
        (location, window, selection.within(found.get(location, []), window))
        for location, own in members.items()
        for window in _windows(own, period)
    ]
    rulings = [ruling for _, _, own in parts for ruling in own]
    resolution = resolution or _coarsest(rulings)
    totals = _Totals(_bounds(period, resolution))
    silent = {name: own[0].direction for name, own in members.items() if not _any_used(found.get(name, []))}
    opposite = _of_the_other_direction(connection, viewer, silent, direction, period)
    for location, window, own in parts:
        if location not in opposite:
            totals.add(location, own, window)
        for ruling in own:  # the values of all locations together would fill the memory
            ruling.offer.unload()
    values, counts = totals.result()
    overruled = {(location, sender) for location, _, own in parts for sender in selection.overruled(own)}
    areas = {each.area for each in assignments} - {None}
    area = areas.pop() if len(areas) == 1 else None
    return Sum(values, counts, resolution, totals.gaps, sorted(overruled), area, selection.remarks(rulings))


def _any_used(rulings: list[Ruling]) -> bool:
    return any(ruling.outcome in _USED for ruling in rulings)


def _of_the_other_direction(
    connection: Connection,
    viewer: Viewer,
    silent: dict[str, Flow | None],
    direction: Direction,
    period: Interval,
) -> set[str]:
    """A location without values is a gap, unless its master data or values show the other direction."""
    is_consumption = flow_of(direction) == "consumption"
    unclear = [name for name, flow in silent.items() if flow is None]
    other: Direction = "generation" if is_consumption else "consumption"
    found = selection.energy_at(connection, viewer, unclear, other, period, any_type=True)
    stated = {name for name, flow in silent.items() if flow and (flow == "consumption") != is_consumption}
    return stated | {name for name, rulings in found.items() if _any_used(rulings)}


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


def _coarsest(rulings: Sequence[Ruling]) -> str:
    stated = {ruling.offer.source.resolution for ruling in rulings if ruling.outcome == "holds"}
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

    def add(self, location: str, rulings: list[Ruling], window: Interval) -> None:
        first, last = bisect_right(self.ends, window[0]), bisect_left(self.starts, window[1])
        starts, ends = self.starts[first:last], self.ends[first:last]
        values, faults = selection.kilowatt_hours(rulings)
        is_whole = (starts[0], ends[-1]) == window and (values.starts, values.ends) == (starts, ends)
        if is_whole and NO_VALUE.isdisjoint(values.qualities):
            self._add_column(values, first, last)
            return
        # An interval in which the assignment changes takes only the values from inside the assignment.
        targets = [
            (max(start, window[0]), min(end, window[1])) for start, end in zip(starts, ends, strict=True)
        ]
        # A total that equals its finer values serves where those do not fill the interval.
        totals, _ = selection.kilowatt_hours(rulings, "same-total")
        filled = summed_into(totals, targets) | summed_into(values, targets)
        for offset, (amount, quality) in filled.items():
            self.sums[first + offset] = numbers.EXACT.add(self.sums[first + offset], amount)
            self.counted.update({first + offset: 1, first + offset + 1: -1})
            self._doubt(first + offset, quality)
        lacking = [offset for offset in range(len(targets)) if offset not in filled]
        for offset in lacking:
            self._doubt(first + offset, "incomplete")
        for gap in stretches(targets[offset] for offset in lacking):
            self.gaps.append(Gap(location, *gap, _cause(gap, values, faults)))

    def _add_column(self, values: Values, first: int, last: int) -> None:
        quantities: Any = values.quantities
        if scaled := millionths(quantities):
            self.millionths[first:last] = map(add, self.millionths[first:last], scaled)
        else:
            self.sums[first:last] = map(numbers.EXACT.add, self.sums[first:last], map(Decimal, quantities))
        self.counted.update({first: 1, last: -1})
        if not SOUND.issuperset(values.qualities):
            for index, quality in enumerate(values.qualities, first):
                self._doubt(index, quality)

    def _doubt(self, index: int, quality: Quality) -> None:
        if quality not in SOUND:
            self.doubts[index] = worst((quality, self.doubts.get(index, quality)))

    def result(self) -> tuple[Values, list[int]]:
        counts = list(accumulate(self.counted[index] for index in range(len(self.sums))))
        quantities: list[str | None] = []
        qualities: list[Quality] = []
        for index, (total, count) in enumerate(zip(self.sums, counts, strict=True)):
            total = numbers.EXACT.add(total, Decimal(self.millionths[index]).scaleb(-6, numbers.EXACT))
            unknown = not count and index in self.doubts  # with no location assigned, the sum is truly 0
            quantities.append(None if unknown else numbers.shortest(total))
            qualities.append("missing" if unknown else self.doubts.get(index, "measured"))
        return Values(self.starts, self.ends, tuple(quantities), tuple(qualities)), counts


def _cause(gap: Interval, values: Values, faults: list[selection.FaultyInterval]) -> str:
    for fault in faults:
        if fault.start < gap[1] and gap[0] < fault.end:
            return fault.reason
    if any(values.qualities[row] not in NO_VALUE for row in rows_within(values, gap)):
        return "its values do not fill these intervals"
    return "no value"
