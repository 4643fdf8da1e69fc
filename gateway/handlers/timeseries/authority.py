"""Who meters or operates a location, by the master data."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from gateway.handlers.locations import tables as locations
from gateway.handlers.timeseries.intervals import ALWAYS
from gateway.handlers.timeseries.offers import Authority, Role
from gateway.model import locations as master_data
from gateway.model.criteria import folded
from gateway.model.locations import Location, MeterLocation, Resource
from gateway.model.time import seconds
from gateway.store.clients import Client

# The ranks of the roles. The gateway's own parties come after these.
_METERS_IT, _METERS_A_NEIGHBOUR, _OPERATES_THE_GRID = range(3)


class Viewer(NamedTuple):
    """The reader for whom the values that hold are chosen."""

    client: Client  # only what it may read takes part
    own_parties: Sequence[str] = ()  # the gateway's
    sent_by: str | None = None  # asks for one sender's data, whatever its role


def authorities(connection: Connection, viewer: Viewer, names: Collection[str]) -> dict[str, Authority]:
    """For those of the market locations, MeLos, tranches and network locations that have known roles."""
    if viewer.sent_by:
        return {}
    wanted = sorted(filter(None, set(names)))
    known = {name: [location] for name, location in locations.get_many(connection, wanted).items()}
    parts = {name for name in wanted if name not in known}
    terms = [term for name in parts for term in (f"melo:{folded(name)}", f"tranche:{name}", f"nelo:{name}")]
    for location in locations.having(connection, terms):
        ids = {each.id for each in _metered_parts(location)} | {each.id for each in location.tranches}
        for name in ids & parts:
            known.setdefault(name, []).append(location)
    roles = {name: [role for each in found for role in _roles(name, each)] for name, found in known.items()}
    return {name: Authority(named, viewer.own_parties) for name, named in roles.items() if named}


def _metered_parts(location: Location) -> list[MeterLocation | Resource]:
    return [*location.meter_locations, *location.network_locations]


def _roles(name: str, location: Location) -> Iterator[Role]:
    """Of `name`, which is the location itself or a part of it."""
    market = location.market
    parts = [each for each in _metered_parts(location) if each.id == name]
    if parts:
        first = [role for part in parts for role in part.metering_operators]
        second = list(market.metering_operators)
    else:
        first = list(market.metering_operators)
        second = [role for melo in location.meter_locations for role in melo.metering_operators]
    yield from _ranked(first, _METERS_IT)
    yield from _ranked(second, _METERS_A_NEIGHBOUR)
    yield from _ranked(market.grid_operators, _OPERATES_THE_GRID)


def _ranked(roles: Sequence[master_data.Role], rank: int) -> Iterator[Role]:
    for role in roles:
        start = seconds(role.start) if role.start else ALWAYS[0]
        yield Role(role.party, rank, start, seconds(role.end) if role.end else ALWAYS[1])
