"""Identifications hold names and addresses, so they go when the retention period is over."""

from sqlalchemy import ColumnElement, Connection, delete, select, update

from gateway.handlers.ident.tables import identifications
from gateway.model.messages import from_json, to_json
from gateway.model.personal import anonymous
from gateway.store.housekeeping import AT_ONCE

_column = identifications.c


def expire(connection: Connection, before: int) -> bool:
    """A request that waits for a power of attorney can still be decided, but loses the name."""
    old, waits = _column.received_at < before, _column.result.is_not_distinct_from("waiting")
    some = select(_column.id).where(old, ~waits).limit(AT_ONCE)
    if connection.execute(delete(identifications).where(_column.id.in_(some))).rowcount:
        return True
    make_anonymous(connection, old & waits)
    return False


def make_anonymous(connection: Connection, which: ColumnElement[bool]) -> None:
    for name, stored in connection.execute(select(_column.id, _column.message).where(which)).all():
        if (cleaned := to_json(list(map(anonymous, from_json(stored))))) != stored:
            connection.execute(update(identifications).where(_column.id == name).values(message=cleaned))
