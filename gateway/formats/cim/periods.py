"""Periods and positions, to and from intervals."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from itertools import pairwise
from operator import sub
from typing import Any
from zoneinfo import ZoneInfo

from gateway.mapping.codecs import Fault, simple
from gateway.mapping.syntax import Context
from gateway.model import time
from gateway.model.base import Period, Record
from gateway.model.findings import quoted
from gateway.model.series import Quality, Values

MOST_FILLED = 2_000_000  # values that curve type A03 may expand to in one file: 57 years of quarter hours
MOST_POSITIONS = 999_999
_ZONES = ("Europe/Berlin", "Europe/Helsinki", "Europe/London", "UTC", "Europe/Istanbul")


class Points(Record, frozen=True):
    positions: tuple[int, ...] = ()
    quantities: tuple[str | None, ...] = ()
    qualities: tuple[Quality | None, ...] = ()
    others: tuple[str | None, ...] = ()  # a second value of the point: the other direction, or a price
    other_qualities: tuple[Quality | None, ...] = ()


class WirePeriod(Record, frozen=True):
    resolution: str
    interval: Period
    points: Points = Points()


def _zone(start: int, end: int) -> tzinfo:
    """Calendar steps are local, and the document does not say where: take the zone of its midnights."""
    zones = [ZoneInfo(name) for name in _ZONES]
    for bounds in ((start, end), (start,)):
        for zone in zones:
            if all(time.is_midnight(time.instant(bound), zone) for bound in bounds):
                return zone
    return zones[0]  # such as the gas day


def _bounds(period: WirePeriod) -> Sequence[int]:
    """The start of every position, and the end of the last whole one."""
    start, end = time.seconds(period.interval.start), time.seconds(period.interval.end)
    if end <= start:
        raise Fault(
            "interval", f"The Period from {time.iso(period.interval.start)} does not end after it starts"
        )
    if length := time.fixed_length(period.resolution):
        return range(start, end + 1, length)
    zone, bounds = _zone(start, end), [start]
    while bounds[-1] < end:
        if len(bounds) > 40_000:
            raise Fault("too-large", "The Period has more than 40,000 calendar steps")
        try:
            bounds.append(time.advance(start, period.resolution, len(bounds), zone))
        except ValueError as error:
            raise Fault("resolution", str(error)) from None
    return bounds if bounds[-1] == end else bounds[:-1]


def intervals(period: WirePeriod, fill: bool, context: Context) -> tuple[Any, Any, Sequence[int] | None]:
    """Starts, ends, and for each the row of its point (None: all rows in their order).

    With `fill`, as curve type A03 has it, a point holds until the next one or the end of the Period.
    """
    bounds, positions = _bounds(period), period.points.positions
    count, rows = len(bounds) - 1, None
    complete = len(positions) == count or (len(positions) < count and not fill)
    if complete and positions == tuple(range(1, len(positions) + 1)):
        edges = tuple(bounds[: len(positions) + 1])
        return edges[:-1], edges[1:], None
    rows = sorted(range(len(positions)), key=positions.__getitem__)
    listed = [positions[row] for row in rows]
    if twice := next((one for one, other in pairwise(listed) if one == other), None):
        raise Fault(
            "position", f"Position {twice} stands twice in the Period from {time.iso(period.interval.start)}"
        )
    if listed and not 1 <= listed[0] <= listed[-1] <= count:
        outside = listed[0] if listed[0] < 1 else listed[-1]
        raise Fault(
            "position",
            f"Position {outside} lies outside its Period, which has {count} of {period.resolution}",
        )
    if fill and listed:
        context.filled += count
        if context.filled > MOST_FILLED:
            raise Fault("too-large", f"Curve type A03 would expand to more than {MOST_FILLED:,} values")
        wanted = list(range(listed[0], count + 1))
        rows, listed = [rows[bisect_right(listed, position) - 1] for position in wanted], wanted
    return (
        tuple(bounds[position - 1] for position in listed),
        tuple(bounds[position] for position in listed),
        rows,
    )


def periods_of(values: Values, declared: str | None) -> Iterator[tuple[str, Period, slice]]:
    """The runs of values without a gap and of one resolution."""
    starts: Any = values.starts
    ends: Any = values.ends
    calendar = declared if declared and not time.fixed_length(declared) else None
    if calendar and any(
        time.advance(start, calendar) != end for start, end in zip(starts, ends, strict=True)
    ):
        calendar = None
    lengths = [0] * len(values) if calendar else list(map(sub, ends, starts))
    breaks = []
    if starts[1:] != ends[:-1] or len(set(lengths)) > 1:
        breaks = [
            row
            for row in range(1, len(values))
            if (starts[row], lengths[row]) != (ends[row - 1], lengths[row - 1])
        ]
    for first, stop in pairwise(sorted({*range(0, len(values), MOST_POSITIONS), *breaks, len(values)})):
        resolution = calendar or time.duration(lengths[first])
        if calendar and _zone(starts[first], ends[stop - 1]) != time.BERLIN:
            raise ValueError(f"CIM cannot say in which zone the steps of {calendar} are meant")
        yield (
            resolution,
            Period(time.instant(starts[first]), time.instant(ends[stop - 1])),
            slice(first, stop),
        )


def _minutes(moment: datetime) -> str:
    if moment.second or moment.microsecond:
        raise ValueError(f"CIM holds whole minutes, and {time.iso(moment)} is none")
    return time.iso(moment)[:16] + "Z"


def _span(text: str) -> Period:
    start, slash, end = text.partition("/")
    if not slash:
        raise ValueError(f"{quoted(text)} is not an interval like 2026-01-01T00:00Z/2026-01-02T00:00Z")
    return Period(time.parse_iso(start.strip()), time.parse_iso(end.strip()))


CODECS = {
    "cim_minutes": simple(time.parse_iso, _minutes, datetime),
    "ess_interval": simple(_span, lambda period: f"{_minutes(period.start)}/{_minutes(period.end)}", Period),
}
