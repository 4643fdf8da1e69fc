"""Stored series as a reader asks for them: in pages, or by id."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, select

from gateway.handlers.timeseries import precedence
from gateway.handlers.timeseries.precedence import Share, grouped
from gateway.handlers.timeseries.tables import WITHDRAWN, Version, find, overlapping, series
from gateway.model import units
from gateway.model.series import SeriesMessage
from gateway.store.clients import Client
from gateway.store.ownership import seen_by
from gateway.store.schema import search_key

PAGE_VALUES = 500_000  # a page ends early once it holds so many
COUNTED_VALUES = 2_000_000  # beyond these, a query is not read to its end just to count it
_LOCATIONS_AT_ONCE = 16

Position = tuple[str, int, str, str, int]  # location, start, name, and the key of a row


class Query(msgspec.Struct, frozen=True, kw_only=True):
    location: str | None = None
    meter_location: str | None = None
    sender: str | None = None
    direction: str | None = None  # or "calculated"
    resolution: str | None = None
    kind: str | None = None
    start: int | None = None
    end: int | None = None
    after: Position | None = None
    size: int = 100


class Listed(NamedTuple):
    """What holds of the versions that one sender gave one name."""

    shares: list[Share]

    @property
    def latest(self) -> Version:
        return max((share.version for share in self.shares), key=attrgetter("rank"))

    @property
    def position(self) -> Position:
        last, start = self.latest, min(share.version.starts or 0 for share in self.shares)
        return last.location, start, last.name, last.message_id, last.number

    def message(self, start: int | None = None, end: int | None = None) -> SeriesMessage:
        latest = self.latest
        message = latest.message
        parts = [(share.values(start, end), share.version) for share in self.shares]
        unit = latest.unit
        if len({version.unit for _, version in parts}) > 1:
            unit = units.energy_unit(unit)
        values = precedence.joined([precedence.in_unit(part, version, unit) for part, version in parts])
        one = replace(message.series[0], values=values, unit=unit)
        if len(parts) > 1 or len(values) < latest.size:
            alike = {version.message.series[0].resolution for _, version in parts} == {one.resolution}
            name = one.id or latest.name  # it is made of the values, and must not change with them
            one = replace(one, id=name, period=None, resolution=one.resolution if alike else None)
        return replace(message, series=(one,))


class Page(NamedTuple):
    entries: list[Listed]
    more: bool
    total: int | None  # from `Query.after` on; None where there is too much to count


def page(connection: Connection, client: Client, query: Query) -> Page:
    entries: list[Listed] = []
    total = held = passed = 0
    for entry in _matches(connection, client, query):
        size = sum(share.version.size for share in entry.shares)
        total += 1
        if len(entries) < query.size and held < PAGE_VALUES:
            entries.append(entry)
            held += size
        elif query.after or (passed := passed + max(size, 100)) > COUNTED_VALUES:
            return Page(entries, True, None)
    return Page(entries, total > len(entries), total)


def _matches(connection: Connection, client: Client, query: Query) -> Iterator[Listed]:
    for location, versions in _by_location(connection, client, query):
        entries = [
            entry
            for own in grouped(versions, attrgetter("owner")).values()
            for register in precedence.registers(location, own)
            for entry in _by_name(precedence.resolve(register))
            if _is_wanted(entry, query)
        ]
        for entry in sorted(entries, key=attrgetter("position")):
            # Locations are in the database's order, which need not be Python's.
            if not query.after or entry.position > query.after or _is_later(location, query):
                yield entry


def _is_later(location: str, query: Query) -> bool:
    return not (query.meter_location or query.location) and location != (query.after or ("",))[0]


def _by_name(shares: list[Share]) -> Iterator[Listed]:
    reach: dict[tuple[str, str], int] = {}

    def key(share: Share) -> tuple[str, str | None, int | None]:
        version, unit = share.version, share.version.unit
        is_energy = unit in units.UNITS and units.UNITS[unit][0] == units.energy_unit(unit)
        peers = (version.message_id, version.name)
        clashes = peers in reach and (version.starts is None or version.starts < reach[peers])
        reach[peers] = max(reach.get(peers, version.ends or 0), version.ends or 0)
        # Power may not convert exactly, and what one message says twice cannot be joined.
        return (
            version.name,
            units.energy_unit(unit) if is_energy else unit,
            version.number if clashes else None,
        )

    ordered = sorted(shares, key=lambda share: (share.version.starts or 0, share.version.number))
    return map(Listed, grouped(ordered, key).values())


def _by_location(connection: Connection, client: Client, query: Query) -> Iterator[tuple[str, list[Version]]]:
    column, conditions = series.c, [~WITHDRAWN, *overlapping(query.start, query.end)]
    if query.sender:
        conditions.append(column.owner == search_key(query.sender))
    if query.meter_location:
        meter = search_key(query.meter_location)
        at_meter = (column.location == meter) | (column.meter_location == meter)
        found = find(connection, client, at_meter, *conditions)
        wanted = query.location and (search_key(query.location), meter)
        yield meter, [version for version in found if not wanted or version.location in wanted]
        return
    if query.location:
        location = search_key(query.location)
        yield location, find(connection, client, column.location == location, *conditions)
        return
    beyond: ColumnElement[bool] = column.location >= (search_key(query.after[0]) if query.after else "")
    names = select(column.location).distinct().where(seen_by(client, series), *conditions)
    names = names.order_by(column.location).limit(_LOCATIONS_AT_ONCE)
    while locations := connection.scalars(names.where(beyond)).all():
        found = find(connection, client, column.location.in_(locations), *conditions)
        by_location = grouped(found, attrgetter("location"))
        yield from ((location, by_location[location]) for location in locations)
        beyond = column.location > locations[-1]


def _is_wanted(entry: Listed, query: Query) -> bool:
    if query.direction or query.resolution or query.kind:
        latest = entry.latest
        one = latest.message.series[0]
        direction = "calculated" if latest.calculated else one.direction
        asked = ((query.direction, direction), (query.resolution, one.resolution), (query.kind, one.kind))
        if any(wanted not in (None, found) for wanted, found in asked):
            return False
    start, end = query.start, query.end
    return any(share.lies_within(start, end) or share.values(start, end) for share in entry.shares)


class Named(NamedTuple):
    """Everything that one sender sent under one id."""

    versions: list[Version]  # the latest first
    withdrawn: set[tuple[str, int]]  # message id and number
    other_senders: list[str]

    @property
    def entry(self) -> Listed | None:
        """Its values, whatever series with other ids say; None if all were withdrawn."""
        shares = next(self._registers(), None)
        if shares is None:
            return None
        entries = list(_by_name(shares))
        if len(entries) > 1 and _can_join(shares):  # power, corrected in energy or the other way round
            return Listed(shares)
        return max(entries, key=lambda entry: entry.latest.rank)

    def beside(self, entry: Listed) -> int:
        """How many further values hold under this id: of other locations or registers, or said twice."""
        held = sum(share.size for shares in self._registers() for share in shares)
        return held - sum(share.size for share in entry.shares)

    def _registers(self) -> Iterator[list[Share]]:
        """That of the latest version first."""
        standing = (version for version in self.versions if version[:2] not in self.withdrawn)
        for own in grouped(standing, attrgetter("location", "register", "calculated")).values():
            yield from map(precedence.resolve, precedence.registers(own[0].location, own))


def _can_join(shares: list[Share]) -> bool:
    try:
        values = Listed(shares).message().series[0].values
    except ValueError:
        return False
    return all(
        end and start and end <= start for end, start in zip(values.ends, values.starts[1:], strict=False)
    )


def named(connection: Connection, client: Client, name: str, sender: str | None = None) -> Named:
    conditions = [series.c.name == search_key(name)]
    conditions += [series.c.owner == search_key(sender)] if sender else []
    versions, others = precedence.of_one_sender(client, find(connection, client, *conditions))
    withdrawn = {version[:2] for version in find(connection, client, WITHDRAWN, *conditions)}
    return Named(sorted(versions, key=attrgetter("rank"), reverse=True), withdrawn, others)


def superseded(connection: Connection, client: Client, entry: Listed) -> int:
    """How many of its values its sender has since replaced under other ids."""
    latest, column = entry.latest, series.c
    if latest.starts is None:
        return 0
    start = min(share.version.starts or 0 for share in entry.shares)
    end = max(share.version.ends or 0 for share in entry.shares)
    conditions = (column.location == latest.location, column.owner == latest.owner, ~WITHDRAWN)
    rivals = find(
        connection, client, column.register == latest.register, *conditions, *overlapping(start, end)
    )
    register = next(
        (each for each in precedence.registers(latest.location, rivals) if latest in each), [latest]
    )
    left = [each for each in precedence.resolve(register) if each.version.name == latest.name]
    return max(0, sum(share.size for share in entry.shares) - sum(share.size for share in left))
