"""Documents on their way to a partner, stored as the bytes that the partner gets."""

from collections.abc import Sequence
from typing import Any

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Index,
    LargeBinary,
    Row,
    Table,
    Text,
    insert,
    select,
    update,
)

from gateway.store.clients import Client, visible_to
from gateway.store.schema import metadata, now_ms

deliveries = Table(
    "deliveries",
    metadata,
    Column("id", Text, primary_key=True),
    Column("message_id", Text, nullable=False),  # the message that caused it
    Column("created_at", BigInteger, nullable=False),
    Column("sender", Text),
    Column("receiver", Text),
    Column("client", Text),  # who gets it, where no party is known
    Column("kind", Text, nullable=False),
    Column("format", Text, nullable=False),
    Column("media_type", Text, nullable=False),
    Column("reference_id", Text),  # the guideline's referenceId
    Column("transport", Text, nullable=False),
    Column("state", Text, nullable=False),  # waiting or delivered
    Column("delivered_at", BigInteger),
    Column("body", LargeBinary, nullable=False),
    Index("deliveries_waiting", "transport", "state", "created_at"),
    Index("deliveries_message", "message_id"),
)

_WITHOUT_BODY = [column for column in deliveries.c if column.name != "body"]


class Outgoing(msgspec.Struct, frozen=True, kw_only=True):
    id: str
    message_id: str
    created_at: int
    sender: str | None
    receiver: str | None
    client: str | None
    kind: str
    format: str
    media_type: str
    reference_id: str | None
    transport: str
    body: bytes


def add(connection: Connection, documents: Sequence[Outgoing]) -> None:
    if documents:
        rows = [msgspec.structs.asdict(document) for document in documents]
        connection.execute(insert(deliveries).values(state="waiting"), rows)


def of_message(connection: Connection, client: Client, message_id: str) -> Sequence[Row[Any]]:
    seen = visible_to(client, deliveries.c.sender, deliveries.c.receiver, owner=deliveries.c.client)
    query = select(deliveries).where(deliveries.c.message_id == message_id, seen)
    return connection.execute(query.order_by(deliveries.c.created_at, deliveries.c.id)).all()


def mailbox(connection: Connection, client: Client, limit: int) -> Sequence[Row[Any]]:
    query = select(*_WITHOUT_BODY).where(_in_mailbox(client), deliveries.c.state == "waiting")
    return connection.execute(query.order_by(deliveries.c.created_at, deliveries.c.id).limit(limit)).all()


def mailbox_entry(connection: Connection, client: Client, delivery_id: str) -> Row[Any] | None:
    return connection.execute(select(deliveries).where(_waiting(client, delivery_id))).first()


def confirm(connection: Connection, client: Client, delivery_id: str) -> bool:
    change = update(deliveries).values(state="delivered", delivered_at=now_ms())
    return connection.execute(change.where(_waiting(client, delivery_id))).rowcount > 0


def _in_mailbox(client: Client) -> ColumnElement[bool]:
    mine = visible_to(client, deliveries.c.receiver, owner=deliveries.c.client)
    return (deliveries.c.transport == "mailbox") & mine


def _waiting(client: Client, delivery_id: str) -> ColumnElement[bool]:
    return (deliveries.c.id == delivery_id) & (deliveries.c.state == "waiting") & _in_mailbox(client)
