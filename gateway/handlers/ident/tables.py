"""MaLo-Ident in both roles: one row for each request that was sent or searched, and for each answer."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Index,
    LargeBinary,
    Row,
    Table,
    Text,
    exists,
    or_,
    select,
    true,
    tuple_,
    update,
)

from gateway.store.bulk import insert_rows
from gateway.store.clients import Client
from gateway.store.ownership import seen_by
from gateway.store.schema import metadata, search_key, storable

# As supplier: asked, received, booked. As grid operator: searched.
Stage = Literal["asked", "received", "booked", "searched"]

identifications = Table(
    "identifications",
    metadata,
    Column("id", Text, primary_key=True),
    Column("stage", Text, nullable=False),
    Column("message_id", Text, nullable=False),
    Column("received_at", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),
    Column("receiver", Text),
    Column("reference", Text),
    Column("process_id", Text),
    Column("result", Text),
    Column("location", Text),
    Column("message", LargeBinary, nullable=False),
    Column("path", LargeBinary),
    Index("identifications_reference", "reference"),
    Index("identifications_process", "process_id"),
    Index("identifications_message", "message_id"),
    Index("identifications_time", "received_at", "id"),
)


class TreeStep(msgspec.Struct, frozen=True, omit_defaults=True):
    """Of a decision tree: a question with its answer, or a comparison."""

    step: int
    answer: bool | None = None
    hits: int | None = None


class Identification(NamedTuple):
    """A row, in the order of its columns."""

    id: str
    stage: Stage
    message_id: str
    received_at: int
    owner: str  # the sender, as in `owner_of`
    receiver: str | None
    reference: str | None  # the request's transactionId; see `reference_key`
    process_id: str | None
    result: str | None  # positive, waiting, or an answer code
    location: str | None
    message: bytes  # canonical
    path: bytes | None = None  # a JSON list of `TreeStep`


class Query(NamedTuple):
    process_id: str | None = None
    reference: str | None = None
    stage: str | None = None
    result: str | None = None
    matched: bool | None = None  # applies only to answers
    before: tuple[int, str] | None = None
    limit: int = 100


_column, _request = identifications.c, identifications.alias("request")
_IS_ANSWER = _column.stage.in_(("received", "booked"))
# Asked on reading, so that it does not matter whether a request or its answer was handled first.
_MATCHED = exists().where(
    _request.c.id == _column.reference,
    _request.c.stage == "asked",
    or_(_request.c.receiver == _column.owner, _column.owner.startswith("client ")),
)


def reference_key(reference: str | None) -> str | None:
    """UUIDs are the same in either case."""
    return search_key(reference.lower()) if reference else None


def add(connection: Connection, row: Identification) -> bool:
    """False if there is one with its id already."""
    return bool(insert_rows(connection, identifications, [row], skip_taken=True))


def find(connection: Connection, name: str, stage: Stage, *, lock: bool = False) -> Identification | None:
    query = select(identifications).where(_column.id == storable(name), _column.stage == stage)
    row = connection.execute(query.with_for_update() if lock else query).first()
    return Identification(*row) if row else None


def conclude(connection: Connection, name: str, result: str, path: Sequence[TreeStep]) -> None:
    change = update(identifications).where(_column.id == name)
    connection.execute(change.values(result=result, path=msgspec.json.encode(path)))


def search(connection: Connection, client: Client, query: Query) -> Sequence[Row[Any]]:
    """Newest first; each row also has `matched`."""
    conditions = [true() if "operator" in client.scopes else seen_by(client, identifications)]
    for column, value in (
        (_column.process_id, search_key(query.process_id)),
        (_column.reference, reference_key(query.reference)),
        (_column.stage, query.stage),
        (_column.result, storable(query.result)),
    ):
        conditions += [column == value] if value else []
    if query.matched is not None:
        conditions += [_IS_ANSWER, _MATCHED if query.matched else ~_MATCHED]
    if query.before:
        conditions.append(tuple_(_column.received_at, _column.id) < query.before)
    found = select(identifications, _MATCHED.label("matched")).where(*conditions)
    return connection.execute(
        found.order_by(_column.received_at.desc(), _column.id.desc()).limit(query.limit)
    ).all()
