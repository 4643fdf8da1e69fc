"""Exact decimals. Columns hold them as plain text, which is what every format reads and writes."""

import decimal
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from gateway.model.findings import quoted

MAX_DIGITS = 40  # on either side of the decimal point

# Wide enough for sums and products of model numbers; rounding would raise rather than pass unseen.
EXACT = decimal.Context(prec=1000, traps=[decimal.Inexact, decimal.InvalidOperation, decimal.DivisionByZero])
_COMMERCIAL = decimal.Context(prec=1000, rounding=decimal.ROUND_HALF_UP)

USUAL_PLACES = 3
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?")


class PlainColumn(tuple[Any, ...]):
    """Quantities that are known to be plain decimals, so that nobody need check them again."""

    __slots__ = ()


class UsualColumn(PlainColumn):
    """Plain quantities of which none is missing, and none has more than `USUAL_PLACES` decimal places."""

    __slots__ = ()


def plain_pattern(places: int = MAX_DIGITS) -> str:
    return rf"-?+(?:[1-9][0-9]{{0,{MAX_DIGITS - 1}}}+|0)(?:\.[0-9]{{1,{places}}}+|)"


def is_complete(quantities: Sequence[str | None]) -> bool:
    return type(quantities) is UsualColumn or all(quantities)


def parse(text: str) -> Decimal:
    """Unlike `Decimal`, refuses NaN, infinity, underscores, other scripts' digits and huge exponents."""
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{quoted(text)} is not a decimal number")
    number = Decimal(text)
    if number.adjusted() >= MAX_DIGITS or int(number.as_tuple().exponent) < -MAX_DIGITS:
        raise ValueError(f"{quoted(text)} has more than {MAX_DIGITS} digits before or after the point")
    return number


def plain(number: Decimal) -> str:
    """Writes a number without an exponent, and keeps its decimal places."""
    return format(number, "f")


def shortest(number: Decimal) -> str:
    """Writes a number without an exponent and without trailing zeros."""
    return format(number.normalize(EXACT), "f") if number else "0"


def rounded(number: Decimal, places: int) -> Decimal:
    """Commercial rounding: halves go away from zero."""
    return number.quantize(Decimal(1).scaleb(-places), context=_COMMERCIAL)


def total(quantities: Iterable[str | None]) -> Decimal:
    with decimal.localcontext(EXACT):
        return sum(map(Decimal, filter(None, quantities)), Decimal(0))
