"""Every series that was received, one row each. Rows never change: reading decides which values hold."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Connection,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    exists,
    func,
    or_,
    select,
    text,
)

from gateway.handlers.timeseries import columns, identity
from gateway.handlers.timeseries.intervals import ALWAYS, Interval
from gateway.model.grid import step_of
from gateway.model.series import Series, SeriesMessage, Values
from gateway.store.bulk import insert_rows
from gateway.store.clients import Client
from gateway.store.ownership import Origin, addressed, seen_by
from gateway.store.schema import metadata, search_key, storable, to_ms

EVERY_REVISION = 2**62
ANY_RECEIVER = "*"
OWN_METERS = (
    "meter-"  # how `message_id` starts where the gateway worked the series out from a meter's readings
)

_NOT_UPGRADED = text("nature IS NULL")
_HAS_METER = text("meter_location IS NOT NULL")

series = Table(
    "series",
    metadata,
    Column("message_id", Text, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("dated_at", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("received_at", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),
    Column("receiver", Text),
    Column("document_id", Text),
    Column("name", Text, nullable=False),
    Column("location", Text, nullable=False),  # empty if it has none
    Column("meter_location", Text),
    Column("register", Text, nullable=False),
    Column("calculated", Boolean, nullable=False),
    Column("unit", Text),
    Column("starts", BigInteger),  # Unix seconds; a reading lasts one second; NULL if a value has no time
    Column("ends", BigInteger),
    Column("size", Integer, nullable=False),
    Column("head", LargeBinary, nullable=False),  # its message, without the values
    Column("data", LargeBinary, nullable=False),
    Column("nature", Text),  # or "mixed"; NULL in a row of release 0.1.0, until `upgrade` has seen it
    Column("version_at", BigInteger),  # DTM+293
    Column("use_case", Text),
    Column("measurement_type", Text),  # NULL where only the register is stated
    Column("resolution", Text),
    Column("void", Text),  # why it never counts: "test" or "cancelled"
    Index("series_location", "location", "ends", "starts"),
    Index("series_name", "name"),
    Index("series_meter", "meter_location", "ends", sqlite_where=_HAS_METER, postgresql_where=_HAS_METER),
    Index("series_not_upgraded", "message_id", sqlite_where=_NOT_UPGRADED, postgresql_where=_NOT_UPGRADED),
)
cancellations = Table(
    "cancellations",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("document_id", Text, primary_key=True),
    Column("message_id", Text, primary_key=True),
    Column("receiver", Text, primary_key=True),  # empty if there is none
    Column("revision", BigInteger),  # the highest that it withdraws; NULL until `upgrade` has seen it
    Column("void", Text),
)
WITHDRAWN = exists().where(
    cancellations.c.owner == series.c.owner,
    cancellations.c.document_id == series.c.document_id,
    or_(
        cancellations.c.receiver == ANY_RECEIVER,
        cancellations.c.receiver == func.coalesce(series.c.receiver, ""),
    ),
    cancellations.c.revision >= series.c.revision,
    cancellations.c.void.is_(None),
)
COUNTS = series.c.void.is_(None) & ~WITHDRAWN

_NO_VALUES = Values()


class Version(NamedTuple):
    """A row of `series`."""

    message_id: str
    number: int
    dated_at: int
    revision: int
    received_at: int
    owner: str
    receiver: str | None
    document_id: str | None
    name: str
    location: str
    meter_location: str | None
    register: str
    calculated: bool
    unit: str | None
    starts: int | None
    ends: int | None
    size: int
    head: bytes
    data: bytes
    nature: str | None
    version_at: int | None
    use_case: str | None
    measurement_type: str | None
    resolution: str | None
    void: str | None

    @property
    def key(self) -> tuple[str, int]:
        return self.message_id, self.number

    @property
    def rank(self) -> tuple[int, int, int, str, int]:
        """A sort key for lists, with the latest last.

        It does not decide which value holds; `holding` does.
        """
        return self.dated_at, self.revision, self.received_at, self.message_id, self.number

    @property
    def message(self) -> SeriesMessage:
        """The stored message with only this series, and without its values."""
        return columns.unpack_head(self.head)

    @property
    def is_dated(self) -> bool:
        """Whether a sender stated `dated_at`."""
        is_ours = self.calculated or self.message_id.startswith(OWN_METERS)
        return not is_ours and self.message.header.created is not None

    def values(self) -> Values:
        return columns.unpack(self.data)


def versions_of(
    message: SeriesMessage, origin: Origin, number: int = 0, *, calculated: bool = False
) -> list[Version]:
    """The rows for `add`, numbered from `number` within `origin.message_id`."""
    header = replace(addressed(message.header, origin), envelope=None)
    return [
        Version(
            message_id=origin.message_id,
            number=number + index,
            dated_at=to_ms(header.created) if header.created else origin.received_at,
            revision=revision_of(message, one),
            received_at=origin.received_at,
            owner=origin.owner,
            receiver=origin.receiver,
            document_id=search_key(header.id),
            name=search_key(one.name()),
            location=search_key(one.location or ""),
            meter_location=search_key(one.meter_location),
            register=identity.register_of(one, message),
            calculated=calculated,
            unit=storable(one.unit),
            starts=span[0],
            ends=span[1],
            size=len(one.values),
            head=columns.pack_head(
                replace(message, header=header, series=(replace(one, values=_NO_VALUES),))
            ),
            data=columns.pack(values),
            nature="calculated" if calculated else identity.nature_of(one, message),
            version_at=to_ms(one.version) if one.version else None,
            use_case=storable(message.use_case),
            measurement_type=None if message.use_case else one.direction,
            resolution=storable(one.resolution),
            void="cancelled" if message.is_void else None,
        )
        for index, one in enumerate(message.series)
        for values in [columns.on_grid(one.values)]
        for span in [_span(values)]
    ]


def revision_of(message: SeriesMessage, one: Series | None = None) -> int:
    stated = message.header.revision
    if stated is None and one:
        stated = one.revision
    return max(0, min(stated or 0, EVERY_REVISION))


def add(connection: Connection, versions: Sequence[Version]) -> None:
    insert_rows(connection, series, versions, skip_taken=True)


def cancel(connection: Connection, documents: Iterable[tuple[Origin, str, int]]) -> None:
    """Withdraws the document of that sender, receiver and number up to a revision, even if it comes later."""
    rows = [
        (origin.owner, search_key(number), origin.message_id, origin.receiver or "", revision, None)
        for origin, number, revision in documents
    ]
    insert_rows(connection, cancellations, rows, skip_taken=True)


def find(connection: Connection, client: Client, *conditions: ColumnElement[bool]) -> list[Version]:
    query = select(series).where(seen_by(client, series), *conditions)
    return list(map(Version._make, connection.execute(query).all()))


def values_in(connection: Connection, message_id: str) -> int:
    """How many were stored of one message."""
    return connection.scalar(select(func.sum(series.c.size)).where(series.c.message_id == message_id)) or 0


def overlapping(period: Interval) -> list[ColumnElement[bool]]:
    """Values without a time are found only where no period is asked for."""
    return [] if period == ALWAYS else [series.c.ends > period[0], series.c.starts < period[1]]


def _span(values: Values) -> tuple[int | None, int | None]:
    starts: Any = values.starts
    if starts and step_of(starts, values.ends):
        return starts[0], values.ends[-1]
    if not starts or None in starts:
        return None, None
    return min(starts), max(max(filter(None, values.ends), default=0), max(starts) + 1)
