"""Master data in rows: a location has as many as it has meters, tranches or assignments."""

import re
from itertools import zip_longest
from typing import Any

import msgspec
from msgspec.structs import astuple, replace

from gateway.formats.json.locations import check_master_data
from gateway.mapping.codecs import Block, Doubt, Fault, simple
from gateway.mapping.left_out import report_left_out
from gateway.mapping.syntax import Context, Item
from gateway.model.base import Record
from gateway.model.findings import Leftover, Place, quoted
from gateway.model.groups import grouped
from gateway.model.locations import Location, LocationMessage, MarketLocation, MeterLocation, Register

_DATE_OR_TIME = re.compile(
    r"\d\d?[./]\d\d?[./]\d{4}(?: .*)?|\d{4}-\d\d-\d\d(?: .*)?|\d\d?:\d\d(?::\d\d)?(?: [AP]M)?"
)
_TIME = re.compile(r"(?:\d\d?[./]){0,2}20\d\d(?:-\d\d.*)?|\d\d?[./]\d\d?[./]\d\d|\d\d?:\d\d.*")
_AMOUNT = re.compile(r"-?\d[\d.,]*")
_MARKET_LISTS = (
    "usages",
    "grid_operators",
    "metering_operators",
    "transmission_operators",
    "suppliers",
    "parcels",
)


class WireRow(Record, frozen=True):
    location: Location
    registers: tuple[Register, ...] = ()


class Row(Record, frozen=True):
    location: Location
    place: Place


class WireTable(Record, frozen=True):
    rows: tuple[Any, ...] = ()


def _postcode(text: str) -> str:
    if re.fullmatch("[0-9]{4}", text):
        raise Doubt("0" + text, "leading-zero", "Postcodes of four digits got their leading zero back.")
    if not re.fullmatch("[0-9]{5}", text) and re.fullmatch("[0-9.,]+", text):
        raise Fault("invalid-value", f"{quoted(text)} is no postcode. Format the column as text")
    return text


def _not_a_date(text: str) -> str:
    """A spreadsheet takes 3-5 and 12/3 for dates, and 3 a for three in the morning."""
    if _DATE_OR_TIME.fullmatch(text):
        cause = f"The spreadsheet has made the date or time {quoted(text)} of this entry"
        raise Fault("spreadsheet-date", f"{cause}. Format the column as text, and enter it again")
    return text


def _house_number(text: str) -> str:
    if re.fullmatch("[34][0-9]{4}", text):
        cause = f"The house number {text} looks like a date that a spreadsheet shows as a count of days."
        raise Doubt(text, "spreadsheet-date", cause)
    return _not_a_date(text)


def _read_row(row: WireRow, context: Context) -> Row:
    location = row.location
    if not location.location:
        raise Fault("missing", "The line names no market location and no network location")
    if row.registers and not location.meter_locations:
        raise Fault("missing", "The line has a register, but no meter location")
    if location.meter_locations:
        melo: MeterLocation = replace(
            location.meter_locations[0], meter_numbers=location.meter_numbers, registers=row.registers
        )
        location = replace(location, meter_locations=(melo,), meter_numbers=())
    return Row(location, context.place())


def _read_table(table: WireTable, context: Context) -> LocationMessage:
    groups = grouped(table.rows, lambda row: row.location.location)
    if not groups:
        raise Fault("missing", "The table has no rows")
    unknown = [column for column in context.report.leftovers if not column.says_nothing]
    if unknown and (sign := _sign_of_values(list(groups.values()), unknown)):
        raise Fault("unknown-document", f"{sign}. Values need a mapping")
    locations = []
    for name, (first, *others) in groups.items():
        location = first.location
        for row in others:
            try:
                location = _merged(location, row.location)
            except ValueError as error:
                context.report.error("repeated", f"The lines of {name} disagree: {error}.", row.place)
        check_master_data(location, context.report, first.place)
        locations.append(location)
    context.items += [Item({}, [location]) for location in locations]
    return LocationMessage(locations=tuple(locations))


def _sign_of_values(groups: list[list[Row]], unknown: list[Leftover]) -> str | None:
    """Says why a table seems to hold values. Taken for master data, it would replace the stored locations."""
    stated = [[row.location for row in rows] for rows in groups]
    if all(one.is_bare for lines in stated for one in lines):
        return "Beside the id, no column holds master data"
    naming = [lines for lines in stated if all(map(_only_names_a_series, lines))]
    if any(len(set(lines)) < len(lines) for lines in naming):
        return "The lines of a location differ only in unknown columns, as values do"
    if len(naming) == len(stated) and _hold_times_and_amounts(unknown):
        return "The unknown columns hold times and amounts"
    return None


