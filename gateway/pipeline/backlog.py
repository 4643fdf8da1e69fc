"""What waits for a partner, what blocks it, and what the partner has not answered in time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from gateway.config import TRANSPORTS
from gateway.store import turns
from gateway.store.deliveries import deliveries
from gateway.store.forwarded import forwarded
from gateway.store.journal import messages
from gateway.store.schema import now_ms

_column = deliveries.c
_LISTED = ("id", "message_id", "receiver", "kind", "transport", "state", "created_at", "attempts", "cause")


class OpenDocument(NamedTuple):
    id: str
    message_id: str
    receiver: str | None
    kind: str
    transport: str
    state: str
    created_at: int
    attempts: int
    cause: str | None  # of the last failed attempt
    blocked_by: "OpenDocument | None" = None  # the one at the head of its line


class Listing(NamedTuple):
    total: int
    oldest: list[OpenDocument]


class Marks(NamedTuple):
    blocked_by: dict[str, OpenDocument]
    overdue: set[str]


class Backlog(NamedTuple):
    waiting: Listing  # documents that wait for their transport, their turn, or their message's handler
    blocked: Listing  # those of them that wait for an earlier document
    dead: Listing
    overdue: Listing  # not acknowledged within the partner's `answer_within_hours`
    last_received_at: int | None  # the last contact in each direction
    last_delivered_at: int | None

    def message_ids(self) -> set[str]:
        listings = (self.waiting, self.blocked, self.dead, self.overdue)
        return {document.message_id for listing in listings for document in listing.oldest}


def backlog(connection: Connection, parties: Sequence[str] | None = None, limit: int = 50) -> Backlog:
    """Returns the backlog of the partner with these ids, or without ids that of all receivers."""
    theirs = [] if parties is None else [_column.receiver.in_(parties)]
    listings = {name: _listing(connection, [each, *theirs], limit) for name, each in _conditions().items()}
    received = [
        _latest(connection, messages.c.received_at, messages.c.sender == one) for one in parties or ()
    ]
    delivered = [_latest(connection, _column.delivered_at, _column.receiver == one) for one in parties or ()]
    return Backlog(
        **listings,
        last_received_at=max(filter(None, received), default=None),
        last_delivered_at=max(filter(None, delivered), default=None),
    )


def count_of(connection: Connection, name: str) -> int:
    """Counts the documents in one of the backlog's listings, over all receivers."""
    return _listing(connection, [_conditions()[name]], 0).total


def marks(connection: Connection, documents: Sequence[Any]) -> Marks:
    """Finds out which of these rows of `deliveries` are blocked, and which are overdue."""
    found = Marks({}, set())
    for start in range(0, len(documents), 1000):
        transports = {each.id: each.transport for each in documents[start : start + 1000]}
        first = turns.blockers(connection, transports)
        query = select(*(_column[name] for name in _LISTED)).where(_column.id.in_(set(first.values())))
        heads = {row.id: OpenDocument(*row) for row in connection.execute(query)}
        for waiting, name in first.items():
            # A mailbox lists in order, so there only a document that is not in it yet holds others back.
            if name in heads and (transports[waiting] != "mailbox" or heads[name].state == "held"):
                found.blocked_by[waiting] = heads[name]
        late = (forwarded.c.delivery_id.in_(transports), forwarded.c.answer_by < now_ms())
        found.overdue.update(connection.scalars(select(forwarded.c.delivery_id).where(*late).distinct()))
    return found


def _conditions() -> dict[str, ColumnElement[bool]]:
    indexed = _column.transport.in_(TRANSPORTS)
    waiting = indexed & _column.state.in_(("held", "waiting"))
    held = select(_column.id).where(_column.transport == "mailbox", _column.state == "held")
    pushed = (_column.transport != "mailbox") & turns.is_blocked(_column.id)
    hidden = (_column.state == "waiting") & _column.id.in_(turns.with_all_behind(held.correlate(None)))
    late = select(forwarded.c.delivery_id).where(forwarded.c.answer_by < now_ms())
    return {
        "waiting": waiting,
        "blocked": waiting & (pushed | hidden),
        "dead": indexed & (_column.state == "dead"),
        "overdue": _column.id.in_(late),
    }


def _listing(connection: Connection, conditions: list[ColumnElement[bool]], limit: int) -> Listing:
    total = connection.scalar(select(func.count()).select_from(deliveries).where(*conditions)) or 0
    if not (total and limit):
        return Listing(total, [])
    query = select(*(_column[name] for name in _LISTED)).where(*conditions)
    documents = [
        OpenDocument(*row)
        for row in connection.execute(query.order_by(_column.created_at, _column.id).limit(limit))
    ]
    ahead = marks(connection, documents).blocked_by
    return Listing(total, [each._replace(blocked_by=ahead.get(each.id)) for each in documents])


def _latest(connection: Connection, column: ColumnElement[Any], condition: ColumnElement[bool]) -> int | None:
    latest: int | None = connection.scalar(select(func.max(column)).where(condition))
    return latest
