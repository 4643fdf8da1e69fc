"""The formats that a guide can demand of one data element."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache

from msgspec import Struct
from msgspec.structs import replace

from gateway.mapping.lint import unknown_text
from gateway.model import identifiers, time, units

_AS_ZEROS = bytes.maketrans(b"123456789,", b"000000000.")
_NUMBER = re.compile(r"-?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)")
_NEGATIVE = re.compile(r"-[0.,]*[1-9]").search
_RANGE = re.compile(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?")
_LOCATIONS = {
    "malo": "a market location or tranche",
    "melo": "a meter location or metering point",
    "nelo": "a network location",
    "resource": "a technical resource",
}


class Form(Struct, frozen=True):
    fits: Callable[[str], object]
    demand: str  # completes "... must"
    code: str = "format"
    lenient: bool = False  # a warning even in live traffic
    excused: bool = False  # a warning in live traffic, but the file is not valid
    # Two ways to judge a whole column without a call per value:
    misfit: Callable[[str], object] | None = None  # finds a bad value among the joined ones
    tail: int = 0  # values of one format that end in the same so many characters are judged alike
    name: str = ""  # as the guide has it
    argument: str = ""


def bounds(text: str) -> tuple[int, int]:
    match = _RANGE.fullmatch(text)
    if match is None or int(match[1]) > int(match[2] or match[1]):
        raise ValueError(f"{text!r} is neither a number nor a range like 1..5")
    return int(match[1]), int(match[2] or match[1])


def instant(text: str | None) -> datetime | None:
    """Returns the instant of a sound value in format 303, or else None."""
    if not text or len(text) <= 12:
        return None
    try:
        return datetime.fromisoformat(f"{text[:8]}T{text[8:]}").astimezone(UTC)
    except (ValueError, OverflowError):
        return None


def location_kind(text: str) -> str | None:
    return "resource" if identifiers.RESOURCE.fullmatch(text) else identifiers.location_kind(text)


def _without(misfit: Callable[[str], object], demand: str) -> Form:
    return Form(lambda text: not misfit(text), demand, misfit=misfit)


def _count(argument: str) -> int:
    if not re.fullmatch("[0-9]{1,2}", argument):
        raise ValueError(f"{argument!r} is not a number of digits")
    return int(argument)


def _decimals(argument: str) -> Form:
    surplus = b"." + b"0" * (_count(argument) + 1)  # three times as fast as an expression
    demand = "have no decimals" if argument == "0" else f"have {argument} decimals at most"
    return _without(lambda text: surplus in text.encode().translate(_AS_ZEROS), demand)


def _whole_digits(argument: str) -> Form:
    surplus = re.compile(rf"(?<![0-9.,])[0-9]{{{_count(argument) + 1}}}")
    return _without(surplus.search, f"have {argument} digits at most before the decimal mark")


def _length(argument: str) -> Form:
    least, most = bounds(argument)
    demand = f"have {most} characters" if least == most else f"have {least} to {most} characters"
    return Form(lambda text: least <= len(text) <= most, demand)


def _longest(argument: str) -> Form:
    most = _count(argument)
    return Form(lambda text: len(text) <= most, f"be no longer than {most}", "too-long")


def _compared(holds: Callable[[Decimal, Decimal], bool], words: str) -> Callable[[str], Form]:
    def make(argument: str) -> Form:
        if not _NUMBER.fullmatch(argument):
            raise ValueError(f"{argument!r} is not a number")
        limit = Decimal(argument.replace(",", "."))

        def fits(text: str) -> bool:  # the reader reports a text that is no number
            return not _NUMBER.fullmatch(text) or holds(Decimal(text.replace(",", ".")), limit)

        return Form(fits, f"be {words} {argument}")

    return make


def _pattern(argument: str) -> Form:
    try:
        return Form(re.compile(argument).fullmatch, f"match {argument}")
    except re.error as error:
        raise ValueError(f"{argument!r} is not a regular expression: {error}") from None


def _location(argument: str) -> Form:
    """Demands an id of these kinds. One of no known form passes, because the reader warns of it."""
    kinds = argument.split("|")
    if not set(kinds) <= _LOCATIONS.keys():
        raise ValueError(f"the kinds of location are {', '.join(_LOCATIONS)}")
    demand = "be the id of " + ", or of ".join(_LOCATIONS[kind] for kind in kinds)
    return Form(lambda text: location_kind(text) in (None, *kinds), demand, "location-kind", excused=True)


def _german_hour(hour: int, demand: str) -> Form:
    def fits(text: str) -> bool:
        moment = instant(text)
        if moment is None or moment.year not in time.YEARS:
            return True
        local = moment.astimezone(time.BERLIN)
        return (local.hour, local.minute) == (hour, 0)

    return Form(fits, demand, "not-midnight", lenient=True)


_PLAIN = {
    "digits": Form(re.compile("[0-9]+").fullmatch, "be a whole number", "not-numeric"),
    "positive": Form(lambda text: text.strip("0"), "be above 0"),
    "not_negative": _without(lambda text: "-" in text and _NEGATIVE(text), "not be negative"),
    "not_one": Form(lambda text: not re.fullmatch("0*1([.,]0*)?", text), "be left out where it is 1"),
    "utc": Form(lambda text: text[-3:-2] not in "+-" or text.endswith("+00"), "be in UTC, +00", tail=3),
    "midnight": _german_hour(0, "be midnight in Germany"),
    "gas_day": _german_hour(6, "be 06:00 in Germany, when the gas day starts"),
    "new_year": Form(lambda text: text[4:12] == "12312300", "be the start of a year in Germany"),
    "time_of_day": Form(re.compile("([01][0-9]|2[0-3])[0-5][0-9]").fullmatch, "be a time from 0000 to 2359"),
    "email": Form(
        lambda text: "@" in text and "." in text, "be an e-mail address", "contact-format", excused=True
    ),
    "phone": Form(
        re.compile(r"\+[0-9]+").fullmatch, "be a + and digits only", "contact-format", excused=True
    ),
    "obis": Form(units.is_obis, "be an OBIS code"),
}
_WITH_ARGUMENT: dict[str, Callable[[str], Form]] = {
    "decimals": _decimals,
    "whole_digits": _whole_digits,
    "length": _length,
    "longest": _longest,
    "min": _compared(Decimal.__ge__, "at least"),
    "max": _compared(Decimal.__le__, "at most"),
    "pattern": _pattern,
    "location": _location,
}


@cache
def form(word: str) -> Form:
    """`utc` or `decimals=3`. Raises ValueError."""
    name, equals, argument = word.partition("=")
    if name in _PLAIN and not equals:
        return replace(_PLAIN[name], name=name)
    if name in _WITH_ARGUMENT:
        return replace(_WITH_ARGUMENT[name](argument), name=name, argument=argument)
    raise ValueError(unknown_text("format", word, [*_PLAIN, *_WITH_ARGUMENT]).rstrip("."))
