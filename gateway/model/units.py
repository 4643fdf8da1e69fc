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
_ENERGY_OF_POWER = {"KW": "KWH", "KVAR": "KVARH"}
_OBIS = re.compile(r"(\d{1,3})-(\d{1,3}):(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?:\*\d{1,3})?", re.ASCII)
_MEDIA = {"1": "electricity", "7": "gas"}
_KINDS: dict[int, SeriesKind] = {8: "reading", 9: "amount", 29: "profile"}
# Value group D of electricity: mean and greatest power, and the time integrals.
_POWER, _ENERGY = (4, 5, 6), (8, 9, 10, 29, 98)
# Value groups C.D of gas, by the OBIS code list of BDEW. What flows comes first, then its properties.
_GAS_AMOUNTS = {
    r"([1-6]|1[1-6])\.\d+|99\.2[1-6]": "M3",
    r"3[1-6]\.\d+|99\.3[1-6]|9\.98": "KWH",
    r"6[1-6]\.\d+|99\.6[1-6]": "KG",
}
_GAS_PROPERTIES = {
    r"54\.0|70\.19": "KWH/M3", r"99\.41|70\.1[68]": "CEL", r"99\.42|70\.8": "BAR", r"99\.45": "KG/M3",
    r"70\.([67]\d|8[0-4])": "MOL%", r"70\.9[01]": "KJ/MOL", r"70\.92": "T/GJ", r"70\.1[345]|99\.84": "MG/M3",
    r"5[235]\.0|70\.\d+": None,
}  # fmt: skip
# ENTSO-E's codes for what is neither energy nor power, such as P1 for percent and HTZ for hertz.
_OTHER_CODES = "A59 A97 AMP C62 CEL DD E08 HMQ HTZ KEL KMT KVT MIN MMT MQS MTR MTZ MVA P1 SEC"
KNOWN = {
    *UNITS,
    *_OTHER_CODES.split(),
    *_GAS_AMOUNTS.values(),
    *filter(None, _GAS_PROPERTIES.values()),
    "W/M2",
    "M/S",
    "K/H",
}
_DIRECTIONS: dict[int, Direction] = {1: "consumption", 2: "generation"}


class Meaning(NamedTuple):
    """What an OBIS code says of its values; None where it does not say."""

    kind: SeriesKind | None = None
    unit: str | None = None
    direction: Direction | None = None


@lru_cache(maxsize=1024)
def is_obis(product: str) -> bool:
    return bool(_OBIS.fullmatch(product))


@lru_cache(maxsize=1024)
def medium_of(product: str | None) -> str | None:
    """`electricity` or `gas`, if the product is an OBIS code of either."""
    match = _OBIS.fullmatch(product or "")
    return _MEDIA.get(match[1]) if match else None


@lru_cache(maxsize=1024)
def obis_meaning(product: str | None) -> Meaning:
    match = _OBIS.fullmatch(product or "")
    if match and match[1] == "1":
        return _electricity(int(match[3]), int(match[4]))
    if match and match[1] == "7":
        return _gas(f"{int(match[3])}.{int(match[4])}")
    return Meaning()


def _electricity(quantity: int, processing: int) -> Meaning:
    if (quantity, processing) == (9, 99):  # of a profile family
        return Meaning(unit="K/H")
    if quantity in (13, 14) and processing in (6, 9):  # excess reactive energy, on a delivery note
        return Meaning("other", "KVAR") if processing == 6 else Meaning(unit="KVARH")
    if not 1 <= quantity <= 8:
        return Meaning()
    direction = _DIRECTIONS.get(quantity)
    if processing in _POWER:
        return Meaning("other" if processing == 6 else None, "KW" if direction else "KVAR", direction)
    if processing in _ENERGY:
        return Meaning(_KINDS.get(processing), "KWH" if direction else "KVARH", direction)
    return Meaning(direction=direction)


def _gas(groups: str) -> Meaning:
    for pattern, unit in _GAS_AMOUNTS.items():
        if re.fullmatch(pattern, groups):
            return Meaning("other" if groups == "33.47" else None, unit)  # 33.47 is a monthly maximum
    for pattern, property_unit in _GAS_PROPERTIES.items():
        if re.fullmatch(pattern, groups):
            return Meaning("other", property_unit)
    return Meaning()


def obis_for(kind: SeriesKind, direction: Direction | None) -> str | None:
    """The usual code for active energy."""
    quantity = {"consumption": 1, "withdrawal": 1, "generation": 2, "feed_in": 2}.get(direction or "")
    processing = {"reading": 8, "amount": 9, "profile": 29, "sum": 29}.get(kind)
    return f"1-1:{quantity}.{processing}.0" if quantity and processing else None


def energy_unit(unit: str | None) -> str | None:
    """KWH for active energy and power, KVARH for reactive; None for anything else."""
    base = UNITS[unit][0] if unit in UNITS else None
    return _ENERGY_OF_POWER.get(base or "", base)


def is_energy(unit: str | None) -> bool:
    return unit in UNITS and UNITS[unit][0] == energy_unit(unit)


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
