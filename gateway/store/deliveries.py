"""Documents on their way to a partner, stored as the bytes that the partner gets."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Index,
    Integer,
    LargeBinary,
    Row,
    Table,
    Text,
    case,
    delete,
    func,
    insert,
    select,
    text,
    update,
)

from gateway.store.clients import Client, visible_to
from gateway.store.schema import metadata, now_ms

_DUE = text("due_at IS NOT NULL")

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
    Column("state", Text, nullable=False),  # held (until its message is handled), waiting, delivered or dead
    Column("delivered_at", BigInteger),
    Column("body", LargeBinary, nullable=False),
    Column("reference", Text),  # what an acknowledgement quotes: the interchange's, else the document's id
    Column("transaction_id", Text),  # of the first call
    Column("path", Text),  # below a webhook's URL, with the query; by default it follows from the kind
    Column("cause", Text),  # of the last failed attempt
    Column("due_at", BigInteger),  # set while it waits for a webhook or folder; also a courier's lease
    Column("called_at", BigInteger),  # the first attempt
    Column("attempts", Integer, nullable=False, server_default="0"),
    Index("deliveries_due", "receiver", "due_at", sqlite_where=_DUE, postgresql_where=_DUE),
    *(Index(f"deliveries_{name}", name) for name in ("reference", "transaction_id")),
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
    reference: str | None
    transaction_id: str
    path: str | None = None


def add(connection: Connection, documents: Sequence[Outgoing], *, held: bool = False) -> None:
    rows = [
        msgspec.structs.asdict(document)
        | {"due_at": None if held or document.transport == "mailbox" else document.created_at}
        for document in documents
    ]
    if rows:
        connection.execute(insert(deliveries).values(state="held" if held else "waiting"), rows)


def release(connection: Connection, message_ids: Collection[str]) -> None:
    due = case((deliveries.c.transport != "mailbox", deliveries.c.created_at))
    connection.execute(update(deliveries).where(_held(message_ids)).values(state="waiting", due_at=due))


def discard_held(connection: Connection, message_id: str) -> Sequence[str]:
    return connection.scalars(delete(deliveries).where(_held([message_id])).returning(deliveries.c.id)).all()


def _held(message_ids: Collection[str]) -> ColumnElement[bool]:
    return deliveries.c.message_id.in_(message_ids) & (deliveries.c.state == "held")


def due_receivers(connection: Connection) -> set[str]:
    return set(
        connection.scalars(select(deliveries.c.receiver).where(deliveries.c.due_at <= now_ms()).distinct())
    )


def claim(connection: Connection, receivers: Sequence[str], lease: float, limit: int) -> Sequence[Row[Any]]:
    """Counts an attempt, and keeps other couriers away for `lease` seconds.

    `called_at` is returned as it was before: None on the very first call.
    """
    column, now = deliveries.c, now_ms()
    due = select(deliveries).where(column.receiver.in_(receivers), column.due_at <= now)
    columns = [
        (column.attempts + 1).label("attempts") if each.name == "attempts" else each for each in column
    ]
    query = due.with_only_columns(*columns).order_by(column.due_at).limit(limit)
    rows = connection.execute(query.with_for_update(skip_locked=True)).all()
    if rows:
        change = update(deliveries).where(column.id.in_([row.id for row in rows]))
        first = func.coalesce(column.called_at, now)
        connection.execute(
            change.values(attempts=column.attempts + 1, due_at=now + int(lease * 1000), called_at=first)
        )
    return rows


def settle(connection: Connection, claimed: Row[Any], change: Mapping[str, Any]) -> bool:
    """False if the lease ran out and another attempt has begun."""
    column = deliveries.c
    mine = (column.id == claimed.id) & (column.attempts == claimed.attempts) & (column.state == "waiting")
    return connection.execute(update(deliveries).where(mine).values(**change)).rowcount > 0


def of_message(connection: Connection, client: Client, message_id: str) -> Sequence[Row[Any]]:
    seen = visible_to(client, deliveries.c.sender, deliveries.c.receiver, owner=deliveries.c.client)
    query = select(deliveries).where(
        deliveries.c.message_id == message_id, deliveries.c.state != "held", seen
    )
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
