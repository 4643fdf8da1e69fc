"""Documents on their way to a partner, stored as the bytes that the partner gets."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import msgspec
from msgspec.structs import asdict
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
    literal,
    select,
    text,
    update,
)

from gateway.model.groups import batched
from gateway.store import turns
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
    # held (until its message is handled), waiting, delivered, dead or skipped
    Column("state", Text, nullable=False),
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
    Index("deliveries_receiver", "receiver", "delivered_at"),
    Index("deliveries_message", "message_id"),
)

RECHECK_MS = (1000, 600_000)  # how often a blocked document is looked at, in case nobody wakes it
_OLDEST_FIRST = (
    deliveries.c.created_at,
    deliveries.c.message_id,
    func.length(deliveries.c.id),
    deliveries.c.id,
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
    cause: str | None = None  # makes it a dead letter from the start


def add(connection: Connection, documents: Sequence[Outgoing], *, held: bool = False) -> None:
    rows = []
    for document in documents:
        state = "dead" if document.cause else "held" if held else "waiting"
        is_due = state == "waiting" and document.transport != "mailbox"
        rows.append(asdict(document) | {"state": state, "due_at": document.created_at if is_due else None})
    if rows:
        connection.execute(insert(deliveries), rows)


def release(connection: Connection, message_ids: Collection[str]) -> None:
    due = case((deliveries.c.transport != "mailbox", deliveries.c.created_at))
    connection.execute(update(deliveries).where(_held(message_ids)).values(state="waiting", due_at=due))


def discard_held(connection: Connection, message_id: str) -> Sequence[str]:
    ids = connection.scalars(delete(deliveries).where(_held([message_id])).returning(deliveries.c.id)).all()
    for some in batched(ids, 1000):
        make_way(connection, some)
    return ids


def make_way(connection: Connection, delivery_ids: Collection[str]) -> None:
    """Takes these documents out of their lines, and makes those behind them due."""
    following, column = list(turns.leave(connection, delivery_ids)), deliveries.c
    for some in batched(following, 1000):
        parked = column.id.in_(some) & (column.attempts == 0)
        connection.execute(
            update(deliveries).where(parked, column.due_at.is_not(None)).values(due_at=now_ms())
        )


def _held(message_ids: Collection[str]) -> ColumnElement[bool]:
    return deliveries.c.message_id.in_(message_ids) & (deliveries.c.state == "held")


def due_receivers(connection: Connection, among: Collection[str]) -> set[str]:
    column = deliveries.c
    query = select(column.receiver).where(column.receiver.in_(among), column.due_at <= now_ms())
    return set(connection.scalars(query.distinct()))


def _in_turn(connection: Connection, receiver: str, limit: int) -> list[tuple[int, str]]:
    """Due documents that nothing blocks. Blocked ones are put aside until `make_way` wakes them."""
    column, now = deliveries.c, now_ms()
    due = select(column.due_at, column.id).where(column.receiver == receiver, column.due_at <= now)
    due = due.order_by(column.due_at).with_for_update(skip_locked=True)
    for count in (limit, 200, 1000, 1000):
        rows = connection.execute(due.limit(count)).all()
        blocked = turns.blockers(connection, [row.id for row in rows]) if rows else {}
        if blocked:
            age, (soonest, latest) = now - column.created_at, RECHECK_MS
            pause = case((age < soonest, soonest), (age > latest, latest), else_=age)
            connection.execute(
                update(deliveries)
                .where(column.id.in_(blocked))
                .values(due_at=literal(now, BigInteger) + pause)
            )
        free = [(row.due_at, row.id) for row in rows if row.id not in blocked]
        if len(free) >= limit or len(rows) < count:
            break
    return free


def claim(connection: Connection, receivers: Sequence[str], lease: float, limit: int) -> Sequence[Row[Any]]:
    """Claims documents whose turn it is. It counts an attempt, and keeps other couriers away for `lease`
    seconds.

    `called_at` is returned as it was before, so it is None on the very first call.
    """
    column, now = deliveries.c, now_ms()
    due = sorted(each for receiver in receivers for each in _in_turn(connection, receiver, limit))
    if not due:
        return []
    chosen = column.id.in_([delivery_id for _, delivery_id in due[:limit]])
    counted = [(each + 1).label("attempts") if each is column.attempts else each for each in column]
    rows = connection.execute(select(*counted).where(chosen).order_by(column.created_at, column.id)).all()
    first = func.coalesce(column.called_at, now)
    change = update(deliveries).where(chosen)
    connection.execute(
        change.values(attempts=column.attempts + 1, due_at=now + int(lease * 1000), called_at=first)
    )
    return rows


def settle(connection: Connection, claimed: Row[Any], change: Mapping[str, Any]) -> bool:
    """Records the outcome of an attempt. Returns False if the lease ran out and another attempt has begun."""
    column = deliveries.c
    mine = (column.id == claimed.id) & (column.attempts == claimed.attempts) & (column.state == "waiting")
    return connection.execute(update(deliveries).where(mine).values(**change)).rowcount > 0


def of_message(connection: Connection, client: Client, message_id: str) -> Sequence[Row[Any]]:
    seen = visible_to(client, deliveries.c.sender, deliveries.c.receiver, owner=deliveries.c.client)
    query = select(deliveries).where(deliveries.c.message_id == message_id, seen)
    if "operator" not in client.scopes:
        query = query.where(deliveries.c.state != "held")
    return connection.execute(query.order_by(*_OLDEST_FIRST)).all()


def mailbox(connection: Connection, client: Client, limit: int) -> Sequence[Row[Any]]:
    """Lists what waits for a client.

    What depends on a held document is left out, so that the order is kept.
    """
    column = deliveries.c
    held = select(column.id).where(column.transport == "mailbox", column.state == "held")
    query = select(*_WITHOUT_BODY).where(_in_mailbox(client), column.state == "waiting")
    query = query.where(column.id.not_in(turns.with_all_behind(held)))
    return connection.execute(query.order_by(*_OLDEST_FIRST).limit(limit)).all()


def mailbox_entry(connection: Connection, client: Client, delivery_id: str) -> Row[Any] | None:
    return connection.execute(select(deliveries).where(_waiting(client, delivery_id))).first()


def confirm(connection: Connection, client: Client, delivery_id: str) -> bool:
    change = update(deliveries).values(state="delivered", delivered_at=now_ms())
    confirmed = connection.execute(change.where(_waiting(client, delivery_id))).rowcount > 0
    if confirmed:
        make_way(connection, [delivery_id])
    return confirmed


def _in_mailbox(client: Client) -> ColumnElement[bool]:
    mine = visible_to(client, deliveries.c.receiver, owner=deliveries.c.client)
    return (deliveries.c.transport == "mailbox") & mine


def _waiting(client: Client, delivery_id: str) -> ColumnElement[bool]:
    return (deliveries.c.id == delivery_id) & (deliveries.c.state == "waiting") & _in_mailbox(client)
