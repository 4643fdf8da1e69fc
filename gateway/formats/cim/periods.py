"""Periods and positions, to and from intervals."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from itertools import pairwise
from operator import sub
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from gateway.formats.cim.shapes import Curve, SeriesSettings, WirePeriod
from gateway.mapping.codecs import Fault, simple
from gateway.mapping.syntax import Context
from gateway.model import grid, time
from gateway.model.base import Period
from gateway.model.findings import quoted

MOST_FILLED = 2_000_000  # values that curve type A03 may expand to in one file: 57 years of quarter hours
MOST_POSITIONS = 999_999
INSTANT_CURVES = ("instants", "breakpoints", "steps")
_MOST_CALENDAR_STEPS = 40_000
_ZONES = ("Europe/Berlin", "Europe/Helsinki", "Europe/London", "UTC", "Europe/Istanbul")


class Placed(NamedTuple):
    """The values of one Period, in the order of time."""

    period: WirePeriod
    starts: tuple[int, ...]
    ends: tuple[int | None, ...]
    rows: Sequence[int] | None  # the Point of each value; None: all Points, in their order
    steps: int  # how many positions the Period has


def counted(count: int) -> tuple[int, ...]:
    """The positions from 1 on."""
    return grid.grid(1, 1, count) if count else ()


def _zone(start: int, end: int) -> tzinfo:
    """Calendar steps are local, and the document does not say where: take the zone of its midnights."""
    zones = [ZoneInfo(name) for name in _ZONES]
    for bounds in ((start, end), (start,)):
        for zone in zones:
            if all(time.is_midnight(time.instant(bound), zone) for bound in bounds):
                return zone
    return zones[0]  # such as the gas day


def _bounds(start: int, end: int, resolution: str, at_least: int) -> Sequence[int]:
    """The start of every step, and the end of the last: up to `end`, and for so many steps at least."""
    if length := time.fixed_length(resolution):
        return range(start, max(end + length - 1, start + at_least * length) + 1, length)
    zone, bounds = _zone(start, end), [start]
    while bounds[-1] < end or len(bounds) <= at_least:
        if len(bounds) > _MOST_CALENDAR_STEPS:
            raise Fault("too-large", f"The Period has more than {_MOST_CALENDAR_STEPS:,} calendar steps")
        try:
            bounds.append(time.advance(start, resolution, len(bounds), zone))
        except ValueError as error:
            raise Fault("resolution", str(error)) from None
    return bounds


def _doubt(code: str, sentence: str, context: Context) -> None:
    """The values have their place by position and resolution, though the Period's end denies it."""
    if context.settings.of(SeriesSettings).beyond_period == "refuse":
        raise Fault(code, sentence)
    context.report.breach(code, f"{sentence}. Its values were placed by their positions.", context.place())


def place(period: WirePeriod, curve: Curve | None, context: Context) -> Placed:
    """With curve type A03, a point holds until the next one or the end of the Period."""
    start, end = time.seconds(period.interval.start), time.seconds(period.interval.end)
    positions, length = period.points.positions, time.fixed_length(period.resolution)
    is_plain = bool(positions) and positions == counted(len(positions))
    if length and is_plain and start + length * len(positions) == end and curve not in INSTANT_CURVES:
        return Placed(period, *grid.intervals(start, length, len(positions)), None, len(positions))
    rows = sorted(range(len(positions)), key=positions.__getitem__)
    listed = [positions[row] for row in rows]
    name = f"Period from {time.iso(period.interval.start)}"
    if twice := next((one for one, other in pairwise(listed) if one == other), None):
        raise Fault("position", f"Position {twice} stands twice in the {name}")
    if listed and not 1 <= listed[0] <= listed[-1] <= MOST_POSITIONS * 10:
        raise Fault("position", f"Position {listed[0] if listed[0] < 1 else listed[-1]} is not possible")
    bounds = _bounds(start, end, period.resolution, max(listed, default=0))
    steps = bisect_right(bounds, end - 1)
    if end <= start:
        _doubt("interval", f"The {name} does not end after it starts", context)
    elif listed and listed[-1] > steps + (curve in INSTANT_CURVES):
        sentence = f"Position {listed[-1]} lies outside its Period, which has {steps} of {period.resolution}"
        _doubt("position", sentence, context)
    if curve in INSTANT_CURVES:
        return Placed(period, tuple(bounds[at - 1] for at in listed), (None,) * len(listed), rows, steps)
    lasts = listed
    if curve == "blocks" and period.resolution in context.settings.of(SeriesSettings).unexpanded:
        lasts = [max(at, min(after - 1, steps)) for at, after in pairwise([*listed, steps + 1])]
    elif curve == "blocks" and listed:
        context.filled += steps
        if context.filled > MOST_FILLED:
            raise Fault("too-large", f"Curve type A03 would expand to more than {MOST_FILLED:,} values")
        wanted = [*range(listed[0], steps + 1), *(at for at in listed if at > steps)]
        rows = [rows[bisect_right(listed, at) - 1] for at in wanted]
        listed = lasts = wanted
    ends = [bounds[at] for at in lasts]
    if bounds[steps] > end > start and steps in lasts:
        message = f"The {name} ends within a step of {period.resolution}, so its last value is shorter."
        context.report.warning("partial-step", message, context.place())
        ends[lasts.index(steps)] = end
    return Placed(period, tuple(bounds[at - 1] for at in listed), tuple(ends), rows, steps)


