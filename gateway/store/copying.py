"""Copies a SQLite store to PostgreSQL.

The target is built at the source's version, filled table by table, compared, and only then upgraded.
So the source is never changed, whichever release wrote it, and no table has to be named here.
"""

import fcntl
import hashlib
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import URL, Connection, MetaData, Table, func, inspect, select
from sqlalchemy.exc import DBAPIError

from gateway.store import engines, instance, requirements
from gateway.store.requirements import COPY_MARK
from gateway.store.schema import metadata

Progress = Callable[[str, int, int], None]  # the table, the rows that are done, and all its rows
Row = Sequence[Any]

COMMIT_BYTES = 16 * 2**20
_VERSIONS = "alembic_version"
_LOCK_BYTES = (510, 0x40000002)  # length and start of SQLite's shared lock on its file


class CopyError(Exception):
    pass


def copy_store(file: Path, target: URL, progress: Progress) -> int | None:
    """The number of rows, or None if the target is a finished copy of this store already."""
    _require_unused(file)
    before = _last_change(file)
    engine = engines.open_engine(target, writing=True, connections=1)
    try:
        with closing(engines.open_untouched(file)) as source, engine.connect() as connection:
            names = _table_names(source)
            if not _begin(source, connection, names):
                return None
            tables = _reflected(connection, names)
            rows = sum(_copy_table(source, connection, table, progress) for table in tables)
            checksum = _checksum_of_store(source, names)
            if _last_change(file) != before:
                raise CopyError("The store changed during the copy: stop the gateway, and run this again.")
            _finish(connection, tables, checksum)
            return rows
    except sqlite3.Error as error:
        raise CopyError(f"{file} cannot be read: {error}") from None
    except (DBAPIError, psycopg.Error) as error:
        cause = str(getattr(error, "orig", error)).strip().splitlines()[0]
        raise CopyError(f"PostgreSQL failed ({cause}): mend that, and run this again.") from None
    finally:
        engine.dispose()


def _require_unused(file: Path) -> None:
    """Refuses a store that is in use, because what a running gateway accepts from now on would be left
    behind.
    """
    try:
        with file.open("r+b") as stream:
            fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB, *_LOCK_BYTES)
    except BlockingIOError:
        raise CopyError(f"{file} is in use: stop the gateway and its workers first.") from None
    except OSError:
        return  # it is read-only for us, so only `_last_change` can tell


def _last_change(file: Path) -> list[tuple[int, int]]:
    files = [each for each in (file, Path(f"{file}-wal")) if each.exists()]
    return [(each.stat().st_size, each.stat().st_mtime_ns) for each in files]


def _table_names(source: sqlite3.Connection) -> list[str]:
    listed = source.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name")
    return [name for (name,) in listed if not name.startswith("sqlite_") and name != _VERSIONS]


def _begin(source: sqlite3.Connection, target: Connection, names: list[str]) -> bool:
    """Gives the target the source's schema, and marks it as unfinished.

    Returns False if there is nothing to do.
    """
    revisions = {revision for (revision,) in source.execute(f"SELECT version_num FROM {_VERSIONS}")}
    engines.lock_schema(target)
    requirements.require_postgres(target, names)
    requirements.require_right_to_migrate(target)
    existing = set(inspect(target).get_table_names())
    ours = existing & {*names, *metadata.tables, _VERSIONS}
    if COPY_MARK in existing and engines.revisions(target) == revisions:
        return True
    if COPY_MARK not in existing and _is_in_use(target, ours):
        copied_from = instance.value(target, instance.COPIED_FROM)
        target.rollback()
        if copied_from is not None and copied_from == _checksum_of_store(source, names):
            return False
        raise CopyError("The target has messages or clients of its own: copy into an empty database.")
    for name in [*ours, COPY_MARK]:
        target.exec_driver_sql(f'DROP TABLE IF EXISTS "{name}"')
    for revision in sorted(revisions):
        engines.upgrade(target, revision)
    target.exec_driver_sql(f"CREATE TABLE {COPY_MARK} ()")
    target.commit()
    return True


