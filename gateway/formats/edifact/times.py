"""The date and time formats of DTM. Each codec works on `2380+2379`: the value and its format code."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import lru_cache

from gateway.mapping.codecs import Codec, Doubt, Fault, simple
from gateway.mapping.tree import JOIN
from gateway.model import time
from gateway.model.findings import quoted

_FORMS = {
    "102": "[0-9]{8}", "610": "[0-9]{6}", "203": "[0-9]{12}", "204": "[0-9]{14}",
    "303": "[0-9]{12}[+-][0-9]{2}", "304": "[0-9]{14}[+-][0-9]{2}",
}  # fmt: skip
_PATTERNS = {code: re.compile(form) for code, form in _FORMS.items()}
_HOUR = 3600
_EPOCH_DAY = time.EPOCH.toordinal()


class Ambiguous(int):
    """The earlier of the two instants that a wall-clock time means in the night of the autumn change."""


class DayStart(int):
    """An instant that was given as a date."""


class MonthStart(int):
    """An instant that was given as a whole month."""


@lru_cache(maxsize=8192)
def _midnight(day: str) -> int:
    if not day.isascii() or int(day[:4]) not in time.YEARS:
        raise ValueError(day)
    return (date.fromisoformat(day).toordinal() - _EPOCH_DAY) * 86400


@lru_cache(maxsize=8192)
def _utc_clock(rest: str) -> int | None:
    """The seconds into the UTC day of what follows the date, if that is a sound format 303."""
    if not re.fullmatch(rf"([01][0-9]|2[0-3])[0-5][0-9][+-](0[0-9]|1[0-4]){JOIN}303", rest):
        return None
    return (int(rest[:2]) - int(rest[4:7])) * _HOUR + int(rest[2:4]) * 60


def _seconds(text: str, local: bool = True) -> int:
    value, _, form = text.partition(JOIN)
    try:
        if (clock := _utc_clock(text[8:])) is not None and text[:8].isdigit():
            return _midnight(text[:8]) + clock
        if form not in _PATTERNS:
            raise Fault("unknown-code", f"{quoted(form)} is none of the time formats {', '.join(_FORMS)}")
        if not _PATTERNS[form].fullmatch(value):
            raise ValueError(value)
        digits = (value[:-3] if form[0] == "3" else value + "01" * (form == "610")).ljust(14, "0")
        hours, minutes, rest = int(digits[8:10]), int(digits[10:12]), int(digits[12:])
        offset = int(value[-3:]) if form[0] == "3" else 0
        if (hours, minutes, rest) > (24, 0, 0) or minutes > 59 or rest > 60 or abs(offset) > 14:
            raise ValueError(value)
        wall = _midnight(digits[:8]) + (hours - offset) * _HOUR + minutes * 60 + rest
    except Fault:
        raise
    except ValueError:
        raise Fault("time-format", f"{quoted(value)} is not a time in format {form}") from None
    if form[0] == "3" or not local:
        return wall
    if form == "102":
        return DayStart(_german(wall))
    return MonthStart(_german(wall)) if form == "610" else _german(wall)


def _german(wall: int) -> int:
    naive = time.instant(wall)
    first, second = (time.seconds(naive.replace(tzinfo=time.BERLIN, fold=fold)) for fold in (0, 1))
    if first > second and wall % _HOUR:  # 02:00 is still the end of the hour before the gap
        raise Fault("time-format", f"the German clock skips {naive:%Y-%m-%d %H:%M}")
    return Ambiguous(first) if first < second else first


def _moment(text: str) -> datetime:
    found = _seconds(text)
    if isinstance(found, Ambiguous):
        message = f"{text[:12]} has no offset and occurs twice in German time; the first was taken."
        raise Doubt(time.instant(found), "ambiguous-time", message)
    if isinstance(found, DayStart | MonthStart):
        message = f"{text.partition(JOIN)[0]} has no time, and was read as the start of that day in Germany."
        raise Doubt(time.instant(found), "date-only", message)
    return time.instant(found)


def _date(text: str) -> date:
    return time.german_day(time.instant(_seconds(f"{text}{JOIN}102")))


def _end(text: str) -> int:
    if text.endswith(JOIN + "102"):
        message = "An end is given as a date, and was read as the start of that day in Germany."
        raise Doubt(_seconds(text), "date-only", message)
    return _seconds(text)


@lru_cache(maxsize=8192)
def day_text(day: int) -> str:
    return date.fromordinal(_EPOCH_DAY + day).isoformat().replace("-", "")


def utc_text(seconds: int, suffix: str = f"+00{JOIN}303") -> str:
    """In UTC; by default in format 303, with its code."""
    day, rest = divmod(seconds, 86400)
    if rest % 60:
        raise ValueError(f"EDIFACT holds whole minutes, and {time.iso_seconds(seconds)} is none")
    return f"{day_text(day)}{rest // _HOUR:02}{rest % _HOUR // 60:02}{suffix}"


@lru_cache(maxsize=1024)
def plain_utc(text: str) -> int | None:
    """The instant, if `utc_text` writes it just so."""
    try:
        seconds = _seconds(text)
        return seconds if utc_text(seconds) == text else None
    except ValueError:
        return None


def _stamp(suffix: str, about: str, local: bool = True) -> Codec:
    """Makes the codec for the time at which a message was made. It drops the seconds."""

    def decode(text: str) -> datetime:
        return _moment(text) if local else time.instant(_seconds(text, False))

    return simple(decode, lambda moment: utc_text(time.seconds(moment) // 60 * 60, suffix), datetime, about)


def _month(text: str) -> str:
    month = f"{time.instant(_seconds(text)).astimezone(time.BERLIN):%Y-%m}"
    if not text.endswith(JOIN + "610"):
        raise Doubt(month, "time-format", f"A month is expected; {quoted(text[:12])} was read as {month}.")
    return month


def _bound(decode: Callable[[str], int], encode: Callable[[int], str], about: str) -> Codec:
    return replace(simple(decode, encode, int, about), day_width=len("20260101"))


CODECS = {
    "dtm": simple(
        _moment, lambda moment: utc_text(time.seconds(moment)), datetime, "An instant, written in format 303."
    ),
    "dtm_seconds": simple(
        _moment,
        lambda moment: f"{moment.astimezone(UTC):%Y%m%d%H%M%S}+00{JOIN}304",
        datetime,
        "An instant, written in format 304.",
    ),
    "dtm_stamp": _stamp(f"+00{JOIN}303", "An instant, written in format 303 without its seconds."),
    "dtm_date": simple(_date, lambda day: day.isoformat().replace("-", ""), date, "A date, from 2380 alone."),
    "dtm_month": simple(
        _month, lambda month: f"{month.replace('-', '')}{JOIN}610", about="A month, written in format 610."
    ),
    "dtm_start": _bound(_seconds, utc_text, "The start of a value, written in format 303."),
    "dtm_end": _bound(_end, utc_text, "The end of a value, written in format 303."),
    "dtm_utc_stamp": _stamp(f"{JOIN}203", "An instant in format 203 that is meant as UTC.", local=False),
    "dtm_utc": _bound(
        lambda text: _seconds(text, False),
        lambda seconds: utc_text(seconds, f"{JOIN}203"),
        "A bound of a value in format 203 that is meant as UTC.",
    ),
}
