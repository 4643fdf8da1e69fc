"""Statements about many rows at once, for the hot path.

Tuples go to the driver as they are, without SQLAlchemy's work per row. So their values must be what the
driver takes: text, bytes, integers, booleans and None.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import msgspec
from sqlalchemy import (
    ColumnElement,
    Connection,
    Dialect,
    LargeBinary,
    Table,
    Text,
    TypeDecorator,
    Update,
    bindparam,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.expression import FunctionElement

from gateway.model.groups import batched, grouped

_PARAMETERS = 2000  # in one statement
_JSON_BYTES = 128 * 1024  # larger blobs are better sent as they are


class _JsonList(TypeDecorator[Sequence[Any]]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Sequence[Any] | None, dialect: Dialect) -> str:
        return msgspec.json.encode(value).decode()


class Among(FunctionElement[bool]):
    """The condition that a column has one of the values that the parameter `name` lists.

    The list goes as JSON. So there is one prepared statement, where `in_` would make one for each length.
    Texts must be `storable`.
    """

    inherit_cache = True

    def __init__(self, column: ColumnElement[Any], name: str) -> None:
        super().__init__(column, bindparam(name, type_=_JsonList))


@compiles(Among)
def _among(among: Among, compiler: SQLCompiler, **options: Any) -> str:
    column, values = (compiler.process(each, **options) for each in among.clauses)
    if compiler.dialect.name == "sqlite":
        return f"{column} IN (SELECT value FROM json_each({values}))"
    kind = among.clauses.clauses[0].type.compile(compiler.dialect)
    return f"{column} = ANY(ARRAY(SELECT jsonb_array_elements_text(CAST({values} AS jsonb)))::{kind}[])"


def insert_rows(
    connection: Connection, table: Table, rows: Sequence[Sequence[Any]], *, skip_taken: bool = False
) -> int:
    """Each row has all columns, in the table's order. Returns how many were stored."""
    if rows and connection.dialect.name == "postgresql" and _are_small(table, rows):
        statement = _insert_from_json(connection.dialect, table, skip_taken)
        return connection.exec_driver_sql(statement, (msgspec.json.encode(rows).decode(),)).rowcount
    step, stored = _PARAMETERS // len(table.columns), 0
    for chunk in batched(rows, step):
        # One statement for many rows: the driver gives up the interpreter's lock once, not per row.
        statement = _insert(connection.dialect, table, len(chunk), skip_taken)
        stored += connection.exec_driver_sql(statement, tuple(chain.from_iterable(chunk))).rowcount
    return stored


def update_rows(
    connection: Connection, table: Table, columns: tuple[str, ...], rows: list[tuple[Any, ...]]
) -> None:
    """Each row has the values of `columns`, and then its `id`. Rows with equal values share a statement."""
    for values, alike in grouped(rows, lambda row: row[:-1]).items():
        changes = dict(zip(columns, values, strict=True))
        connection.execute(_update(table), changes | {"ids": [row[-1] for row in alike]})


@lru_cache(maxsize=1024)
def _insert(dialect: Dialect, table: Table, count: int, skip_taken: bool) -> str:
    quote = dialect.identifier_preparer.quote
    names = ", ".join(quote(column.name) for column in table.columns)
    row = f"({', '.join([_mark(dialect)] * len(table.columns))})"
    conflict = " ON CONFLICT DO NOTHING" if skip_taken else ""
    return f"INSERT INTO {quote(table.name)} ({names}) VALUES {', '.join([row] * count)}{conflict}"


@lru_cache(maxsize=64)
def _insert_from_json(dialect: Dialect, table: Table, skip_taken: bool) -> str:
    """The same statement for any number of rows. A list of parameters takes psycopg far longer."""
    quote = dialect.identifier_preparer.quote
    names = ", ".join(quote(column.name) for column in table.columns)
    values = ", ".join(
        f"decode(item ->> {index}, 'base64')"
        if isinstance(column.type, LargeBinary)
        else f"CAST(item ->> {index} AS {column.type.compile(dialect)})"
        for index, column in enumerate(table.columns)
    )
    source = "jsonb_array_elements(CAST(%s AS jsonb)) AS item"
    conflict = " ON CONFLICT DO NOTHING" if skip_taken else ""
    return f"INSERT INTO {quote(table.name)} ({names}) SELECT {values} FROM {source}{conflict}"


def _are_small(table: Table, rows: Sequence[Sequence[Any]]) -> bool:
    blobs = [index for index, column in enumerate(table.columns) if isinstance(column.type, LargeBinary)]
    return sum(len(row[index] or b"") for index in blobs for row in rows) <= _JSON_BYTES


@lru_cache(maxsize=64)
def _update(table: Table) -> Update:
    return table.update().where(Among(table.c.id, "ids"))


def _mark(dialect: Dialect) -> str:
    return "?" if dialect.paramstyle == "qmark" else "%s"
