"""Stores what meters and portals send, and keeps the series of a linked meter in step with its readings."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.handlers.locations import tables as locations
from gateway.handlers.meter import tables
from gateway.handlers.meter import values as meter_values
from gateway.handlers.meter.tables import Link, Meter
from gateway.handlers.meter.values import LONGEST_BRIDGE_MS, QUARTER_MS, REACH, Value
from gateway.handlers.timeseries import tables as series
from gateway.handlers.timeseries.tables import Version
from gateway.model import identifiers, time
from gateway.model.base import Header, Party, Period
from gateway.model.criteria import folded
from gateway.model.locations import Location, LocationMessage, MeterLocation, Role
from gateway.model.meters import MeterRegistration, MeterUpdate
from gateway.model.series import Series, SeriesMessage, Values
from gateway.pipeline.handler import Handler, Work
from gateway.store.ownership import Origin, owner_of

SCOPE = "meters"  # only the portal's own tokens have it
METER, PORTAL = "stromzaehler", "kundenportal"

_DAY_MS = 86_400_000
_CENTURY = (946_684_800_000, 4_102_444_800_000)  # 2000 to 2099; any other time is a clock that was never set
_AT_ONCE = 500


def client_id(kind: str, number: int) -> str:
    """No OAuth client can have a colon in its id."""
    return f"{kind}:{number}"


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    items = [(work, transaction.content) for work in batch for transaction in work.transactions]
    numbered = [
        (
            each.meter if isinstance(each, MeterRegistration) else int(work.entry.client.partition(":")[2]),
            work,
            each,
        )
        for work, each in items
    ]
    for number, work, message in sorted(numbered, key=lambda item: item[0]):  # locks in one order
        meter, times = tables.locked(connection, number), []
        if isinstance(message, MeterUpdate):
            tables.add_logs(connection, number, message.logs, work.entry.received_at)
            if tables.add_readings(connection, number, message.readings):
                times = [reading.at for reading in message.readings]
        elif isinstance(message, MeterRegistration):
            rank = (work.entry.received_at, work.entry.id)
            if rank > meter.registered:
                tables.register(connection, message, rank)
                meter = meter._replace(registration=message)
        _refresh(connection, work.config, meter, times)


def follow_master_data(connection: Connection, batch: Sequence[Work]) -> None:
    """New master data can link a meter that has readings already, or take its link away."""
    messages = [each.content for work in batch for each in work.transactions]
    changed = [each for one in messages if isinstance(one, LocationMessage) for each in one.locations]
    concerned = set()
    for start in range(0, len(changed), _AT_ONCE):
        some = changed[start : start + _AT_ONCE]
        texts = (folded(number) for each in some for melo in _melos(each) for number in melo.meter_numbers)
        numbers = [int(text) for text in texts if re.fullmatch("[0-9]{1,18}", text)]
        concerned.update(tables.concerned(connection, numbers, [each.location or "" for each in some]))
    for number in sorted(concerned):
        _refresh(connection, batch[0].config, tables.locked(connection, number), [])


def _refresh(connection: Connection, config: Config, meter: Meter, new_times: Sequence[int]) -> None:
    link = _link(connection, config, meter)
    if link != meter.link:
        tables.set_link(connection, meter.id, link)
        _publish(connection, meter.id, link, *_CENTURY)
    elif link and (times := [at for at in new_times if _CENTURY[0] <= at < _CENTURY[1]]):
        first, last = tables.widened(connection, meter.id, min(times), max(times), REACH)
        first = max(first, min(times) - REACH * LONGEST_BRIDGE_MS) - QUARTER_MS
        last = min(last, max(times) + REACH * LONGEST_BRIDGE_MS) + QUARTER_MS
        _publish(connection, meter.id, link, first // _DAY_MS * _DAY_MS, (last // _DAY_MS + 1) * _DAY_MS)


def _melos(location: Location) -> tuple[MeterLocation, ...]:
    """A location with one MeLo may list its meters apart from it."""
    melos = location.meter_locations
    if len(melos) == 1 and location.meter_numbers:
        return (replace(melos[0], meter_numbers=melos[0].meter_numbers + location.meter_numbers),)
    return melos


def _link(connection: Connection, config: Config, meter: Meter) -> Link | None:
    """The one MeLo that has the meter's id as a meter number; else the MeLo of its registration."""
    found = [
        (location, melo)
        for location in locations.having(connection, [f"meter:{meter.id}"])
        for melo in _melos(location)
        if str(meter.id) in map(folded, melo.meter_numbers)
    ]
    ours = next(iter(config.parties), None)
    if not found:
        registered = meter.registration and meter.registration.location
        return Link(registered, False, ours, ours, None) if registered else None
    if len({melo.id for _, melo in found}) > 1:
        return None
    (location, melo), market = found[0], found[0][0].market
    sender = ours or _last(melo.metering_operators) or _last(market.metering_operators)
    produces = all(each.market.direction == "production" for each, _ in found)
    return Link(melo.id, produces, sender, _last(market.grid_operators) or ours, location.location)


