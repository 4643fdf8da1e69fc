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
from gateway.handlers.meter.values import LONGEST_BRIDGE_MS, QUARTER_MS, REACH, MarketValue
from gateway.handlers.timeseries import tables as series
from gateway.handlers.timeseries.tables import Version
from gateway.model import identifiers, time
from gateway.model.base import Header, Period
from gateway.model.criteria import folded
from gateway.model.groups import batched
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
    """Names a meter or a portal as a client. The colon keeps it apart from every OAuth client."""
    return f"{kind}:{number}"


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    items = [(work, transaction.content) for work in batch for transaction in work.transactions]
    for work, message in sorted(items, key=lambda item: _number(*item)):  # locks in one order
        meter, times = tables.locked(connection, _number(work, message)), []
        if isinstance(message, MeterUpdate):
            tables.add_logs(connection, meter.id, message.logs, work.entry.received_at)
            if tables.add_readings(connection, meter.id, message.readings):
                times = [reading.at for reading in message.readings]
        elif (
            isinstance(message, MeterRegistration)
            and (work.entry.received_at, work.entry.id) > meter.registered
        ):
            tables.register(connection, message, (work.entry.received_at, work.entry.id))
            meter = meter._replace(registration=message)
        _refresh(connection, work, meter, times)


def _number(work: Work, message: object) -> int:
    """A portal names the meter. A meter is known by its token."""
    return (
        message.meter if isinstance(message, MeterRegistration) else int(work.entry.client.partition(":")[2])
    )


def follow_master_data(connection: Connection, batch: Sequence[Work]) -> None:
    """New master data can link a meter that has readings already, or take its link away."""
    messages = [each.content for work in batch for each in work.transactions]
    changed = [each for one in messages if isinstance(one, LocationMessage) for each in one.locations]
    concerned = set()
    for some in batched(changed, _AT_ONCE):
        texts = (folded(number) for each in some for melo in _melos(each) for number in melo.meter_numbers)
        numbers = [int(text) for text in texts if re.fullmatch("[0-9]{1,18}", text)]
        concerned.update(tables.concerned(connection, numbers, [each.location or "" for each in some]))
    for number in sorted(concerned):
        _refresh(
            connection, max(batch, key=lambda work: work.received), tables.locked(connection, number), []
        )


def _refresh(connection: Connection, work: Work, meter: Meter, new_times: Sequence[int]) -> None:
    link = _link(connection, work.config, meter)
    if link != meter.link:
        meter = _relinked(meter, link, work.entry.received_at)
        tables.save_links(connection, meter)
        since = meter.past_links[-1][0] // _DAY_MS * _DAY_MS if meter.past_links else _CENTURY[0]
        _publish(connection, meter, since, _CENTURY[1])
    if times := [at for at in new_times if _CENTURY[0] <= at < _CENTURY[1]]:
        first, last = tables.widened(connection, meter.id, min(times), max(times), REACH)
        first = max(first, min(times) - REACH * LONGEST_BRIDGE_MS) - QUARTER_MS
        last = min(last, max(times) + REACH * LONGEST_BRIDGE_MS) + QUARTER_MS
        _publish(connection, meter, first // _DAY_MS * _DAY_MS, (last // _DAY_MS + 1) * _DAY_MS)


def _relinked(meter: Meter, link: Link | None, now: int) -> Meter:
    """The first link covers the earlier readings. A later one starts now: the old MeLo keeps its past."""
    is_first = meter.link is None and not meter.past_links
    if is_first or (link and meter.link and link.melo == meter.link.melo):
        return meter._replace(link=link)
    end = max([now, *(end for end, _ in meter.past_links)])
    return meter._replace(link=link, past_links=(*meter.past_links, (end, meter.link)))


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


def _publish(connection: Connection, meter: Meter, start: int, end: int) -> None:
    """Works whole UTC days out anew from all their readings, so the order of updates cannot matter."""
    if not (meter.link or meter.past_links):
        return
    column, name = series.series.c, f"{series.OWN_METERS}{meter.id}-"
    ours = (column.name.in_((f"{name}readings", f"{name}energy")), column.message_id.startswith(name))
    connection.execute(
        series.series.delete().where(*ours, column.starts >= start // 1000, column.starts < end // 1000)
    )
    first, last = tables.widened(connection, meter.id, start, end, REACH)
    readings = tables.between(connection, meter.id, max(first, _CENTURY[0]), min(last + 1, _CENTURY[1]))
    worked_out = (list(meter_values.register_values(readings)), list(meter_values.quarter_hours(readings)))
    for until, link in (*meter.past_links, (end, meter.link)):
        until = min(until, end)
        if link:
            for head, values in zip(_heads(meter.id, link), worked_out, strict=True):
                wanted = (value for value in values if start <= value.start * 1000 < until)
                series.add(connection, list(_days(meter.id, link, head, wanted)))
        start = max(start, until)


def _heads(meter: int, link: Link) -> tuple[Series, Series]:
    """The series of the register and of the quarter hours, without values."""
    flow, name = 2 if link.produces else 1, f"{series.OWN_METERS}{meter}"
    shared = Series(
        location=link.melo, unit="KWH", direction="generation" if link.produces else "consumption"
    )
    return (
        replace(
            shared, id=f"{name}-readings", kind="reading", product=f"1-1:{flow}.8.0", meter_number=str(meter)
        ),
        replace(shared, id=f"{name}-energy", product=f"1-1:{flow}.29.0", resolution="PT15M"),
    )


def _days(meter: int, link: Link, head: Series, values: Iterable[MarketValue]) -> Iterator[Version]:
    sender, receiver = map(identifiers.party_named, (link.sender, link.receiver))
    for _, group in groupby(values, lambda value: value.start // 86_400):
        starts, ends, quantities, qualities, details = zip(*group, strict=True)
        columns = Values(starts, ends, quantities, qualities, details if any(details) else ())
        last = ends[-1] or starts[-1]
        period = Period(time.instant(starts[0]), time.instant(last)) if head.kind == "profile" else None
        one = replace(head, values=columns, period=period)
        message = SeriesMessage(Header(None, time.instant(last), sender, receiver), (one,))
        # Other values get another id, which is what tells a cache that they changed.
        name = f"{series.OWN_METERS}{meter}-{hashlib.sha256(msgspec.json.encode(message)).hexdigest()[:20]}"
        owner = owner_of(link.sender, client_id(METER, meter))
        yield from series.versions_of(message, Origin(name, last * 1000, owner, link.receiver))


HANDLER = Handler(
    "meter",
    ("meter-update", "meter-registration"),
    handle,
    scope=SCOPE,
    follows={"locations": follow_master_data},
)
