"""The MessageIds that partners have used. They stay for good, since no message is too old to arrive again."""

from typing import NamedTuple

from sqlalchemy import Column, Connection, LargeBinary, Table, Text, select

from gateway.store.bulk import insert_rows
from gateway.store.schema import metadata

as4_received = Table(
    "as4_received",
    metadata,
    Column("sender", Text, primary_key=True),
    Column("as4_id", Text, primary_key=True),
    Column("message_id", Text, nullable=False),  # in the journal
    Column("digest", LargeBinary, nullable=False),  # of the purpose, the receiver and the payload
)


class Received(NamedTuple):
    sender: str
    as4_id: str
    message_id: str
    digest: bytes


def find(connection: Connection, sender: str, as4_id: str) -> Received | None:
    query = select(as4_received).where(as4_received.c.sender == sender, as4_received.c.as4_id == as4_id)
    row = connection.execute(query).first()
    return Received(*row) if row else None


def add(connection: Connection, received: Received) -> bool:
    """Records a MessageId. Returns False if the sender has used it before."""
    return insert_rows(connection, as4_received, [received], skip_taken=True) == 1
