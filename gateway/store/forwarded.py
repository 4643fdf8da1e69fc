"""Which transactions of a forwarded document stand for which of its original, and what the receiver said."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Index,
    Integer,
    Table,
    Text,
    delete,
    false,
    select,
    text,
    update,
)

from gateway.store.bulk import insert_rows
from gateway.store.deliveries import deliveries
from gateway.store.schema import metadata, storable

_RENAMED = text("original_id IS NOT NULL")
_AWAITED = text("answer_by IS NOT NULL")

forwarded = Table(
    "forwarded",
    metadata,
    Column("delivery_id", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("document_id", Text),
    Column("revision", Integer),
    Column("name", Text),
    Column("message", Integer, nullable=False),
    Column("items", Text, nullable=False),
    Column("verdict", Text),
    Column("decided", Boolean, nullable=False),
    Column("verbatim", Boolean, nullable=False, server_default=false()),
    Column("test", Boolean, nullable=False, server_default=false()),
    Column("answer_by", BigInteger),
    Column("original_id", Text),
    Column("location", Text),
    Index("forwarded_original", "original_id", sqlite_where=_RENAMED, postgresql_where=_RENAMED),
    Index("forwarded_name", "name"),
    Index("forwarded_document", "document_id", "delivery_id"),
    Index("forwarded_awaited", "answer_by", sqlite_where=_AWAITED, postgresql_where=_AWAITED),
)


NO_ORIGINAL = -1  # marks a document that the gateway wrote on its own account


class Link(NamedTuple):
    """A row of `forwarded`, in the order of its columns: one transaction as the receiver got it."""

    delivery_id: str
    number: int
    document_id: str | None
    revision: int | None
    name: str | None  # its IDE number or series id
    message: int  # the index of the original's message, or NO_ORIGINAL
    items: str  # the original's transactions as a JSON list, numbered as in `Place`
    verdict: str | None = None  # of the receiver's acknowledgement
    decided: bool = False  # the receiver's business answer has been passed on
    verbatim: bool = False  # the receiver got the sender's own bytes
    test: bool = False
    answer_by: int | None = None  # set until the receiver answers, if it has a deadline
    original_id: str | None = None  # both are set if `document_id` is not the sender's own number
    location: str | None = None


def add(connection: Connection, links: Sequence[Link]) -> None:
    insert_rows(connection, forwarded, links)


def of_delivery(connection: Connection, delivery_id: str, document_id: str | None = None) -> list[Link]:
    query = select(forwarded).where(forwarded.c.delivery_id == delivery_id)
    if document_id is not None:
        query = query.where(forwarded.c.document_id == document_id)
    return sorted(Link(*row) for row in connection.execute(query.with_for_update()))


def mark(connection: Connection, delivery_id: str, numbers: Sequence[int], **values: Any) -> None:
    for start in range(0, len(numbers), 1000):
        chosen = forwarded.c.number.in_(numbers[start : start + 1000])
        connection.execute(update(forwarded).where(forwarded.c.delivery_id == delivery_id, chosen), values)


def await_anew(connection: Connection, delivery_id: str, answer_by: int | None) -> None:
    change = update(forwarded).where(forwarded.c.delivery_id == delivery_id)
    connection.execute(change.values(verdict=None, decided=False, answer_by=answer_by))


def remove(connection: Connection, delivery_ids: Collection[str]) -> None:
    connection.execute(delete(forwarded).where(forwarded.c.delivery_id.in_(delivery_ids)))


def stop_waiting(connection: Connection, delivery_id: str) -> None:
    awaited = (forwarded.c.delivery_id == delivery_id) & forwarded.c.answer_by.is_not(None)
    connection.execute(update(forwarded).where(awaited).values(answer_by=None))


def renamings(
    connection: Connection, sender: str | None, receiver: str | None, original_id: str
) -> dict[str, str | None]:
    """The other numbers under which a message went to this receiver, each with its location."""
    query = select(forwarded.c.document_id, forwarded.c.location).where(
        forwarded.c.original_id == storable(original_id),
        forwarded.c.delivery_id == deliveries.c.id,
        deliveries.c.sender == sender,
        deliveries.c.receiver == receiver,
    )
    return dict(sorted(map(tuple, connection.execute(query)), key=lambda row: row[0]))
