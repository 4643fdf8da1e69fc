"""Dates and times without an offset, which in a table are German."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from gateway.formats.json import locations
from gateway.mapping.codecs import Doubt, Fault, simple
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN
from gateway.model import time
from gateway.model.findings import quoted
from gateway.model.series import Series

_HOUR = 3600
_CLOCK = (
    r"(?:[ T,\x1f]+(?P<hour>\d\d?)(?P<pass>[AB])?:(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]0+)?)?"
    r"(?: ?(?P<zone>Uhr|A|B|MESZ|MEZ|CEST|CET|UTC|Z|[+-]\d\d(?::?\d\d)?))?)?"
)
_FORMS = (
    re.compile(rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{{4}}){_CLOCK}", re.ASCII),
    re.compile(rf"(?P<year>\d{{4}})-(?P<month>\d\d)-(?P<day>\d\d){_CLOCK}", re.ASCII),
)
_OFFSETS = {"A": "+02", "MESZ": "+02", "CEST": "+02", "B": "+01", "MEZ": "+01", "CET": "+01", "UTC": "Z"}
_CAUSES = {
    r"\d{5}(?:[.,]\d+)?": "is a spreadsheet's count of days. Format the column as a date",
    r"\d\d?\.\d\d?\.\d\d(?: .*)?": "has a year of two digits. Format the column as DD.MM.YYYY",
    r"\d\d?/\d\d?/\d{2,4}(?: .*)?": "does not show which is the day and which the month. Use DD.MM.YYYY",
}


class _Twice(int):
    """The earlier of the two instants that a time from 02:00 to 02:59 means in the autumn night."""


class _Three(int):
    """03:00 of that night. Some tables also end the first of the two hours with it."""


class _SameDay(int):
    """00:00 beside a column of dates. As an end, it may be that of the day named."""


def _wall_clock(text: str) -> tuple[datetime, re.Match[str]]:
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    shown = quoted(text.replace(JOIN, " "))
    if match is None:
        causes = (cause for form, cause in _CAUSES.items() if re.fullmatch(form, text.replace(JOIN, " ")))
        raise ValueError(f"{shown} {next(causes, 'is not a date like 31.01.2026 or 2026-01-31')}")
    year, month, day, hour, minute, second = (
        int(match[name] or 0) for name in ("year", "month", "day", "hour", "minute", "second")
    )
    try:
        is_next_day = (hour, minute, second) == (24, 0, 0)
        wall = datetime(year, month, day, 0 if is_next_day else hour, minute, second)  # noqa: DTZ001
        wall += timedelta(days=is_next_day)
    except (ValueError, OverflowError):
        raise ValueError(f"{shown} is not a possible date") from None
    if year < time.YEARS.start:
        raise ValueError(f"{shown} is before the year {time.YEARS.start}")
    return wall, match


def _stated(wall: datetime, match: re.Match[str]) -> datetime | None:
    """The instant, if the text says which offset it means."""
    zone = match["pass"] or match["zone"]
    return time.parse_iso(wall.isoformat() + _OFFSETS.get(zone, zone)) if zone not in (None, "Uhr") else None


def _local_time(text: str) -> datetime | None:
    """Reads a local time. The year 9999 stands for an open end, and gives None."""
    if "T" in text and not _FORMS[1].fullmatch(text):
        return locations.open_end(text)
    wall, match = _wall_clock(text)
    if wall.year == 9999:
        return None
    return _stated(wall, match) or time.from_german(wall)


def _local_end(text: str) -> datetime | None:
    moment = _local_time(text)
    if moment and moment.second == 59 and moment.minute % 15 == 14:
        return moment + time.SECOND
    if moment and time.is_midnight(moment) and (moment.astimezone(time.BERLIN) + timedelta(days=1)).day == 1:
        message = f"The end {text} excludes that day. To include it, give the first of the next month."
        raise Doubt(moment, "end-excluded", message)
    return moment


def _date_text(moment: datetime) -> str:
    return f"{moment.astimezone(time.BERLIN):%d.%m.%Y}" if time.is_midnight(moment) else time.iso(moment)


def _instant(text: str, is_end: bool = False) -> int:
    wall, match = _wall_clock(text)
    if wall.year not in time.YEARS:
        raise ValueError(f"{quoted(text)} is not a possible date")
    if is_end and wall.second == 59 and wall.minute % 15 == 14:
        wall += time.SECOND
    if stated := _stated(wall, match):
        return time.seconds(stated)
    first, second = _both(wall)
    if first > second and not (is_end and wall.minute == wall.second == 0):
        raise Fault("time-format", f"The German clock skips {wall:%d.%m.%Y %H:%M}")
    if is_end and match["hour"] is None:
        raise Doubt(first, "date-only", "An end is given as a date, and was read as the start of that day.")
    if first < second:
        return _Twice(first)
    if is_end and wall.minute == wall.second == 0:
        if match["hour"].strip("0") == "" and JOIN in text:
            return _SameDay(first)
        earlier, later = _both(wall - timedelta(hours=1))
        return _Three(first) if earlier < later else first
    return first


def _both(wall: datetime) -> tuple[int, int]:
    """Returns both readings of a wall-clock time.

    They are equal, except that they ascend in the autumn clock change and descend in spring.
    """
    return time.seconds(wall.replace(tzinfo=time.BERLIN)), time.seconds(
        wall.replace(tzinfo=time.BERLIN, fold=1)
    )


def _instant_text(seconds: int) -> str:
    local = time.instant(seconds).astimezone(time.BERLIN)
    return f"{local:%d.%m.%Y}{JOIN}{local:%H:%M}" + (f":{local:%S}" if local.second else "")


class _Unplaced(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def placed(series: Series, stamped: set[str], context: Context) -> Series:
    """Gives each value its start and end, from the times that the table has and the order of its lines."""
    starts: Any = series.values.starts
    ends: Any = series.values.ends
    try:
        if "starts" in stamped:
            starts = _in_sequence(starts)
            ends = _after(starts, ends)
        else:
            ends = _in_sequence(ends)
    except _Unplaced as unplaced:
        message = (
            "This time occurs twice in the night of the autumn change, and the order of the lines does not "
            "show which is meant. List both hours in turn, or add MESZ or MEZ to the time."
        )
        context.report.error("ambiguous-time", message, context.row_place(unplaced.row))
        return series
    resolution = series.resolution
    if len(stamped) == 1 and series.kind != "reading":
        resolution = resolution or _even_step(starts if "starts" in stamped else ends)
        try:
            if resolution is None:
                raise ValueError("The table has one time for each value, so its mapping needs a resolution")
            if "ends" in stamped:
                starts = tuple(end and time.advance(end, resolution, -1) for end in ends)
        except ValueError as error:
            context.report.error("resolution", f"{error}.", context.place())
    return replace(series, resolution=resolution, values=replace(series.values, starts=starts, ends=ends))


def reads_back(stamps: Sequence[int | None]) -> bool:
    """Whether these ascending instants are found again from their local times and their order alone."""
    known = [stamp for stamp in stamps if stamp is not None]
    if not known:
        return True
    for year in range(time.instant(known[0]).year, time.instant(known[-1]).year + 1):
        autumn = (time.seconds(time.EPOCH.replace(year=year, month=month, day=20)) for month in (9, 11))
        first, last = (bisect_left(known, bound) for bound in autumn)
        night = [row for row in range(first, last) if known[row] % 86400 < 2 * _HOUR]  # 02:00 to 03:00, twice
        doubtful = [row for row in night if type(_instant(_instant_text(known[row]))) is _Twice]
        if doubtful:
            around = tuple(known[max(doubtful[0] - 1, 0) : doubtful[-1] + 2])
            try:
                if _in_sequence(tuple(_instant(_instant_text(stamp)) for stamp in around)) != around:
                    return False
            except _Unplaced:
                return False
    return True


def _even_step(stamps: Sequence[Any]) -> str | None:
    if None in stamps:
        return None
    steps = {abs(later - earlier) for earlier, later in pairwise(stamps)}
    return time.duration(min(steps)) if len(steps) == 1 and min(steps) else None


def _is_plain(column: Sequence[Any]) -> bool:
    return not {_Twice, _Three, _SameDay} & set(map(type, column))


def _in_sequence(stamps: tuple[Any, ...]) -> tuple[Any, ...]:
    """Resolves times that occur twice. Each becomes the earliest that still follows the time before it."""
    if _is_plain(stamps):
        return stamps
    rows = [row for row, stamp in enumerate(stamps) if stamp is not None]
    sure = [stamps[row] for row in rows if type(stamps[row]) is int]
    if len(sure) > 1 and sure[0] > sure[-1]:
        rows.reverse()
    result, previous = list(stamps), None
    for at, row in enumerate(rows):
        stamp = stamps[row]
        following = stamps[rows[at + 1]] if at + 1 < len(rows) else None
        if type(stamp) is _Twice:
            choices = [stamp, stamp + _HOUR]
        elif type(stamp) is _Three and type(following) in (_Twice, _Three):
            choices = [stamp - _HOUR]
        elif type(stamp) is _SameDay and _is_end_of_its_day(stamp, previous, following):
            choices = [time.advance(stamp, "P1D")]
        else:
            result[row] = previous = int(stamp)
            continue
        later = [choice for choice in choices if previous is None or choice > previous]
        if not later:
            raise _Unplaced(row)
        result[row] = previous = int(later[0])
    _settle_single_hours(stamps, rows, result)
    return tuple(result)


def _is_end_of_its_day(stamp: int, previous: int | None, following: int | None) -> bool:
    if previous is not None:
        return stamp <= previous
    return following is not None and following > time.advance(stamp, "P1D")


def _settle_single_hours(stamps: Sequence[Any], rows: list[int], result: list[Any]) -> None:
    """Where only one of the two hours is listed, the table must start or end in it."""
    nights: dict[int, list[int]] = {}
    for at, row in enumerate(rows):
        if type(stamps[row]) is _Twice or (type(stamps[row]) is _Three and result[row] != stamps[row]):
            nights.setdefault(stamps[row] // 86400, []).append(at)
    for run in nights.values():
        if any(result[rows[at]] != stamps[rows[at]] for at in run):
            continue
        starts_here, ends_here = run[0] == 0, run[-1] == len(rows) - 1
        if starts_here == ends_here:
            raise _Unplaced(rows[run[0]])
        for at in run if starts_here else ():
            result[rows[at]] += _HOUR


def _after(starts: Sequence[Any], ends: tuple[Any, ...]) -> tuple[Any, ...]:
    """Resolves ends that occur twice. Each becomes the earliest that still follows its start."""
    if _is_plain(ends):
        return ends
    known = set(starts)
    result: list[int | None] = []
    for start, end in zip(starts, ends, strict=True):
        if start is None or end is None:
            result.append(end and int(end))
        elif type(end) is _Twice and end <= start:
            result.append(end + _HOUR)
        elif (
            type(end) is _Three and start < end - _HOUR and (end - _HOUR in known or start >= end - 2 * _HOUR)
        ):
            result.append(end - _HOUR)
        elif type(end) is _SameDay and end <= start:
            result.append(time.advance(end, "P1D"))
        else:
            result.append(int(end))
    return tuple(result)


CODECS = {
    "local_time": simple(_local_time, _date_text, datetime, "A German date, with or without a time."),
    "local_end": simple(_local_end, _date_text, datetime, "`local_time` for the end of a period."),
    "local_instant": simple(_instant, _instant_text, int, "A column of German times like 31.01.2026 23:45."),
    "local_end_instant": simple(
        lambda text: _instant(text, is_end=True), _instant_text, int, "`local_instant` for a column of ends."
    ),
}
