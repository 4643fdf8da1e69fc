"""Where SQLite and PostgreSQL differ: connecting, locking, migrating and failing."""

import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config as AlembicConfig
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError

from gateway.config import ConfigError
from gateway.store import postgres, requirements
from gateway.store.schema import metadata

try:
    import fcntl
except ImportError:  # on Windows, where no server runs and so no lock is needed
    fcntl = None  # type: ignore[assignment]

SQLITE_FILE = "marktgate.db"
IS_FILLED = "SELECT EXISTS (SELECT 1 FROM messages) OR EXISTS (SELECT 1 FROM clients)"

_MIGRATION_LOCK = 0x6D61726B74  # any number that other users of the database do not lock
_SQLITE_OUTAGES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_NOMEM,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_READONLY,
}
# SQLSTATE: connection, read-only standby, deadlock, resources, lock timeout, shutdown, I/O
_POSTGRES_OUTAGES = ("08", "25006", "40", "53", "55P03", "57", "58")


def database_url(data: Path, database: str | None) -> URL:
    if database is None:
        requirements.require_sqlite()
        try:
            data.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise ConfigError(f"--data: {data}: {error.strerror}") from None
        return URL.create("sqlite", database=str(data.resolve() / SQLITE_FILE))
    try:
        url = make_url(database)
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg", query={**postgres.URL_DEFAULTS, **url.query})
    except (ArgumentError, ValueError):
        pass
    raise ConfigError("--database: expected a URL like postgresql://user@host/name")


def described(url: URL) -> str:
    """Which store this is, without its password."""
    if url.get_backend_name() == "sqlite":
        return f"the SQLite store {url.database}"
    host = url.host or url.query.get("host") or "this machine"
    return f"the PostgreSQL database {url.database} on {host}"


def open_engine(url: URL, *, writing: bool, connections: int) -> Engine:
    # Parameters stay out of error texts, which reach logs and dead letters.
    create = partial(create_engine, url, pool_size=connections, max_overflow=0, hide_parameters=True)
    if url.get_backend_name() != "sqlite":
        engine = create()
        postgres.configure(engine, writing=writing)
        return engine
    engine = create(connect_args={"cached_statements": 512})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # the driver would begin too late, and not for reads
        role = "journal_mode=WAL" if writing else "query_only=ON"
        for pragma in (
            "busy_timeout=10000",
            role,
            "synchronous=FULL",
            "foreign_keys=ON",
            "secure_delete=ON",  # or erased names would stay in the file's free space
            "temp_store=MEMORY",
        ):
            connection.execute(f"PRAGMA {pragma}")

    # Set on the dialect, since a listener for "begin" would slow every statement down.
    begin = "BEGIN IMMEDIATE" if writing else "BEGIN"
    engine.dialect.do_begin = lambda dbapi_connection: dbapi_connection.execute(begin)  # type: ignore[method-assign]

    return engine


def open_untouched(file: Path) -> sqlite3.Connection:
    """Opens a store that no gateway uses, for reading.

    Unless it has a log to recover, no file is written at all.
    """
    mode = "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"
    return sqlite3.connect(f"{file.resolve().as_uri()}?{mode}", uri=True, timeout=30)


class WriteLock:
    """Keeps a write in one process from meeting a checkpoint in another.

    SQLite up to 3.51.2 can lose commits in that race. Checkpoints run inside a commit, so inside this lock.
    """

    def __init__(self, url: URL) -> None:
        self._file = None
        if url.get_backend_name() == "sqlite" and fcntl is not None:
            try:
                self._file = Path(f"{url.database}.lock").open("ab")  # noqa: SIM115
            except OSError as error:
                raise ConfigError(f"--data: {error.filename}: {error.strerror}") from None

    def __enter__(self) -> None:
        if self._file:
            fcntl.flock(self._file, fcntl.LOCK_EX)

    def __exit__(self, *_: object) -> None:
        if self._file:
            fcntl.flock(self._file, fcntl.LOCK_UN)

    def close(self) -> None:
        if self._file:
            self._file.close()


def migrate(connection: Connection) -> None:
    """Brings the schema up to date; of several processes that start together, one does it."""
    lock_schema(connection)
    if needs_migration(connection):
        upgrade(connection, "heads")


def lock_schema(connection: Connection) -> None:
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")


def needs_migration(connection: Connection) -> bool:
    """Whether the schema is out of date. Raises ConfigError if the database is not fit for the store."""
    is_postgres = connection.dialect.name == "postgresql"
    if is_postgres:
        requirements.require_postgres(connection, [*metadata.tables, "alembic_version"])
        requirements.require_finished_copy(connection)
    scripts, present = ScriptDirectory.from_config(_alembic(connection)), revisions(connection)
    if unknown := present - {script.revision for script in scripts.walk_revisions()}:
        raise _too_new(min(unknown))
    if present == set(scripts.get_heads()):
        return False
    if is_postgres:
        requirements.require_right_to_migrate(connection)
    return True


def revisions(connection: Connection) -> set[str]:
    return set(MigrationContext.configure(connection).get_current_heads())


def upgrade(connection: Connection, revision: str) -> None:
    try:
        command.upgrade(_alembic(connection), revision)
    except CommandError:
        raise _too_new(revision) from None


def _alembic(connection: Connection) -> AlembicConfig:
    config = AlembicConfig(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent / "migrations").replace("%", "%%"))
    return config


def _too_new(revision: str) -> ConfigError:
    return ConfigError(
        f"The database was written by a later release, which knows the migration {revision}: "
        "install that release, or restore a backup."
    )


def is_outage(error: BaseException) -> bool:
    """Whether the database failed, as opposed to the statement."""
    if not isinstance(error, DBAPIError):
        return False
    if isinstance(error.orig, sqlite3.Error):
        return getattr(error.orig, "sqlite_errorcode", 0) & 0xFF in _SQLITE_OUTAGES
    if state := getattr(error.orig, "sqlstate", None):
        return error.connection_invalidated or state.startswith(_POSTGRES_OUTAGES)
    return isinstance(error, OperationalError | InterfaceError)


def is_passing(error: BaseException) -> bool:
    """Whether the next try will probably work, as after a deadlock or a dead pooled connection."""
    return isinstance(error, DBAPIError) and (
        error.connection_invalidated or str(getattr(error.orig, "sqlstate", "")).startswith("40")
    )
