"""What became of each calculation."""

from typing import Literal

import msgspec
from sqlalchemy import BigInteger, Column, ColumnElement, Connection, Index, LargeBinary, Table, Text, select

from gateway.store.clients import Client
from gateway.store.ownership import Origin, owned_by
from gateway.store.schema import metadata, search_key, upsert

calculations = Table(
    "calculations",
    metadata,
    Column("message_id", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("received_at", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),
    Column("outcome", LargeBinary, nullable=False),  # JSON
    Index("calculations_name", "name"),
)


class Remark(msgspec.Struct, frozen=True):
    code: str
    message: str


class Outcome(msgspec.Struct, frozen=True, omit_defaults=True, rename="camel"):
    """Stored as the API gives it."""

    calculation_id: str
    status: Literal["PENDING", "COMPLETED", "FAILED"]
    accepted_at: str
    location_id: str | None = None
    time_slice_id: int | None = None
    formula_version: str | None = None
    output_time_series_id: str | None = None
    completed_at: str | None = None
    intervals_calculated: int | None = None
    errors: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()


def save(connection: Connection, origin: Origin, outcome: Outcome) -> None:
    """A result replaces PENDING, never the other way round."""
    encoded = msgspec.json.encode(outcome)
    statement = upsert(connection, calculations).values(
        message_id=origin.message_id,
        name=search_key(outcome.calculation_id),
        received_at=origin.received_at,
        owner=origin.owner,
        outcome=encoded,
    )
    if outcome.status == "PENDING":
        connection.execute(statement.on_conflict_do_nothing())
    else:
        key = ["message_id", "name"]
        connection.execute(statement.on_conflict_do_update(index_elements=key, set_={"outcome": encoded}))


def newest(connection: Connection, client: Client, size: int, name: str | None = None) -> list[Outcome]:
    column = calculations.c
    conditions: list[ColumnElement[bool]] = [] if name is None else [column.name == search_key(name)]
    conditions += [] if client.unrestricted else [column.owner.in_(owned_by(client))]
    query = select(column.outcome).where(*conditions)
    query = query.order_by(column.received_at.desc(), column.message_id.desc()).limit(size)
    return [msgspec.json.decode(outcome, type=Outcome) for outcome in connection.scalars(query)]