def _is_in_use(target: Connection, tables: set[str]) -> bool:
    """A database on which a gateway was merely started counts as empty."""
    if tables and not tables >= {_VERSIONS, "messages", "clients", "instance"}:
        raise CopyError(f"The target has another program's table {min(tables)}: copy into an empty database.")
    return bool(tables) and bool(target.exec_driver_sql(engines.IS_FILLED).scalar())


def _reflected(target: Connection, names: list[str]) -> list[Table]:
    if foreign := set(names) - set(inspect(target).get_table_names()):
        raise CopyError(f"The table {min(foreign)} is not marktgate's: move it out of the store first.")
    found = MetaData()
    found.reflect(target, only=names)
    return found.sorted_tables


def _copy_table(source: sqlite3.Connection, target: Connection, table: Table, progress: Progress) -> int:
    (total,) = source.execute(f'SELECT count(*) FROM "{table.name}"').fetchone()
    done = target.scalar(select(func.count()).select_from(table)) or 0
    target.commit()
    if done:
        try:
            if _fill(source, target, table, done, total, progress):
                return int(total)
        except psycopg.IntegrityError:
            target.rollback()
        # The source has changed since the run that was interrupted.
        target.exec_driver_sql(f'TRUNCATE "{table.name}"')
        target.commit()
    if not _fill(source, target, table, 0, total, progress):
        raise CopyError(f"The copy of the table {table.name} differs from its source.")
    return int(total)


def _fill(
    source: sqlite3.Connection, target: Connection, table: Table, done: int, total: int, progress: Progress
) -> bool:
    """Adds the rows after the first `done`, and tells whether both sides are then equal."""
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    key = ", ".join(f'"{column.name}"' for column in table.primary_key) or "rowid"
    query = f'SELECT {columns} FROM "{table.name}"'
    rows = source.execute(f"{query} ORDER BY {key} LIMIT -1 OFFSET {done}")
    for first in rows:
        with target.begin(), _cursor(target) as cursor:
            with cursor.copy(f'COPY "{table.name}" ({columns}) FROM STDIN') as copy:
                for row in _one_commit(chain([first], rows)):
                    copy.write_row(row)
            done += cursor.rowcount
        progress(table.name, done, total)
    wanted = _checksum(source.execute(query))
    with target.begin(), _cursor(target) as cursor:
        types = [column.type_code for column in cursor.execute(f"{query} LIMIT 0").description]
        with cursor.copy(f"COPY ({query}) TO STDOUT (FORMAT binary)") as copy:
            copy.set_types(types)
            return _checksum(copy.rows()) == wanted


def _cursor(target: Connection) -> Any:
    return target.connection.cursor()


def _one_commit(rows: Iterator[Row]) -> Iterator[Row]:
    size = 0
    for row in rows:
        yield row
        size += sum(len(value) if isinstance(value, bytes | str) else 8 for value in row)
        if size >= COMMIT_BYTES:
            return


def _checksum(rows: Iterable[Row]) -> int:
    """Adds up a hash of each row.

    A sum ignores the order, which matters since the two databases sort differently.
    """
    return sum(int.from_bytes(hashlib.sha256(repr(list(map(_plain, row))).encode()).digest()) for row in rows)


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return hashlib.sha256(value).digest()
    return int(value) if isinstance(value, bool) else value  # SQLite has no booleans


def _checksum_of_store(source: sqlite3.Connection, names: list[str]) -> str:
    """Returns a checksum of the tables that show whether the store has been used since it was copied."""
    telling = [name for name in names if name in ("instance", "clients", "messages")]
    return f"{sum(_checksum(source.execute(f'SELECT * FROM {name}')) for name in telling):x}"


def _finish(target: Connection, tables: list[Table], checksum: str) -> None:
    for table in tables:
        if (column := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(f'"{table.name}"', column.name)
            target.execute(select(func.setval(sequence, func.max(column))))
        target.exec_driver_sql(f'ANALYZE "{table.name}"')
    target.exec_driver_sql(f"DROP TABLE {COPY_MARK}")
    engines.migrate(target)
    instance.locked_value(target, instance.COPIED_FROM, checksum)
    target.commit()
