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

from gateway.handlers.timeseries.precedence import grouped, of_one_sender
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

    @property
    def rank(self) -> tuple[int, int, str, int]:
        """The highest holds, whatever the order of handling."""
        return self.dated_at, self.received_at, self.message_id, self.number

    @property
    def message(self) -> Any:
        return from_json(self.content)[0]


class History(NamedTuple):
    versions: list[Document]  # of one sender, the one that holds first
    other_senders: list[str]

    def version(self, message_id: str | None) -> Document | None:
        return next((each for each in self.versions if message_id in (None, each.message_id)), None)


def add(connection: Connection, rows: Sequence[Document]) -> None:
    insert_rows(connection, documents, rows, skip_taken=True)


def history(
    connection: Connection, client: Client, kind: str, subject: str, sender: str | None = None
) -> History:
    conditions = [documents.c.subject == search_key(subject)]
    conditions += [documents.c.owner == search_key(sender)] if sender else []
    return _history(client, _find(connection, client, kind, *conditions))


def latest(
    connection: Connection, client: Client, kind: str, after: str, size: int
) -> tuple[list[Document], int]:
    """What holds for each of the next subjects, and how many subjects there are in all."""
    subject = documents.c.subject
    subjects = select(subject).distinct().where(documents.c.kind == kind, seen_by(client, documents))
    total = connection.scalar(select(func.count()).select_from(subjects.subquery())) or 0
    names = connection.scalars(
        subjects.where(subject > search_key(after)).order_by(subject).limit(size)
    ).all()
    found = grouped(_find(connection, client, kind, subject.in_(names)), attrgetter("subject"))
    return [_history(client, found[name]).versions[0] for name in names], total


def answers(connection: Connection, client: Client, formula: Document) -> list[Document]:
    """Matched when read, so an answer may be handled before its formula. Only the receiver can answer."""
    column, transaction = documents.c, formula.message.formulas[0].id
    if not (transaction and formula.receiver):
        return []
    parties = (column.owner == formula.receiver, column.receiver == formula.owner)
    found = _find(connection, client, "formula_answer", column.subject == search_key(transaction), *parties)
    return sorted(found, key=attrgetter("rank"))


def _history(client: Client, rows: list[Document]) -> History:
    versions, others = of_one_sender(client, rows)
    return History(sorted(versions, key=attrgetter("rank"), reverse=True), others)


def _find(
    connection: Connection, client: Client, kind: str, *conditions: ColumnElement[bool]
) -> list[Document]:
    query = select(documents).where(documents.c.kind == kind, seen_by(client, documents), *conditions)
    return list(map(Document._make, connection.execute(query).all()))
