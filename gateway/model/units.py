"""Units, OBIS codes and the exact conversions between them."""

import re
from decimal import Decimal, Inexact
from functools import lru_cache
from typing import NamedTuple

from gateway.model import numbers
from gateway.model.series import Direction, SeriesKind, Values

# unit: (what it measures, power of ten against the kilo unit)
UNITS = {
    "WH": ("KWH", -3), "KWH": ("KWH", 0), "MWH": ("KWH", 3), "GWH": ("KWH", 6),
    "W": ("KW", -3), "KW": ("KW", 0), "MW": ("KW", 3), "GW": ("KW", 6),
    "KVARH": ("KVARH", 0), "MVARH": ("KVARH", 3),
    "KVAR": ("KVAR", 0), "MVAR": ("KVAR", 3),
}  # fmt: skip
KNOWN = {*UNITS, "M3", "W/M2", "M/S"}
_ENERGY_OF_POWER = {"KW": "KWH", "KVAR": "KVARH"}
_OBIS = re.compile(r"(\d{1,3})-(\d{1,3}):(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?:\*\d{1,3})?", re.ASCII)
_KINDS: dict[int, SeriesKind] = {8: "reading", 9: "amount", 29: "profile"}
_DIRECTIONS: dict[int, Direction] = {1: "consumption", 2: "generation"}


class Meaning(NamedTuple):
    """What an OBIS code says of its values; None where it does not say."""

    kind: SeriesKind | None = None
    unit: str | None = None
    direction: Direction | None = None


def is_obis(product: str) -> bool:
    return bool(_OBIS.fullmatch(product))


@lru_cache(maxsize=1024)
def obis_meaning(product: str | None) -> Meaning:
    match = _OBIS.fullmatch(product or "")
    if not match or match[1] != "1":
        return Meaning()
    quantity, processing = int(match[3]), int(match[4])
    if not 1 <= quantity <= 8:
        return Meaning()
    direction = _DIRECTIONS.get(quantity)
    if processing == 6:
        return Meaning("other", "KW" if direction else "KVAR", direction)
    if processing in _KINDS:
        return Meaning(_KINDS[processing], "KWH" if direction else "KVARH", direction)
    return Meaning(direction=direction)


def obis_for(kind: SeriesKind, direction: Direction | None) -> str | None:
    """The usual code for active energy."""
    quantity = {"consumption": 1, "withdrawal": 1, "generation": 2, "feed_in": 2}.get(direction or "")
    processing = {"reading": 8, "amount": 9, "profile": 29, "sum": 29}.get(kind)
    return f"1-1:{quantity}.{processing}.0" if quantity and processing else None


def energy_unit(unit: str | None) -> str | None:
    """KWH for active energy and power, KVARH for reactive; None for anything else."""
    base = UNITS[unit][0] if unit in UNITS else None
    return _ENERGY_OF_POWER.get(base or "", base)


def convert(values: Values, source: str, target: str) -> tuple[str | None, ...]:
    """The quantities in another unit. Power becomes energy by each interval's real length.

    Raises ValueError where the units do not convert or the result would not be exact.
    """
    if source == target:
        return values.quantities
    (base, exponent), (target_base, target_exponent) = (UNITS.get(u, (u, 0)) for u in (source, target))
    if target_base not in (base, _ENERGY_OF_POWER.get(base)):
        raise ValueError(f"{source} cannot be converted to {target}")
    exact = numbers.EXACT

    def converted(quantity: str, start: int | None, end: int | None) -> str:
        number = Decimal(quantity).scaleb(exponent - target_exponent, exact)
        if base == target_base:
            return numbers.shortest(number)
        if start is None or end is None:
            raise ValueError(f"{source} without an interval cannot be converted to {target}")
        try:
            return numbers.shortest(exact.divide(exact.multiply(number, end - start), 3600))
        except Inexact:
            raise ValueError(f"{quantity} {source} for {end - start} s is no exact {target} value") from None

    rows = zip(values.quantities, values.starts, values.ends, strict=True)
    return tuple(quantity and converted(quantity, start, end) for quantity, start, end in rows)
