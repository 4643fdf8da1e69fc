"""The meter portal's data: readings and log entries as they came, each once."""

import hashlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Index,
    LargeBinary,
    Table,
    Text,
    func,
    or_,
    select,
    update,
)

from gateway.model.meters import GAP_MS, LogEntry, MeterReading, MeterRegistration
from gateway.store.bulk import insert_rows
from gateway.store.schema import metadata

meters = Table(
    "meters",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("registered_at", BigInteger, nullable=False),
    Column("message_id", Text, nullable=False),
    Column("registration", LargeBinary),
    Column("link", LargeBinary),
    Column("location", Text),  # the master data that the link comes from
    Column("past_links", LargeBinary),
    Index("meters_location", "location"),
)
readings = Table(
    "meter_readings",
    metadata,
    *(
        Column(name, BigInteger, primary_key=True, autoincrement=False)
        for name in ("meter", "at", "id", "value")
    ),
    sqlite_with_rowid=False,
)
logs = Table(
    "meter_logs",
    metadata,
    Column("meter", BigInteger, primary_key=True, autoincrement=False),
    Column("digest", LargeBinary, primary_key=True),  # ids start again after every answer
    Column("received_at", BigInteger, nullable=False),
    Column("entry", LargeBinary, nullable=False),
)

_encode = msgspec.json.Encoder().encode
_READING = (readings.c.at, readings.c.id, readings.c.value)


class Link(msgspec.Struct, frozen=True):
    """Where a meter's values stand among the series, and whose they are."""

    melo: str
    produces: bool
    sender: str | None
    receiver: str | None
    location: str | None


PastLinks = tuple[tuple[int, Link | None], ...]  # in order, each with the time at which it ended


class Meter(NamedTuple):
    id: int
    registered: tuple[int, str]  # when, and by which message
    registration: MeterRegistration | None
    link: Link | None
    past_links: PastLinks


class Jump(NamedTuple):
    """Two readings in a row that are worth an alert."""

    before_at: int
    before_value: int
    at: int
    value: int


def get(connection: Connection, meter: int, *, lock: bool = False) -> Meter | None:
    query = select(meters).where(meters.c.id == meter)
    row = connection.execute(query.with_for_update() if lock else query).first()
    if row is None:
        return None
    registration = msgspec.json.decode(row.registration or b"null", type=MeterRegistration | None)
    link = msgspec.json.decode(row.link or b"null", type=Link | None)
    past_links = msgspec.json.decode(row.past_links or b"[]", type=PastLinks)
    return Meter(meter, (row.registered_at, row.message_id), registration, link, past_links)


def locked(connection: Connection, meter: int) -> Meter:
    """Locks and returns a meter's row, which is created if need be.

    Whoever changes its series holds this lock.
    """
    while (found := get(connection, meter, lock=True)) is None:
        insert_rows(connection, meters, [(meter, 0, "", None, None, None, None)], skip_taken=True)
    return found


def concerned(connection: Connection, numbers: Collection[int], locations: Collection[str]) -> list[int]:
    """The meters that have one of these ids, or are linked through one of these locations."""
    query = select(meters.c.id).where(or_(meters.c.id.in_(numbers), meters.c.location.in_(locations)))
    return list(connection.scalars(query))


def register(connection: Connection, registration: MeterRegistration, rank: tuple[int, str]) -> None:
    change = update(meters).where(meters.c.id == registration.meter)
    connection.execute(
        change.values(registered_at=rank[0], message_id=rank[1], registration=_encode(registration))
    )


def save_links(connection: Connection, meter: Meter) -> None:
    link, change = meter.link, update(meters).where(meters.c.id == meter.id)
    present = {"link": _encode(link), "location": link.location if link else None}
    connection.execute(change.values(**present, past_links=_encode(meter.past_links)))


def add_readings(connection: Connection, meter: int, new: Sequence[MeterReading]) -> int:
    """Stores readings, and returns how many were new.

    Their ids are not unique, since a reset starts them again.
    """
    return insert_rows(connection, readings, [(meter, r.at, r.id, r.value) for r in new], skip_taken=True)


def add_logs(connection: Connection, meter: int, entries: Sequence[LogEntry], received_at: int) -> None:
    rows = [(meter, hashlib.sha256(data).digest()[:16], received_at, data) for data in map(_encode, entries)]
    insert_rows(connection, logs, rows, skip_taken=True)


def between(connection: Connection, meter: int, start: int, end: int) -> list[MeterReading]:
    query = select(*_READING).where(readings.c.meter == meter, readings.c.at >= start, readings.c.at < end)
    return [MeterReading(*row) for row in connection.execute(query.order_by(*_READING)).all()]


def widened(connection: Connection, meter: int, first: int, last: int, count: int) -> tuple[int, int]:
    """The times of the readings that stand `count` places before `first` and after `last`."""
    at, own = readings.c.at, select(readings.c.at).where(readings.c.meter == meter).limit(count)
    earlier = connection.scalars(own.where(at < first).order_by(at.desc())).all()
    later = connection.scalars(own.where(at > last).order_by(at)).all()
    return min(earlier, default=first), max(later, default=last)


def jumps(connection: Connection, meter: int) -> list[Jump]:
    """Finds the alerts in the stored readings.

    They are not stored, so readings that come late close their gap.
    """
    earlier = (func.lag(column).over(order_by=_READING) for column in (readings.c.at, readings.c.value))
    labelled = (
        column.label(name) for column, name in zip(earlier, ("before_at", "before_value"), strict=True)
    )
    pairs = select(*labelled, readings.c.at, readings.c.value).where(readings.c.meter == meter).subquery()
    row = pairs.c
    odd = or_(
        row.value < row.before_value,
        row.at - row.before_at > GAP_MS,
        (row.at == row.before_at) & (row.value != row.before_value),
    )
    return [Jump(*each) for each in connection.execute(select(pairs).where(odd).order_by(row.at, row.value))]


def latest_logs(connection: Connection, meter: int, count: int) -> list[LogEntry]:
    query = (
        select(logs.c.entry).where(logs.c.meter == meter).order_by(logs.c.received_at.desc(), logs.c.entry)
    )
    return [msgspec.json.decode(data, type=LogEntry) for data in connection.scalars(query.limit(count))]
