"""Every version of every formula, the answers to them, and the definitions that travel as UTILTS too."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Index,
    LargeBinary,
    Table,
    Text,
    func,
    select,
)

from gateway.model.messages import from_json
from gateway.store.bulk import insert_rows
from gateway.store.clients import Client
from gateway.store.ownership import seen_by
from gateway.store.schema import metadata, search_key

documents = Table(
    "formula_documents",
    metadata,
    Column("message_id", Text, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("kind", Text, primary_key=True),  # of the canonical message
    Column("subject", Text, nullable=False),  # a location, the transaction answered, or a definition
    Column("dated_at", BigInteger, nullable=False),
    Column("received_at", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),
    Column("receiver", Text),
    Column("transaction_id", Text),
    Column("format", Text),  # that it came in
    Column("content", LargeBinary, nullable=False),  # canonical JSON of one transaction
    Column("void", Text),  # "test" for one that release 0.1.0 took for real
    Index("formula_documents_subject", "kind", "subject"),
)


class Document(NamedTuple):
    """A row of `documents`."""

    message_id: str
    number: int
    kind: str
    subject: str
    dated_at: int
    received_at: int
    owner: str
    receiver: str | None
    transaction_id: str | None
    format: str | None
    content: bytes
    void: str | None = None

    @property
    def rank(self) -> tuple[int, int, str, int]:
        """A sort key for lists, with the latest last. It does not decide which one holds; `history` does."""
        return self.dated_at, self.received_at, self.message_id, self.number

    @property
    def message(self) -> Any:
        return from_json(self.content)[0]


def add(connection: Connection, rows: Sequence[Document]) -> None:
    insert_rows(connection, documents, rows, skip_taken=True)


def about(connection: Connection, client: Client, kind: str, subjects: Sequence[str]) -> list[Document]:
    return _find(connection, client, kind, documents.c.subject.in_(subjects))


def subjects(
    connection: Connection, client: Client, kind: str, after: str, size: int
) -> tuple[list[str], int]:
    """Returns the next page of subjects, and how many there are in all."""
    subject = documents.c.subject
    names = select(subject).distinct().where(*_readable(client, kind))
    total = connection.scalar(select(func.count()).select_from(names.subquery())) or 0
    return list(
        connection.scalars(names.where(subject > search_key(after)).order_by(subject).limit(size))
    ), total


def answers(connection: Connection, client: Client, formula: Document) -> list[Document]:
    """Returns the receiver's answers to a formula.

    They are matched here, so one may arrive before its formula.
    """
    column, transaction = documents.c, formula.message.formulas[0].id
    if not (transaction and formula.receiver):
        return []
    parties = (column.owner == formula.receiver, column.receiver == formula.owner)
    found = _find(connection, client, "formula_answer", column.subject == search_key(transaction), *parties)
    return sorted(found, key=attrgetter("rank"))


def _readable(client: Client, kind: str) -> list[ColumnElement[bool]]:
    return [documents.c.kind == kind, documents.c.void.is_(None), seen_by(client, documents)]


def _find(
    connection: Connection, client: Client, kind: str, *conditions: ColumnElement[bool]
) -> list[Document]:
    query = select(documents).where(*_readable(client, kind), *conditions)
    return list(map(Document._make, connection.execute(query).all()))
