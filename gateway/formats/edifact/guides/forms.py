"""The formats that a guide can demand of one data element."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from gateway.model import identifiers, time, units

_AS_ZEROS = bytes.maketrans(b"123456789,", b"000000000.")


class Form(NamedTuple):
    fits: Callable[[str], object]
    demand: str  # completes "... must"
    code: str = "format"
    lenient: bool = False  # a warning even in live traffic
    # Two ways to judge a whole column without a call per value:
    misfit: Callable[[str], object] | None = None  # finds a bad value among the joined ones
    tail: int = 0  # values of one format that end in the same so many characters are judged alike


def _without(misfit: Callable[[str], object], demand: str) -> Form:
    return Form(lambda text: not misfit(text), demand, misfit=misfit)


def _decimals(most: int) -> Form:
    surplus = b"." + b"0" * (most + 1)  # three times as fast as an expression
    return _without(
        lambda text: surplus in text.encode().translate(_AS_ZEROS), f"have {most} decimals at most"
    )


def _location(demand: str, *kinds: str) -> Form:
    """An id of no known form is the reader's to warn of."""
    return Form(
        lambda text: identifiers.location_kind(text) in (None, *kinds),
        f"be the id of {demand}",
        "location-kind",
        True,
    )


def instant(text: str | None) -> datetime | None:
    """Of a sound value in format 303."""
    try:
        return (
            datetime.fromisoformat(f"{text[:8]}T{text[8:]}").astimezone(UTC) if text and text[12:] else None
        )
    except (ValueError, OverflowError):
        return None


def _is_midnight(text: str) -> bool:
    moment = instant(text)
    return moment is None or moment.year not in time.YEARS or time.is_midnight(moment)


_NEGATIVE = re.compile(r"-[0.,]*[1-9]").search

FORMS = {
    "digits": Form(re.compile("[0-9]+").fullmatch, "be a whole number", "not-numeric"),
    "one_character": Form(lambda text: len(text) == 1, "have one digit", "too-long"),
    "five_characters": Form(lambda text: len(text) <= 5, "have five digits at most", "too-long"),
    "positive": Form(lambda text: text.strip("0"), "be above 0"),
    "not_negative": _without(lambda text: "-" in text and _NEGATIVE(text), "not be negative"),
    "not_one": Form(lambda text: not re.fullmatch("0*1([.,]0*)?", text), "be left out where it is 1"),
    "three_decimals": _decimals(3),
    "six_decimals": _decimals(6),
    "utc": Form(lambda text: text[-3:-2] not in "+-" or text.endswith("+00"), "be in UTC, +00", tail=3),
    "midnight": Form(_is_midnight, "be midnight in Germany", "not-midnight", lenient=True),
    "email": Form(lambda text: "@" in text and "." in text, "be an e-mail address", "contact-format", True),
    "phone": Form(re.compile(r"\+[0-9]+").fullmatch, "be a + and digits only", "contact-format", True),
    "obis": Form(units.is_obis, "be an OBIS code"),
    "malo": _location("a market location or tranche", "malo"),
    "melo": _location("a metering point", "melo"),
    "malo_or_melo": _location("a market or meter location", "malo", "melo"),
    "malo_or_nelo": _location("a market or network location", "malo", "nelo"),
    "melo_or_nelo": _location("a meter or network location", "melo", "nelo"),
}
