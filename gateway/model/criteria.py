"""What a location can be found by, in a form that is the same however it was spelled.

The store indexes these terms, so a change to their form needs a migration that builds the index anew.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from gateway.model.locations import Address, Location, MarketLocation

Terms = frozenset[str]

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORD = re.compile(r"[^\W_]+")
_STREET = re.compile(r"str(?:asse)?\b")
_NUMBERED_STREET = re.compile(r"(.*[^\W\d].*?[\s.])\s*(\d+\s?[a-z]?(?:\s?[-/]\s?\d+\s?[a-z]?)?)", re.I)
_NUMBER_PART = re.compile(r"\d+|[^\W\d_]+")
_DEGREES = re.compile(r"[+-]?[0-9]{1,9}(?:[.,][0-9]{1,15})?")
_LONGEST_STREET = 200


class Criteria(NamedTuple):
    """Two locations agree in a criterion if they share one of its terms."""

    address: Terms  # street and postcode, coordinates, or parcel
    vicinity: Terms  # the same with the postcode alone
    house: Terms  # postcode, street, house number and addition
    spots: Terms  # coordinates and parcels
    name: Terms  # surname or company
    full_name: Terms
    meter: Terms
    melo: Terms
    customer: Terms

    @property
    def residents(self) -> Terms:
        """Address and name together, which is rare even where each is common."""
        return frozenset(f"{address}|{name}" for address in self.address for name in self.name)

    def has_full_address(self, other: "Criteria") -> bool:
        """Neighbours can share a parcel, so street and house number decide where both sides have them."""
        return bool(self.house & other.house if self.house and other.house else self.spots & other.spots)


def criteria_of(location: Location) -> Criteria:
    address = location.market.address or Address()
    street, house = _street_and_house(address)
    postcode = folded(address.postcode)
    spots = frozenset(_spots(location.market))
    named = [each for each in location.customers if folded(each.name)]
    meters = [number for each in location.meter_locations for number in each.meter_numbers]
    return Criteria(
        address=spots | _term("street", postcode, street),
        vicinity=spots | _term("postcode", postcode),
        house=_term("house", postcode, street, house or "-"),
        spots=spots,
        name=_terms("name", (each.name for each in named)),
        full_name=frozenset(f"{folded(each.name)},{folded(each.first_names)}" for each in named),
        meter=_terms("meter", (*location.meter_numbers, *meters)),
        melo=_terms("melo", (each.id for each in location.meter_locations)),
        customer=_terms("customer", (each.number for each in location.customers)),
    )


def folded(text: str | None) -> str:
    """Letters and digits only, without case or accents, with ß as ss and ä as ae."""
    return "".join(_WORD.findall(_plain(text or "")))


def folded_words(text: str) -> str:
    """The same for each word, with a blank between them."""
    return " ".join(_WORD.findall(_plain(text)))


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    text = unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS)
    return "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))


def _term(kind: str, *parts: str) -> Terms:
    return frozenset([":".join((kind, *parts))] if all(parts) else ())


def _terms(kind: str, texts: Iterable[str | None]) -> Terms:
    return frozenset(f"{kind}:{text}" for text in map(folded, texts) if text)


def _street_and_house(address: Address) -> tuple[str, str]:
    street, number = address.street or "", address.house_number
    if not number and len(street) < _LONGEST_STREET and (match := _NUMBERED_STREET.fullmatch(street)):
        street, number = match.groups()
    parts = _NUMBER_PART.findall(_plain(f"{number or ''} {address.addition or ''}"))
    return _street(street), ".".join(part.lstrip("0") or "0" for part in parts)


@lru_cache(maxsize=1024)
def _street(street: str) -> str:
    return folded(_STREET.sub("str", _plain(street)))


def _spots(market: MarketLocation) -> Iterator[str]:
    for parcel in market.parcels:
        if folded(parcel.district) and folded(parcel.lot):
            lot = ".".join(_NUMBER_PART.findall(_plain(f"{parcel.lot} {parcel.sub_lot or ''}")))
            yield f"parcel:{folded(parcel.district)}:{lot}"
    if point := market.coordinates:
        yield from _term("degrees", _number(point.latitude), _number(point.longitude))
        yield from _term("utm", _number(point.east), _number(point.north), folded(point.zone) or "-")
        yield from _term("gauss", _number(point.easting), _number(point.northing))


def _number(text: str | None) -> str:
    """Empty for a placeholder, which must not make two locations agree."""
    if not text or not _DEGREES.fullmatch(text):
        return ""
    number = Decimal(text.replace(",", "."))
    return f"{number.normalize():f}" if number else ""
