"""Instants and German market time. Columns hold instants as Unix seconds."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from gateway.model.findings import quoted

BERLIN = ZoneInfo("Europe/Berlin")
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
SECOND = timedelta(seconds=1)
QUARTER_HOUR = 900
YEARS = range(1900, 9999)  # far enough from datetime's own limits for any offset or step
EARLIEST = datetime(YEARS.start - 1, 12, 31, tzinfo=UTC)  # the year 1900 starts on this day east of Greenwich
LATEST = (datetime(YEARS.stop, 1, 1, tzinfo=UTC) - EPOCH) // SECOND  # in Unix seconds; values end before it

_RFC3339 = re.compile(
    r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(?P<offset>[Zz]|[+-]\d\d(?::?\d\d)?)?", re.ASCII
)
_FIXED = re.compile(r"PT(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6})S)?", re.ASCII)
_CALENDAR = re.compile(r"P([1-9]\d{0,2})([DWMY])", re.ASCII)


def seconds(moment: datetime) -> int:
    elapsed = moment - EPOCH
    return elapsed.days * 86400 + elapsed.seconds


@lru_cache(maxsize=256)
def instant(unix_seconds: int) -> datetime:
    return EPOCH + timedelta(seconds=unix_seconds)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@lru_cache(maxsize=256)
def iso(moment: datetime) -> str:
    """As in `2026-01-01T00:00:00Z`; fractions of a second are left out."""
    return moment.astimezone(UTC).isoformat(timespec="seconds")[:19] + "Z"


def iso_seconds(unix_seconds: int) -> str:
    return _iso_day(unix_seconds // 86400) + _iso_clock(unix_seconds % 86400)


@lru_cache(maxsize=8192)
def _iso_day(day: int) -> str:
    return date.fromordinal(EPOCH.toordinal() + day).isoformat()


@lru_cache(maxsize=2048)
def _iso_clock(rest: int) -> str:
    return f"T{rest // 3600:02}:{rest % 3600 // 60:02}:{rest % 60:02}Z"


def parse_iso(text: str) -> datetime:
    """An RFC 3339 timestamp in UTC. One without an offset names no instant and is refused."""
    match = _RFC3339.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(text)} is not a timestamp like 2026-01-01T00:00:00Z")
    if not match["offset"]:
        raise ValueError(f"{quoted(text)} has no time zone; add Z for UTC or an offset")
    try:
        moment = datetime.fromisoformat(text.upper())
        if moment >= EARLIEST:
            return moment.astimezone(UTC)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{quoted(text)} is not a possible date and time")


def from_german(local: datetime) -> datetime:
    """The instant of a German wall-clock time; the two hours of the clock changes are refused."""
    early, late = local.replace(tzinfo=BERLIN, fold=0), local.replace(tzinfo=BERLIN, fold=1)
    if early.utcoffset() != late.utcoffset():
        raise ValueError(f"{local:%Y-%m-%d %H:%M} has no offset and falls into a German clock change")
    return early.astimezone(UTC)


def german_day(moment: datetime) -> date:
    return (moment.astimezone(BERLIN) if moment.year in YEARS else moment).date()


def is_midnight(moment: datetime, zone: tzinfo = BERLIN) -> bool:
    return moment >= EARLIEST and moment.year < YEARS.stop and moment.astimezone(zone).time() == time()


@lru_cache(maxsize=256)
def fixed_length(resolution: str) -> int | None:
    """The seconds of a duration such as PT15M; None for a calendar step or anything else."""
    match = _FIXED.fullmatch(resolution)
    if not match:
        return None
    hours, minutes, rest = (int(part or 0) for part in match.groups())
    return hours * 3600 + minutes * 60 + rest or None


@lru_cache(maxsize=256)
def duration(length: int) -> str:
    """The one spelling of a fixed length: PT1H, never PT60M."""
    if length % 3600 == 0:
        return f"PT{length // 3600}H"
    return f"PT{length // 60}M" if length % 60 == 0 else f"PT{length}S"


def advance(start: int, resolution: str, steps: int = 1, zone: tzinfo = BERLIN) -> int:
    """Days, weeks, months and years are steps of the local calendar, so a day has 23 to 25 hours."""
    if length := fixed_length(resolution):
        return start + steps * length
    match = _CALENDAR.fullmatch(resolution)
    if not match:
        raise ValueError(f"{quoted(resolution)} is not a resolution like PT15M, PT1H, P1D or P1M")
    count = int(match[1]) * steps
    try:
        local = instant(start).astimezone(zone)
        if match[2] in "DW":
            return seconds(local + timedelta(days=count * (7 if match[2] == "W" else 1)))
        year, month = divmod(local.year * 12 + local.month - 1 + count * (12 if match[2] == "Y" else 1), 12)
        return seconds(local.replace(year=year, month=month + 1))
    except (ValueError, OverflowError):
        raise ValueError(f"{steps} steps of {resolution} from {iso_seconds(start)} give no date") from None