def _only_names_a_series(line: Location) -> bool:
    market = replace(line.market, direction=None)
    return replace(line, market=market, meter_locations=(), meter_numbers=()).is_bare


def _hold_times_and_amounts(columns: list[Leftover]) -> bool:
    """The times may be a column of their own, or the headings of the amounts."""
    firsts = [(column.name.strip(), column.text.split()[0]) for column in columns]
    amounts = {
        heading for heading, cell in firsts if _AMOUNT.fullmatch(cell) and not _DATE_OR_TIME.fullmatch(cell)
    }
    timed = {heading for heading, cell in firsts if _TIME.fullmatch(cell)}
    return any(_TIME.fullmatch(heading) or timed - {heading} for heading in amounts)


def _merged(first: Any, second: Any) -> Any:
    if first is None or second is None or first == second:
        return second if first is None else first
    if isinstance(first, tuple):
        entries = {getattr(entry, "id", entry): entry for entry in first}
        for entry in second:
            key = getattr(entry, "id", entry)
            entries[key] = _merged(entries.get(key), entry)
        return tuple(entries.values())
    if isinstance(first, msgspec.Struct):
        names = first.__struct_fields__
        return replace(first, **dict(zip(names, map(_merged, astuple(first), astuple(second)), strict=True)))
    raise ValueError(f"{quoted(first)} and {quoted(second)}")


def _write_table(message: LocationMessage, context: Context) -> WireTable:
    return WireTable(message.locations)


def _write_rows(location: Location, context: Context) -> list[WireRow]:
    """The first line has all that a location has once. Of each list, a line has one entry."""
    market = location.market
    if any(melo.metering_operators for melo in location.meter_locations):
        report_left_out("metering operators of a meter location", True, context.report)
    balanced = {entry.location for entry in location.balancing}
    by_id = {tranche.id: tranche for tranche in location.tranches}
    # A balancing group is that of the tranche in its line.
    shares: list[tuple[Any, Any]] = [(entry, by_id.get(entry.location or "")) for entry in location.balancing]
    shares += [(None, tranche) for tranche in location.tranches if tranche.id not in balanced]
    # Likewise, a meter and a register are those of the meter location in their line.
    meters: list[tuple[Any, Any, Any]] = [
        (MeterLocation(melo.id), number, register)
        for melo in location.meter_locations
        for number, register in zip_longest(melo.meter_numbers or [None], melo.registers)
    ]
    meters += [(None, number, None) for number in location.meter_numbers]
    lists = [getattr(market, name) for name in _MARKET_LISTS]
    rows = []
    lists += [shares, meters, location.customers, location.network_locations]
    for line in range(max(1, *map(len, lists))):
        entry, tranche = shares[line] if line < len(shares) else (None, None)
        melo, number, register = meters[line] if line < len(meters) else (None, None, None)
        if entry and entry.location == market.id:
            entry = replace(entry, location=None)
        own = {name: getattr(market, name)[line : line + 1] for name in _MARKET_LISTS}
        networks = location.network_locations[line : line + 1]
        part = replace(
            location if line == 0 else Location(),
            market=replace(market if line == 0 else MarketLocation(market.id), **own),
            balancing=_listed(entry),
            tranches=_listed(tranche),
            meter_locations=_listed(melo),
            meter_numbers=_listed(number),
            customers=location.customers[line : line + 1],
            network_locations=networks if market.id else location.network_locations[:1],
        )
        rows.append(WireRow(part, _listed(register)))
    if not market.id and len(location.network_locations) > 1:
        raise ValueError("A line without a market location holds one network location")
    return rows


def _listed(entry: Any) -> tuple[Any, ...]:
    return () if entry is None else (entry,)


CODECS = {
    "location_row": Block(_read_row, _write_rows, WireRow, about="One line of a location's master data."),
    "location_table": Block(_read_table, _write_table, WireTable, about="Joins the lines of each location."),
    "postcode": simple(_postcode, str, about="A German postcode, which gets a lost leading zero back."),
    "not_a_date": simple(_not_a_date, str, about="Text that a spreadsheet must not have made a date of."),
    "table_house_number": simple(_house_number, str, about="`not_a_date` for a house number."),
}
