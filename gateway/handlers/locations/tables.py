"""Master data: one row for each location, and an index of all that it can be found by."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import BigInteger, Column, Connection, LargeBinary, Table, Text, bindparam, select

from gateway.model.criteria import criteria_of
from gateway.model.groups import batched
from gateway.model.locations import Flow, Location, MeterLocation
from gateway.store.bulk import Among, insert_rows, update_rows
from gateway.store.schema import metadata, storable

locations = Table(
    "locations",
    metadata,
    Column("id", Text, primary_key=True),
    Column("received_at", BigInteger, nullable=False),
    Column("message_id", Text, nullable=False),
    Column("number", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),  # canonical JSON
)
terms = Table(
    "location_terms",
    metadata,
    Column("term", BigInteger, primary_key=True, autoincrement=False),  # see `_digest`
    Column("location", Text, primary_key=True),
    sqlite_with_rowid=False,
)

_AT_ONCE = 500  # values in one IN list
_decode = msgspec.json.Decoder(Location).decode
_encode = msgspec.json.Encoder().encode
_WANTED = Among(terms.c.term, "terms")
_BY_IDS = select(locations.c.id, locations.c.data).where(Among(locations.c.id, "ids"))
_ANY = select(terms.c.location).where(_WANTED).limit(1)
_ALL = select(locations.c.id, locations.c.data).join(terms, terms.c.location == locations.c.id).where(_WANTED)


class Rank(NamedTuple):
    """Orders the versions of a location. The higher one holds, whichever is handled first."""

    received_at: int
    message_id: str
    number: int


class Assignment(NamedTuple):
    """A market location or tranche in a balancing group. A bound that is None is open."""

    location: str
    start: datetime | None
    end: datetime | None
    area: str | None
    direction: Flow | None


def get(connection: Connection, location: str) -> Location | None:
    data = connection.scalar(select(locations.c.data).where(locations.c.id == storable(location)))
    return None if data is None else _decode(data)


def get_many(connection: Connection, names: Sequence[str]) -> dict[str, Location]:
    found: dict[str, Location] = {}
    for some in batched(names, _AT_ONCE):
        rows = connection.execute(_BY_IDS, {"ids": some})
        found |= {row.id: _decode(row.data) for row in rows}
    return found


def meter_locations(connection: Connection, location: str) -> list[MeterLocation] | None:
    """The MeLos of a market or network location; None if the master data do not know it.

    A network location without a record of its own has those of the market locations behind it.
    """
    own = get(connection, location)
    found = [own] if own else having(connection, [f"nelo:{location}"])
    melos = {melo.id: melo for each in found for melo in each.meter_locations}
    return list(melos.values()) if found else None


def assignments(connection: Connection, group: str) -> list[Assignment]:
    """All that were ever in a balancing group, ordered by location."""
    return [
        Assignment(
            entry.location or each.location or "",
            entry.start,
            entry.end,
            each.market.area,
            each.market.direction,
        )
        for each in having(connection, [f"group:{group}"])
        for entry in each.balancing
        if entry.group == group
    ]


def with_tranches(connection: Connection, tranches: Iterable[str]) -> list[Location]:
    return having(connection, (f"tranche:{tranche}" for tranche in tranches))


def having(connection: Connection, wanted: Iterable[str]) -> list[Location]:
    """The locations with any of these terms, ordered by id."""
    found: dict[str, bytes] = {}
    for digests in batched(map(_digest, wanted), _AT_ONCE):
        found |= {row.id: row.data for row in connection.execute(_ALL, {"terms": digests})}
    return [_decode(found[name]) for name in sorted(found)]


def any_has(connection: Connection, wanted: Iterable[str]) -> bool:
    return any(
        connection.scalar(_ANY, {"terms": digests}) for digests in batched(map(_digest, wanted), _AT_ONCE)
    )


def save(connection: Connection, versions: Sequence[tuple[Rank, Location]]) -> None:
    """Each location replaces all that an earlier message said of it."""
    latest = {each.location or "": (rank, each) for rank, each in sorted(versions, key=lambda pair: pair[0])}
    names = sorted(latest)  # processes that lock in the same order cannot deadlock
    for some in batched(names, _AT_ONCE):
        _save(connection, {name: latest[name] for name in some})


def _save(connection: Connection, new: dict[str, tuple[Rank, Location]]) -> None:
    rows = {name: (*rank, _encode(location)) for name, (rank, location) in new.items()}
    stored = insert_rows(connection, locations, [(name, *row) for name, row in rows.items()], skip_taken=True)
    if stored < len(rows):
        query = select(locations).where(locations.c.id.in_(rows)).order_by(locations.c.id).with_for_update()
        outdated = {}
        for name, *rank, data in connection.execute(query).all():
            if Rank(*rank) > new[name][0]:
                del new[name]
            elif Rank(*rank) < new[name][0]:
                outdated[name] = _decode(data)
        changes = [(*rows[name], name) for name in outdated]
        update_rows(connection, locations, (*Rank._fields, "data"), changes)
        gone = [
            {"gone": term, "name": name}
            for name, old in outdated.items()
            for term in _digests(old) - _digests(new[name][1])
        ]
        if gone:
            stale = (terms.c.term == bindparam("gone"), terms.c.location == bindparam("name"))
            connection.execute(terms.delete().where(*stale), gone)
    index = sorted((term, name) for name, (_, location) in new.items() for term in _digests(location))
    insert_rows(connection, terms, index, skip_taken=True)


def _digests(location: Location) -> set[int]:
    found = [
        *(f"nelo:{each.id}" for each in location.network_locations),
        *(f"tranche:{each.id}" for each in location.tranches),
        *(f"group:{each.group}" for each in location.balancing if each.group),
    ]
    if location.market.id:  # only a market location can be identified
        own = criteria_of(location)
        found += own.address | own.house | own.name | own.residents | own.meter | own.melo | own.customer
    return set(map(_digest, found))


def _digest(term: str) -> int:
    """Eight bytes keep the index small, whatever the length of a name."""
    return int.from_bytes(hashlib.blake2b(term.encode(errors="replace"), digest_size=8).digest(), signed=True)
