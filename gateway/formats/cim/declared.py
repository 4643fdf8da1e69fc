"""The Periods that a TimeSeries had.

The series' `form` keeps them, so that they can be written as they were.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, groupby
from typing import Any, NamedTuple

from msgspec.structs import replace

from gateway.formats.cim import periods, points
from gateway.formats.cim.shapes import Points, WirePeriod
from gateway.mapping.syntax import Context
from gateway.model import time
from gateway.model.base import Period
from gateway.model.findings import Report, quoted

_ENTRY = re.compile(r"([^\W\d][\w.-]*) (\S+) (\S+) (\S+) ([0-9]+)(?: of ([0-9]+): (\S+))?")


class Declared(NamedTuple):
    name: str  # of the element
    interval: Period
    resolution: str
    positions: str  # as ranges, in the order of the Points
    lane: int  # which of the series that cover the same hours
    whole: int | None = None  # the number of the Period, if this is only a share of its Points
    rows: str = ""  # which of them, as ranges

    def __str__(self) -> str:
        interval = f"{time.iso(self.interval.start)}/{time.iso(self.interval.end)}"
        share = f" of {self.whole}: {self.rows}" if self.whole else ""
        return f"{self.name} {interval} {self.resolution} {self.positions} {self.lane}{share}"


def as_text(declared: Iterable[Declared]) -> str:
    return "; ".join(map(str, declared))


def of(form: Mapping[str, str]) -> list[Declared]:
    result = []
    for entry in filter(None, form.get("periods", "").split("; ")):
        match = _ENTRY.fullmatch(entry)
        if match is None:
            raise ValueError(f"the form of the series has no Period in {quoted(entry)}")
        name, interval, resolution, positions, lane, whole, rows = match.groups("")
        span, number = periods.parse_interval(interval), int(whole) if whole else None
        result.append(Declared(name, span, resolution, positions, int(lane), number, rows))
    return result


def filled(
    declared: Mapping[int, Declared], curve: Any, values: tuple[Any, Any, Points], context: Context
) -> dict[int, WirePeriod] | None:
    """These Periods with their Points. None unless reading them would give just these values."""
    starts, ends, table = values
    unreported = Context(context.syntax, Report(), context.options, context.settings)
    found, first = {}, 0
    for index, one in sorted(declared.items(), key=lambda entry: entry[1].interval.start):
        try:
            positions = periods.from_ranges(one.positions, len(starts))
            period = WirePeriod(one.resolution, one.interval, Points(positions))
            placed = periods.place(period, curve, unreported)
        except ValueError:
            return None
        rows = slice(first, first + len(placed.starts))
        first = rows.stop
        if (placed.starts, placed.ends) != (starts[rows], ends[rows]):
            return None
        own = points.taken(table, rows, ())
        if placed.rows is not None:  # the Points were out of order, or stood for several values each
            firsts = {point: row for row, point in reversed(list(enumerate(placed.rows)))}
            stated = points.taken(own, [firsts[point] for point in sorted(firsts)], ())
            if points.taken(stated, placed.rows, ()) != own:
                return None
            own = stated
        found[index] = replace(period, points=replace(own, positions=positions))
    return found if first == len(starts) else None


def rejoined(found: Sequence[tuple[Declared, WirePeriod]]) -> list[tuple[str, WirePeriod]]:
    """Each Period with the name of its element. The shares of one Period become one again."""
    result = []
    for whole, group in groupby(found, lambda entry: entry[0].whole):
        shares = list(group)
        if whole is None:
            result += [(one.name, period) for one, period in shares]
            continue
        tables = [period.points for _, period in shares]
        numbers = [
            row for one, own in shares for row in periods.from_ranges(one.rows, len(own.points.positions))
        ]
        order = sorted(range(len(numbers)), key=numbers.__getitem__)
        columns: dict[str, Any] = {}
        for name in Points.__struct_fields__:
            parts = (getattr(table, name) or (None,) * len(table.positions) for table in tables)
            column = tuple(chain.from_iterable(parts))
            if any(column):
                columns[name] = tuple(map(column.__getitem__, order))
        result.append((shares[0][0].name, replace(shares[0][1], points=Points(**columns))))
    return result
