"""The order of forwarded documents.

A document stands in one line for each of its locations, from its acceptance until it is delivered or skipped.
It may go once it is first in all of them.
"""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Index, Select, Table, Text, delete, select

from gateway.store.bulk import insert_rows
from gateway.store.schema import metadata

turns = Table(
    "turns",
    metadata,
    Column("line", Text, primary_key=True),  # sender, receiver and location
    Column("position", Text, primary_key=True),  # sorts by the time of acceptance
    Column("delivery_id", Text, nullable=False),
    Index("turns_delivery", "delivery_id"),
)
Turn = tuple[str, str, str]  # a row of `turns`

_other = turns.alias("other")
_in_line = select(_other.c.delivery_id).where(_other.c.line == turns.c.line).order_by(_other.c.position)
FIRST = _in_line.where(_other.c.position < turns.c.position).limit(1).correlate(turns).scalar_subquery()
NEXT = _in_line.where(_other.c.position > turns.c.position).limit(1).correlate(turns).scalar_subquery()


def add(connection: Connection, rows: Sequence[Turn]) -> None:
    insert_rows(connection, turns, rows)


def blockers(connection: Connection, delivery_ids: Collection[str]) -> dict[str, str]:
    """For each document that must wait, returns one that is first in one of its lines."""
    query = select(turns.c.delivery_id, FIRST).where(turns.c.delivery_id.in_(delivery_ids))
    return {waiting: first for waiting, first in connection.execute(query) if first}


def leave(connection: Connection, delivery_ids: Collection[str]) -> set[str]:
    """Takes these documents out of their lines, and returns those that stood right behind them."""
    theirs = turns.c.delivery_id.in_(delivery_ids)
    following = connection.scalars(select(NEXT).select_from(turns).where(theirs)).all()
    if following:
        connection.execute(delete(turns).where(theirs))
    return {each for each in following if each}


def is_blocked(delivery_id: ColumnElement[Any]) -> ColumnElement[bool]:
    return select(turns).where(turns.c.delivery_id == delivery_id, FIRST.is_not(None)).exists()


def with_all_behind(first: Select[Any]) -> Select[Any]:
    """The documents that `first` selects as `id`, and those that depend on them, however indirectly."""
    found = first.cte("behind", recursive=True)
    following = select(NEXT).select_from(turns).join(found, found.c.id == turns.c.delivery_id)
    everything = found.union(following)
    return select(everything.c.id).where(everything.c.id.is_not(None))
