"""A location: its master data, its formula, its values, and where each value comes from."""

import asyncio
import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from urllib.parse import quote

import msgspec
from aiohttp import web
from msgspec.structs import replace
from sqlalchemy import Connection, select

from gateway.console import registers, views
from gateway.console.pages import Visit, attachment, page, redirect
from gateway.handlers.formula.history import history_of
from gateway.handlers.locations import tables as master_data
from gateway.handlers.timeseries import export, listing, trace
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import ALWAYS, Interval
from gateway.handlers.timeseries.tables import series
from gateway.model import time
from gateway.model.criteria import folded
from gateway.model.findings import quoted
from gateway.store import journal
from gateway.translation import SUFFIXES
from gateway.web.requests import query_time
from gateway.web.responses import Problem, invalid

routes = web.RouteTableDef()

LOCATIONS = "/console/locations"
LONGEST_DAYS = 400
DOWNLOADS = {"csv": "CSV", "labelled": "Labelled CSV", "json": "JSON", "edifact": "MSCONS", "cim": "CIM XML"}
_WEEK = timedelta(days=6)  # from its first day to its last
_YEARS = range(1900, 9001)
_LISTED = 100


class Days(NamedTuple):
    """German days, both included."""

    first: date
    last: date

    @property
    def period(self) -> Interval:
        return _midnight(self.first), _midnight(self.last + timedelta(days=1))

    def moved(self, steps: int) -> "Days":
        by = (self.last - self.first + timedelta(days=1)) * steps
        return Days(self.first + by, self.last + by)

    @property
    def query(self) -> dict[str, str]:
        return {"from": self.first.isoformat(), "until": self.last.isoformat()}


class FormulaTerm(NamedTuple):
    slice: views.SliceView
    message: str
    sender: str


def _midnight(day: date) -> int:
    return time.seconds(datetime(day.year, day.month, day.day, tzinfo=time.BERLIN))


def _viewer(visit: Visit) -> Viewer:
    return export.viewer_of(visit.request, visit.viewer)


@routes.get(LOCATIONS)
@page()
async def show_locations(visit: Visit) -> web.Response:
    if wanted := "".join(visit.request.query.get("id", "").split()):
        return redirect(f"{LOCATIONS}/{quote(wanted, safe='', errors='replace')}")
    return visit.render("locations", names=await visit.gateway.store.read(_first_names), most=_LISTED)


def _first_names(connection: Connection) -> list[str]:
    names: set[str] = set()
    for column in (master_data.locations.c.id, series.c.location):
        names.update(connection.scalars(select(column).distinct().order_by(column).limit(_LISTED + 1)))
    return sorted(filter(None, names))[:_LISTED]


@routes.get(LOCATIONS + "/{id}")
@page()
async def show_location(visit: Visit) -> web.Response:
    store, viewer, name = visit.gateway.store, _viewer(visit), visit.request.match_info["id"]
    extent = await store.read(registers.extent, name)
    days = _days(visit, extent)
    return visit.render(
        "location",
        name=name,
        location=await store.read(master_data.get, name),
        part_of=await store.read(master_data.having, [f"melo:{folded(name)}", f"tranche:{name}"]),
        formula=await store.read(_formula_terms, viewer, name),
        registers=await store.read_at_length(registers.registers, viewer, name, days.period),
        last=extent and time.instant(extent[1]),
        days=days,
        downloads=DOWNLOADS,
    )


def _days(visit: Visit, extent: Interval | None) -> Days:
    first, last = _day(visit, "from"), _day(visit, "until")
    if first:
        days = Days(first, last or first + _WEEK)
    elif last:
        days = Days(last - _WEEK, last)
    else:
        days = _last_week_of(extent)
    if not 0 <= (days.last - days.first).days < LONGEST_DAYS:
        raise invalid("until", f"The period must end after it starts, and have {LONGEST_DAYS} days at most.")
    return days


def _last_week_of(extent: Interval | None) -> Days:
    if extent is None:
        today = time.german_day(time.now())
        return Days(today - _WEEK, today)
    limit = _midnight(date(_YEARS[-1], 1, 1))  # an open end lies beyond what a date can be moved to
    first, last = (time.german_day(time.instant(min(at, limit))) for at in (extent[0], extent[1] - 1))
    return Days(max(first, last - _WEEK), last)


def _day(visit: Visit, name: str) -> date | None:
    text = visit.request.query.get(name, "").strip()
    if not text:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise invalid(name, f"{quoted(text)} is not a day like 2026-12-01.") from None
    if day.year not in _YEARS:
        raise invalid(name, f"The year of {quoted(text)} must lie between {_YEARS[0]} and {_YEARS[-1]}.")
    return day


def _formula_terms(connection: Connection, viewer: Viewer, name: str) -> list[FormulaTerm]:
    """Each time slice, cut to the time in which its message holds."""
    found = []
    for start, end, document in history_of(connection, viewer, "formula", name).terms:
        for one in sorted(document.message.formulas[0].slices, key=lambda one: one.start):
            since = max(start, time.seconds(one.start))
            until = min(end, time.seconds(one.end) if one.end else ALWAYS[1])
            if since < until:
                cut = replace(one, start=time.instant(since), end=None)
                cut = replace(cut, end=time.instant(until)) if until < ALWAYS[1] else cut
                found.append(FormulaTerm(views.slice_view(cut), document.message_id, document.owner))
    return found[-views.MOST_ENTRIES :]


@routes.get(LOCATIONS + "/{id}/values")
@page()
async def show_value(visit: Visit) -> web.Response:
    read, name = visit.gateway.store.read, visit.request.match_info["id"]
    at = query_time(visit.request, "at")
    if at is None:
        raise invalid("at", "at is required: the instant whose values are to be shown.")
    candidates = await read(trace.trace, _viewer(visit), name, time.seconds(at))
    tests = await read(journal.tests_among, [each.message for each in candidates if each.message])
    day = time.german_day(at)
    return visit.render(
        "value", name=name, at=at.astimezone(UTC), days=Days(day, day), candidates=candidates, tests=tests
    )


@routes.get(LOCATIONS + "/{id}/download")
@page()
async def download(visit: Visit) -> web.Response:
    request, store, name = visit.request, visit.gateway.store, visit.request.match_info["id"]
    choice = request.query.get("format", "csv")
    if choice not in DOWNLOADS:
        raise invalid("format", f"format must be one of {', '.join(DOWNLOADS)}.")
    days = _days(visit, await store.read(registers.extent, name))
    found = await store.read_at_length(listing.page, _viewer(visit), registers.query(name, days.period))
    if found.more:
        raise Problem(422, "This period has too many values for one file. Choose a shorter one.")
    if not found.entries:
        raise Problem(404, f"The location {quoted(name)} has no values in this period.")
    messages = await asyncio.to_thread(lambda: [entry.message() for entry in found.entries])
    format = "csv" if choice == "labelled" else choice
    options = export.write_options(request, visit.viewer, format)
    options = replace(options, dialect=choice) if choice == "labelled" else options
    result = await export.written(request, visit.viewer, messages, format, options)
    if result.omitted:
        raise export.unwritable(format, list(result.omitted.values()))
    is_json = format == "json"
    data = msgspec.json.encode(export.json_lists(messages, result)) if is_json else b"".join(result.documents)
    return attachment(
        data, f"{re.sub('[^A-Za-z0-9]', '_', name)[:60]}_{days.first}_{days.last}{SUFFIXES[format]}"
    )