def _last(roles: Sequence[Role]) -> str | None:
    return max(roles, key=lambda role: (role.start is not None, role.start)).party if roles else None


def _publish(connection: Connection, meter: int, link: Link | None, start: int, end: int) -> None:
    """Works whole UTC days out anew from all their readings, so the order of updates cannot matter."""
    names = (f"meter-{meter}-readings", f"meter-{meter}-energy")
    column, window = series.series.c, range(start // 1000, end // 1000)
    ours = (column.name.in_(names), column.message_id.startswith(f"meter-{meter}-"))
    connection.execute(
        series.series.delete().where(*ours, column.starts >= window.start, column.starts < window.stop)
    )
    if link is None:
        return
    first, last = tables.widened(connection, meter, start, end, REACH)
    readings = tables.between(connection, meter, max(first, _CENTURY[0]), min(last + 1, _CENTURY[1]))
    flow = 2 if link.produces else 1
    shared = Series(
        location=link.melo, unit="KWH", direction="generation" if link.produces else "consumption"
    )
    register = replace(
        shared, id=names[0], kind="reading", product=f"1-1:{flow}.8.0", meter_number=str(meter)
    )
    energy = replace(shared, id=names[1], product=f"1-1:{flow}.29.0", resolution="PT15M")
    for head, values in ((register, meter_values.register_values), (energy, meter_values.quarter_hours)):
        wanted = (value for value in values(readings) if value.start in window)
        series.add(connection, list(_days(meter, link, head, wanted)))


def _days(meter: int, link: Link, head: Series, values: Iterable[Value]) -> Iterator[Version]:
    sender, receiver = (
        Party(name, identifiers.party_scheme(name)) if name else None for name in (link.sender, link.receiver)
    )
    for _, group in groupby(values, lambda value: value.start // 86_400):
        starts, ends, quantities, qualities, details = zip(*group, strict=True)
        columns = Values(starts, ends, quantities, qualities, details if any(details) else ())
        last = ends[-1] or starts[-1]
        period = Period(time.instant(starts[0]), time.instant(last)) if head.kind == "profile" else None
        one = replace(head, values=columns, period=period)
        message = SeriesMessage(Header(None, time.instant(last), sender, receiver), (one,))
        # Other values get another id, which is what tells a cache that they changed.
        name = f"meter-{meter}-{hashlib.sha256(msgspec.json.encode(message)).hexdigest()[:20]}"
        owner = owner_of(link.sender, client_id(METER, meter))
        yield from series.versions_of(message, Origin(name, last * 1000, owner, link.receiver))


HANDLER = Handler(
    "meter",
    ("meter-update", "meter-registration"),
    handle,
    scope=SCOPE,
    follows={"locations": follow_master_data},
)
