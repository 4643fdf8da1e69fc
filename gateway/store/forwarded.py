"""Which transactions of a forwarded document stand for which of its original, and what the receiver said."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Boolean, Column, Connection, Index, Integer, Table, Text, delete, select, update

from gateway.store.bulk import insert_rows
from gateway.store.schema import metadata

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
    Index("forwarded_name", "name"),
)


class Link(NamedTuple):
    """A row of `forwarded`, in the order of its columns: one transaction as the receiver got it."""

    delivery_id: str
    number: int
    document_id: str | None
    revision: int | None
    name: str | None  # its IDE number or series id
    message: int  # the original's message,
    items: str  # and as a JSON list its transactions, as in `Place`
    verdict: str | None = None  # of the receiver's acknowledgement
    decided: bool = False  # the receiver's business answer has been passed on


def add(connection: Connection, links: Sequence[Link]) -> None:
    insert_rows(connection, forwarded, links)


def of_delivery(connection: Connection, delivery_id: str) -> list[Link]:
    query = select(forwarded).where(forwarded.c.delivery_id == delivery_id).order_by(forwarded.c.number)
    return [Link(*row) for row in connection.execute(query.with_for_update())]


def mark(connection: Connection, delivery_id: str, numbers: Sequence[int], **values: Any) -> None:
    for start in range(0, len(numbers), 1000):
        chosen = forwarded.c.number.in_(numbers[start : start + 1000])
        connection.execute(update(forwarded).where(forwarded.c.delivery_id == delivery_id, chosen), values)


def forget_verdicts(connection: Connection, delivery_id: str) -> None:
    change = update(forwarded).where(forwarded.c.delivery_id == delivery_id)
    connection.execute(change.values(verdict=None, decided=False))


def remove(connection: Connection, delivery_ids: Collection[str]) -> None:
    connection.execute(delete(forwarded).where(forwarded.c.delivery_id.in_(delivery_ids)))
