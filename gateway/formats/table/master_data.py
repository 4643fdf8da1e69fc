"""Master data in rows: a location has as many as it has meters, tranches or assignments."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

import msgspec
from msgspec.structs import astuple, replace

from gateway.formats.json.locations import check_master_data
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.syntax import Context, Item
from gateway.model import numbers
from gateway.model.base import Record
from gateway.model.findings import Place, quoted
from gateway.model.locations import Location, LocationMessage, MeterLocation, Register


class WireRow(Record, frozen=True):
    location: Location
    registers: tuple[Register, ...] = ()


class Row(Record, frozen=True):
    location: Location
    place: Place


class WireTable(Record, frozen=True):
    rows: tuple[Any, ...] = ()


def decimal(text: str, context: Context) -> Decimal:
    """With a point or a comma; for numbers too small to have a thousands separator."""
    return numbers.parse(text.removesuffix("%").strip().replace(",", "."))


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
    groups: dict[str | None, list[Row]] = defaultdict(list)
    for row in table.rows:
        groups[row.location.location].append(row)
    if not groups:
        raise Fault("missing", "The table has no rows")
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


CODECS = {
    "location_row": Block(_read_row, shape=WireRow),
    "location_table": Block(_read_table, shape=WireTable),
}
