"""Finding messages in the journal, and telling the story of one."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Connection, Row, func, literal, select, tuple_

from gateway.store import deliveries, jobs
from gateway.store.clients import Client, visible_to
from gateway.store.journal import Entry, entry_of, events, message_locations, messages
from gateway.store.schema import storable, to_ms

_LISTED = (
    "id", "received_at", "finished_at", "state", "client", "channel", "format", "kind",
    "sender", "receiver", "reference", "document_id", "size", "document_type", "use_cases", "is_test",
)  # fmt: skip


class Search(msgspec.Struct, frozen=True, kw_only=True):
    partner: str | None = None  # as sender or receiver
    location: str | None = None
    reference: str | None = None  # of the interchange, the document, the call or our answer
    state: str | None = None
    kind: str | None = None
    document_type: str | None = None
    use_case: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    before: tuple[int, str] | None = None  # `received_at` and id of the last row of the page before
    limit: int = 100


class Event(NamedTuple):
    happened_at: int
    name: str
    detail: str | None = None


class Story(NamedTuple):
    entry: Entry
    timeline: list[Event]
    jobs: Sequence[Row[Any]]  # still open, or dead
    deliveries: Sequence[Row[Any]]


def search(connection: Connection, client: Client, wanted: Search) -> Sequence[Row[Any]]:
    """Newest first."""
    column = messages.c
    query = select(*(column[name] for name in _LISTED)).where(_seen(client))
    if wanted.partner:
        partner = storable(wanted.partner)
        query = query.where((column.sender == partner) | (column.receiver == partner))
    if wanted.location:
        there = message_locations.c.location == storable(wanted.location)
        query = query.where(column.id.in_(select(message_locations.c.message_id).where(there)))
    if wanted.reference:
        name = storable(wanted.reference)
        query = query.where((column.reference == name) | (column.document_id == name) | (column.id == name))
    if wanted.state:
        query = query.where(column.state == storable(wanted.state))
    if wanted.kind:
        query = query.where((column.kind == storable(wanted.kind)) | _is_type(wanted.kind))
    if wanted.document_type:
        query = query.where(_is_type(wanted.document_type))
    if wanted.use_case:
        listed = literal(" ") + column.use_cases + " "
        query = query.where(listed.contains(f" {storable(wanted.use_case)} ", autoescape=True))
    if wanted.since:
        query = query.where(column.received_at >= to_ms(wanted.since))
    if wanted.until:
        query = query.where(column.received_at < to_ms(wanted.until))
    if wanted.before:
        query = query.where(tuple_(column.received_at, column.id) < tuple_(*map(literal, wanted.before)))
    query = query.order_by(column.received_at.desc(), column.id.desc())
    return connection.execute(query.limit(wanted.limit)).all()


def _is_type(name: str) -> ColumnElement[bool]:
    return func.lower(messages.c.document_type) == storable(name).lower()


def find(connection: Connection, client: Client, message_id: str) -> Entry | None:
    query = select(messages).where(messages.c.id == storable(message_id), _seen(client))
    row = connection.execute(query).first()
    return None if row is None else entry_of(row)


def story(connection: Connection, client: Client, message_id: str) -> Story | None:
    entry = find(connection, client, message_id)
    if entry is None:
        return None
    sent = deliveries.of_message(connection, client, entry.id)
    noted = select(events.c.happened_at, events.c.name, events.c.detail).where(
        events.c.message_id == entry.id
    )
    timeline = [Event(entry.received_at, "received", entry.channel)]
    timeline += [Event(*row) for row in connection.execute(noted.order_by(events.c.id))]
    if entry.finished_at is not None:
        timeline.append(Event(entry.finished_at, entry.state))
    timeline += [
        Event(row.delivered_at, "delivered", f"{row.kind} {row.id} by {row.transport}")
        for row in sent
        if row.delivered_at
    ]
    timeline.sort(key=lambda event: event.happened_at)
    return Story(entry, timeline, jobs.of_message(connection, entry.id), sent)


def _seen(client: Client) -> ColumnElement[bool]:
    return visible_to(client, messages.c.sender, messages.c.receiver, owner=messages.c.client)
