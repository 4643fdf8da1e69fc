"""Codecs for what describes a location, in master data and in MaLo-Ident."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Any

from msgspec.structs import astuple, replace

from gateway.mapping.codecs import COMMON, Block, Codec, Doubt, Fault, simple
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Raw
from gateway.model import identifiers, time
from gateway.model.base import Record
from gateway.model.findings import Place, Report, quoted
from gateway.model.groups import grouped
from gateway.model.locations import (
    Address,
    Balancing,
    Customer,
    Location,
    MarketLocation,
    MeterLocation,
    Parcel,
    Tranche,
)


class WireText(Record, frozen=True):
    value: str | None = None


class WireAmount(Record, frozen=True):
    value: Decimal | None = None
    unit: str = "percent"


class WireNames(Record, frozen=True):
    """A person and a company side by side."""

    surname: str | None = None
    first_names: str | None = None
    title: str | None = None
    company: str | None = None
    number: str | None = None


class WireMasterData(Record, frozen=True):
    markets: tuple[MarketLocation, ...] = ()
    rest: Location = Location()


def _location_id(kind: identifiers.LocationKind, form: str, make: Callable[[str], Any] = str) -> Codec:
    def decode(text: str) -> Any:
        if identifiers.location_kind(text) != kind:
            raise Fault("location", f"{quoted(text)} is not {form}")
        if fault := identifiers.location_fault(text):
            raise Doubt(make(str(text)), "identifier", fault)
        return make(str(text))

    gives = make if isinstance(make, type) else str
    return simple(decode, lambda value: getattr(value, "id", value), gives, f"Checks for {form}.")


def formed(pattern: str, what: str) -> Codec:
    def checked(text: str) -> str:
        if not re.fullmatch(pattern, text.upper()):
            raise ValueError(f"{quoted(text)} is not {what}")
        return text.upper()

    return simple(checked, checked, about=f"Checks for {what}.")


def _partner(text: str) -> str:
    if identifiers.party_scheme(text) in (None, "eic"):
        raise Fault("identifier", f"{quoted(text)} is not a market partner id of 13 digits")
    if fault := identifiers.party_fault(text):
        raise Doubt(str(text), "identifier", fault)
    return str(text)


def _partner_number(text: str) -> str:
    """As a JSON number, a GLN loses its leading zeros."""
    return _partner(text.zfill(13) if isinstance(text, Raw) and len(text) >= 10 else text)


def _as_number(party: str) -> str:
    if not re.fullmatch("[0-9]{13}", party):
        raise ValueError(f"the format needs a market partner id of 13 digits, not {quoted(party)}")
    return Raw(int(party))


def open_end(text: str) -> datetime | None:
    moment: datetime = COMMON["end_timestamp"].decode(text, None)  # type: ignore[arg-type]
    return moment if moment.year < time.YEARS.stop else None


def unless_blank(record: Any, context: Context) -> Any:
    """Returns None for an object of empty texts, which real senders write in place of no object."""
    return record if any(value not in (None, "", ()) for value in astuple(record)) else None


def read_address(address: Address, context: Context) -> Address | None:
    """As a JSON number, a German postcode loses its leading zero."""
    if address.country in (None, "DE") and re.fullmatch("[0-9]{4}", address.postcode or ""):
        message = "Postcodes of four digits got their leading zero back."
        context.report.warning("leading-zero", message, context.place())
        return replace(address, postcode=f"0{address.postcode}")
    return address if unless_blank(address, context) else None


def _as_list(record: Any, context: Context) -> Any:
    return unless_blank(record, context) and [record]


def first_of(entries: Sequence[Any], context: Context, what: str) -> Any:
    if len(entries) > 1:
        context.report.note(
            "left-out", f"The target holds one {what}; {len(entries) - 1} more were left out."
        )
    return entries[0] if entries else None


def _read_names(wire: WireNames, context: Context) -> list[Customer]:
    customers = []
    if wire.surname or wire.first_names or wire.title or (wire.number and not wire.company):
        customers.append(Customer(wire.surname, wire.first_names, wire.title, False, wire.number))
    if wire.company:
        customers.append(Customer(wire.company, is_company=True, number=None if customers else wire.number))
    return customers


def _write_names(customers: tuple[Customer, ...] | Customer, context: Context) -> WireNames | None:
    if isinstance(customers, Customer):  # an entry of `each`
        customers = (customers,)
    if not customers:
        return None
    person = first_of([each for each in customers if not each.is_company], context, "person") or Customer()
    company = first_of([each for each in customers if each.is_company], context, "company") or Customer()
    # A long company name continues in the field for first names.
    firm = " ".join(filter(None, (company.name, company.first_names))) or None
    if company.title:
        context.report.note("left-out", "The target has no place for the title of a company.")
    number = next((each.number for each in customers if each.number), None)
    return WireNames(person.name, person.first_names, person.title, firm, number)


def _refuse_other_documents(context: Context) -> None:
    """Most BO4E documents have `stammdaten`. Taken for master data, one would replace a stored location."""
    root = context.node
    if not context.options.live or context.options.expect or root is None or root.parent:
        return
    for node in root.unused():
        if node.parent is root and node.children:
            raise Fault(
                "unknown-document",
                f"With the member {quoted(node.name)}, this may be a message of another process. "
                "If it is master data, leave that member out, or send it to /v1/locations",
            )


def _read_master_data(wire: WireMasterData, context: Context) -> list[Location]:
    _refuse_other_documents(context)
    rest = wire.rest
    if len(wire.markets) < 2:
        locations = [replace(rest, market=next(iter(wire.markets), MarketLocation()))]
    else:
        own = grouped(rest.balancing, lambda entry: entry.location)
        if replace(rest, balancing=()) != Location() or own.keys() - {market.id for market in wire.markets}:
            raise Fault(
                "ambiguous",
                "With several market locations it is unclear which of them the other objects belong to. "
                "Send a list with one entry for each market location",
            )
        locations = [Location(market, tuple(own[market.id])) for market in wire.markets]
    for location in locations:
        check_master_data(location, context.report, context.place())
    return locations


def _write_master_data(location: Location, context: Context) -> WireMasterData:
    markets = (location.market,) if location.market.id else ()
    return WireMasterData(markets, replace(location, market=MarketLocation()))


def check_master_data(location: Location, report: Report, place: Place) -> None:
    name, market = location.location, location.market
    if name is None:
        return report.error("missing", "Master data need a market location or a network location.", place)
    dated = (*location.balancing, *market.usages, *market.grid_operators, *market.suppliers)
    if any(entry.start and entry.end and entry.end <= entry.start for entry in dated):
        report.error("interval", f"A period of {name} does not end after it starts.", place)
    if market.id:
        assumed = {
            "energy direction: that of the request": market.direction,
            "metering: conventional": market.metering,
            "choice of forecast basis: none": any(
                each.forecast_choice is not None for each in location.balancing
            ),
        }
        for assumption in (text for text, stated in assumed.items() if not stated):
            report.warning("assumed", f"A MaLo-Ident answer will have to assume the {assumption}.", place)
    periods: dict[str, list[Balancing]] = defaultdict(list)
    for entry in location.balancing:
        if entry.group:
            periods[entry.location or name].append(entry)
    if strangers := periods.keys() - {name, *(tranche.id for tranche in location.tranches)}:
        report.error("location", f"{min(strangers)} is balanced, but is no tranche of {name}.", place)
    for owner, entries in periods.items():
        entries.sort(key=lambda entry: (entry.start is not None, entry.start))
        if any(not (one.end and other.start) or one.end > other.start for one, other in pairwise(entries)):
            report.error("overlap", f"{owner} is in two balancing groups at once, or twice in one.", place)
    return None


_MALO = "an id of 11 digits"
_MELO = "a MeLo id: a country code, 11 digits and 20 capitals or digits"

CODECS = {
    "malo": _location_id("malo", _MALO),
    "melo": _location_id("melo", _MELO),
    "nelo": _location_id("nelo", "a NeLo id: E, 9 capitals or digits and a check digit"),
    "tranche_by_id": _location_id("malo", _MALO, Tranche),
    "melo_by_id": _location_id("melo", _MELO, MeterLocation),
    "technical_resource": formed("D[A-Z0-9]{9}[0-9]", "a TR id: D, 9 capitals or digits and a digit"),
    "controllable_resource": formed("C[A-Z0-9]{9}[0-9]", "an SR id: C, 9 capitals or digits and a digit"),
    "country": formed("[A-Z]{2}", "a country code like DE"),
    "partner": simple(_partner, str, about="A market partner id of 13 digits."),
    "partner_number": simple(_partner_number, _as_number, about="A market partner id as a JSON integer."),
    "open_end": simple(open_end, time.iso, datetime, "The end of a period. The year 9999 means none."),
    "unless_blank": Block(unless_blank, about="An object whose members are all empty counts as absent."),
    "address": Block(read_address, about="An address. A German postcode gets its leading zero back."),
    "only_parcel": Block(
        _as_list,
        lambda parcels, context: first_of(parcels, context, "parcel"),
        Parcel,
        about="A list of parcels, of which the format holds one.",
    ),
    "person_and_company": Block(
        _read_names, _write_names, WireNames, about="Customers as one person and one company."
    ),
    "wrapped_text": Block(
        lambda wire, _: wire.value,
        lambda text, _: WireText(text),
        WireText,
        about="A text that stands in an object, as the field `value`.",
    ),
    "percentage": Block(
        lambda wire, _: wire.value,
        lambda value, _: WireAmount(value),
        WireAmount,
        about="A share that stands in an object with its unit.",
    ),
    "master_data": Block(
        _read_master_data, _write_master_data, WireMasterData, about="Parts and checks BO4E master data."
    ),
}
