"""Forms and check digits of the market's identifiers."""

import re
from functools import lru_cache
from typing import Literal, cast

from gateway.model.base import Party, Scheme
from gateway.model.findings import quoted

LocationKind = Literal["malo", "nelo", "melo"]

_LOCATION = re.compile(
    r"(?P<malo>[0-9]{11})|(?P<nelo>E[A-Z0-9]{9}[0-9])|(?P<melo>[A-Z]{2}[0-9]{11}[A-Z0-9]{20})"
)
RESOURCE = re.compile(r"D[A-Z0-9]{9}[0-9]")  # a technical resource of the redispatch
_PARTY_NUMBER = re.compile(r"[0-9]{13}")
_EIC = re.compile(r"[0-9]{2}[A-Z][0-9A-Z-]{13}")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))


def check_digit(body: str) -> str:
    """BDEW's rule: odd positions plus twice the even ones, up to the next ten. Letters count as ASCII."""
    values = body.encode().translate(_DIGIT_VALUES)
    return str(-(sum(values[::2]) + 2 * sum(values[1::2])) % 10)


def location_kind(location: str) -> LocationKind | None:
    form = _LOCATION.fullmatch(location)
    return cast(LocationKind, form.lastgroup) if form else None


def party_scheme(party: str) -> Scheme | None:
    """The issuer of an id, going by its form alone."""
    if _PARTY_NUMBER.fullmatch(party):
        return "bdew" if party.startswith("99") else "dvgw" if party.startswith("98") else "gs1"
    return "eic" if _EIC.fullmatch(party) else None


def party_named(party: str | None) -> Party | None:
    return Party(party, party_scheme(party)) if party else None


def location_fault(location: str) -> str | None:
    """A sentence about what is wrong with the id, or None."""
    kind = location_kind(location)
    if kind is None and RESOURCE.fullmatch(location):
        return None
    if kind is None:
        return f"{quoted(location)} has the form of no market, network or meter location id."
    if kind != "melo" and (digit := check_digit(location[:-1])) != location[-1]:
        return f"The check digit of location {location} should be {digit}."
    return None


@lru_cache(maxsize=1024)
def party_fault(party: str) -> str | None:
    """A sentence about what is wrong with the id, or None."""
    scheme = party_scheme(party)
    if scheme is None:
        return f"{quoted(party)} is neither a 13-digit market partner id nor an EIC."
    if scheme in ("bdew", "dvgw"):
        digit = check_digit(party[:-1])
    else:
        from stdnum import ean  # slow to import, and most files never need it
        from stdnum.eu import eic

        digit = eic.calc_check_digit(party) if scheme == "eic" else ean.calc_check_digit(party[:-1])
    return None if digit == party[-1] else f"The check digit of market partner {party} should be {digit}."
