"""The values that hold at a location, cut down to a chart and a short table for each register."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from gateway.console import chart, views
from gateway.handlers.timeseries import listing, selection
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import Interval, joined
from gateway.handlers.timeseries.offers import Ruling
from gateway.handlers.timeseries.tables import COUNTS, OWN_METERS, series
from gateway.model import time
from gateway.model.findings import Finding
from gateway.model.groups import grouped
from gateway.model.series import Series, Values
from gateway.store.schema import search_key

MOST_ROWS = 200  # more values are listed by day
MOST_SERIES = 10_000
_MOST_REGISTERS = 20


class ShownValue(NamedTuple):
    start: datetime
    quantity: str | None
    quality: str
    message: str | None  # its id in the journal; None for what the gateway worked out from a meter's readings
    columns: tuple[float, float]  # where it lies in the chart


class Day(NamedTuple):
    day: date
    length: int
    total: str | None
    marks: Counter[str]
    columns: tuple[float, float]


class ShownRegister(NamedTuple):
    series: Series  # what it measures
    natures: list[str]  # other than actual
    length: int
    total: str | None
    chart: chart.Chart | None
    values: list[ShownValue]  # listed if there are at most MOST_ROWS
    days: list[Day]  # listed otherwise


class Registers(NamedTuple):
    shown: list[ShownRegister]
    is_complete: bool
    findings: list[Finding]


def query(location: str, period: Interval) -> listing.Query:
    return listing.Query(location=location, period=period, size=MOST_SERIES)


def extent(connection: Connection, location: str) -> Interval | None:
    """From the first to the last of the location's values."""
    key = search_key(location)
    here = (series.c.location == key) | (series.c.meter_location == key)
    bounds = select(func.min(series.c.starts), func.max(series.c.ends)).where(here, COUNTS)
    start, end = connection.execute(bounds).one()
    return None if start is None or end is None else (start, end)


def registers(connection: Connection, viewer: Viewer, location: str, period: Interval) -> Registers:
    page = listing.page(connection, viewer, query(location, period))
    holding = [share for entry in page.entries for share in entry.shares if share.outcome == "holds"]
    groups = list(grouped(holding, _register_of).values())
    shown = [_register(shares, period) for shares in groups[:_MOST_REGISTERS]]
    findings = selection.findings_of(selection.remarks(page.rulings), selection.overruled(page.rulings))
    return Registers(shown, not page.more and len(shown) == len(groups), findings)


def _register_of(share: Ruling) -> tuple[str | None, ...]:
    row = share.offer.source
    return row.location, row.meter_location, row.register, row.measurement_type, row.unit


def _register(shares: list[Ruling], period: Interval) -> ShownRegister:
    about: Series = shares[0].offer.source.message.series[0]
    values = joined([selection.marked(share) for share in shares])
    natures = {share.offer.nature_at(row) for share in shares for row in share.rows}
    is_short = len(values) <= MOST_ROWS
    return ShownRegister(
        about,
        sorted(natures - {"actual"}),
        len(values),
        views.total_of(about, values),
        chart.chart(values, period),
        sorted((one for share in shares for one in _values(share, period)), key=_start) if is_short else [],
        [] if is_short else list(_days(about, values, period)),
    )


def _start(value: ShownValue) -> datetime:
    return value.start


def _values(share: Ruling, period: Interval) -> Iterator[ShownValue]:
    row, values = share.offer.source, selection.marked(share)
    message = None if row.message_id.startswith(OWN_METERS) else row.message_id
    for start, end, quantity, quality in zip(
        values.starts, values.ends, values.quantities, values.qualities, strict=True
    ):
        if start is not None:
            columns = chart.columns_of(start, end or start, period)
            yield ShownValue(time.instant(start), quantity, quality, message, columns)


def _days(about: Series, values: Values, period: Interval) -> Iterator[Day]:
    starts = [start or 0 for start in values.starts]
    for day, members in groupby(starts, lambda start: time.german_day(time.instant(start))):
        own = list(members)
        first = bisect_left(starts, own[0])
        part = values.take(slice(first, first + len(own)))
        marks = Counter(map(chart.mark_of, part.qualities))
        columns = chart.columns_of(own[0], part.ends[-1] or own[-1], period)
        yield Day(day, len(part), views.total_of(about, part), marks, columns)
