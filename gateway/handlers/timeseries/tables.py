"""Every series that was received, one row each. Rows never change: reading decides which values hold."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec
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
    select,
    text,
)

from gateway.formats.series import flow_of
from gateway.handlers.timeseries import columns
from gateway.model import units
from gateway.model.series import Series, SeriesMessage, Values
from gateway.store.bulk import insert_rows
from gateway.store.clients import Client
from gateway.store.ownership import Origin, addressed, seen_by
from gateway.store.schema import metadata, search_key, storable, to_ms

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
    Column("head", LargeBinary, nullable=False),  # canonical JSON of its message, without the values
    Column("data", LargeBinary, nullable=False),
    Index("series_location", "location", "ends", "starts"),
    Index("series_name", "name"),
    Index("series_meter", "meter_location", "ends", sqlite_where=_HAS_METER, postgresql_where=_HAS_METER),
)
cancellations = Table(
    "cancellations",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("document_id", Text, primary_key=True),
    Column("message_id", Text, primary_key=True),
)
WITHDRAWN = exists().where(
    cancellations.c.owner == series.c.owner, cancellations.c.document_id == series.c.document_id
)

# These labels describe a series; any other tells it from its neighbours.
_REMARKS = {"meteringMethod", "businessProcess", "profileType", "meteringPointId", "productList", "remark"}
_MAIN_CHANNEL = re.compile(r"^1-(?:0|65):")
_NO_VALUES = Values()
_encode = msgspec.json.Encoder().encode
_decode_head = msgspec.json.Decoder(SeriesMessage).decode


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

    @property
    def rank(self) -> tuple[int, int, int, str, int]:
        """The higher one holds. Arrival only breaks ties, and the order of handling never counts."""
        return self.dated_at, self.revision, self.received_at, self.message_id, self.number

    @property
    def message(self) -> SeriesMessage:
        """With this one series, and no values."""
        return _decode_head(self.head)


def versions_of(
    message: SeriesMessage, origin: Origin, number: int = 0, *, calculated: bool = False
) -> list[Version]:
    """The rows for `add`, numbered from `number` within `origin.message_id`."""
    header = replace(addressed(message.header, origin), envelope=None)
    dated_at = to_ms(header.created) if header.created else origin.received_at
    revision = max(0, min(header.revision or 0, 2**62))
    return [
        Version(
            origin.message_id,
            number + index,
            dated_at,
            revision,
            origin.received_at,
            origin.owner,
            origin.receiver,
            header.id and search_key(header.id),
            search_key(one.name()),
            search_key(one.location or ""),
            one.meter_location and search_key(one.meter_location),
            register_of(one),
            calculated,
            one.unit and storable(one.unit),
            *_span(one.values),
            len(one.values),
            _encode(replace(message, header=header, series=(replace(one, values=_NO_VALUES),))),
            columns.pack(one.values),
        )
        for index, one in enumerate(message.series)
    ]


def add(connection: Connection, versions: Sequence[Version]) -> None:
    insert_rows(connection, series, versions, skip_taken=True)


def cancel(connection: Connection, documents: Iterable[tuple[Origin, str]]) -> None:
    """Withdraws the owner's document of that number, whether it has come yet or not."""
    rows = [(origin.owner, search_key(number), origin.message_id) for origin, number in documents]
    insert_rows(connection, cancellations, rows, skip_taken=True)


def find(connection: Connection, client: Client, *conditions: ColumnElement[bool]) -> list[Version]:
    query = select(series).where(seen_by(client, series), *conditions)
    return list(map(Version._make, connection.execute(query).all()))


def values_in(connection: Connection, message_id: str) -> int:
    """How many were stored of one message."""
    return connection.scalar(select(func.sum(series.c.size)).where(series.c.message_id == message_id)) or 0


def overlapping(start: int | None, end: int | None) -> list[ColumnElement[bool]]:
    after = [] if start is None else [series.c.ends > start]
    return after + ([] if end is None else [series.c.starts < end])


def register_of(one: Series) -> str:
    """What a series measures at its location, the same however the sender spelled it."""
    what = measure(one.kind, one.product, one.direction, one.unit)
    rest: list[Any] = sorted(label for label in one.labels.items() if label[0] not in _REMARKS)
    if one.kind != "profile" or not one.location:
        rest += filter(None, (one.meter_number, one.configuration_id))
    if not one.location:
        rest += filter(None, (one.balancing_group, one.area, one.id))
    if None in one.values.starts:
        rest += [one.name(), _encode((one.period, [each and each.month for each in one.values.details]))]
    return f"{what} {hashlib.sha256(ascii(rest).encode()).hexdigest()[:16]}" if rest else what


@lru_cache(maxsize=1024)
def measure(kind: Any, product: str | None, direction: Any, unit: str | None) -> str:
    """The start of a register's name: the kind, and the OBIS code in one spelling."""
    if product and units.is_obis(product):
        product = _MAIN_CHANNEL.sub("1-1:", product.partition("*")[0])
        if kind == "profile" and units.obis_meaning(product).kind == "reading":
            product = product.replace(".8.", ".29.")
    elif not product and (unit is None or units.energy_unit(unit) == "KWH"):
        product = units.obis_for(kind, direction)
    if units.obis_meaning(product).kind:
        return f"{kind} {product}"
    return search_key(f"{kind} {product or '-'}/{flow_of(direction)}/{units.energy_unit(unit) or unit}")


def _span(values: Values) -> tuple[int | None, int | None]:
    starts: Any = values.starts
    if not starts or None in starts:
        return None, None
    return min(starts), max(max(filter(None, values.ends), default=0), max(starts) + 1)