def runs(starts: Any, ends: Any, declared: str | None) -> Iterator[tuple[str, Period, slice]]:
    """The runs of values without a gap and of one resolution."""
    calendar = declared if declared and not time.fixed_length(declared) else None
    step = None if calendar else grid.step_of(starts, ends)
    if step and len(starts) <= MOST_POSITIONS:
        yield time.duration(step), Period(time.instant(starts[0]), time.instant(ends[-1])), slice(None)
        return
    if calendar and any(
        time.advance(start, calendar) != end for start, end in zip(starts, ends, strict=True)
    ):
        calendar = None
    count = len(starts)
    lengths = [0] * count if calendar else list(map(sub, ends, starts))
    breaks = []
    if starts[1:] != ends[:-1] or len(set(lengths)) > 1:
        breaks = [
            row for row in range(1, count) if (starts[row], lengths[row]) != (ends[row - 1], lengths[row - 1])
        ]
    for first, stop in pairwise(sorted({*range(0, count, MOST_POSITIONS), *breaks, count})):
        resolution = calendar or time.duration(lengths[first])
        if calendar and _zone(starts[first], ends[stop - 1]) != time.BERLIN:
            raise ValueError(f"CIM cannot say in which zone the steps of {calendar} are meant")
        yield (
            resolution,
            Period(time.instant(starts[first]), time.instant(ends[stop - 1])),
            slice(first, stop),
        )


def as_ranges(positions: Sequence[int]) -> str:
    """Writes positions as ranges, such as `1-4,24`, in the order given."""
    if positions and positions == counted(len(positions)):
        return f"1-{len(positions)}"
    spans: list[list[int]] = []
    for position in positions:
        if spans and spans[-1][1] == position - 1:
            spans[-1][1] = position
        else:
            spans.append([position, position])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in spans) or "none"


def from_ranges(text: str, most: int) -> tuple[int, ...]:
    positions: list[int] = []
    for span in text.split(",") if text != "none" else ():
        first, _, last = span.partition("-")
        numbers = range(int(first), int(last or first) + 1)
        if len(positions) + len(numbers) > most:
            raise ValueError("there are more positions than values")
        positions += numbers
    return tuple(positions)


def _minutes(moment: datetime) -> str:
    if moment.second or moment.microsecond:
        raise ValueError(f"CIM holds whole minutes, and {time.iso(moment)} is none")
    return time.iso(moment)[:16] + "Z"


def parse_interval(text: str) -> Period:
    start, slash, end = text.partition("/")
    if not slash:
        raise ValueError(f"{quoted(text)} is not an interval like 2026-01-01T00:00Z/2026-01-02T00:00Z")
    return Period(time.parse_iso(start.strip()), time.parse_iso(end.strip()))


CODECS = {
    "cim_minutes": simple(time.parse_iso, _minutes, datetime, "A time in whole minutes: 2026-01-01T00:00Z."),
    "ess_interval": simple(
        parse_interval,
        lambda period: f"{_minutes(period.start)}/{_minutes(period.end)}",
        Period,
        "Two such times with a slash between them.",
    ),
}
