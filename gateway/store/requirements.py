"""What the store asks of its database. Each refusal says in one sentence what to do."""

import sqlite3
from contextlib import closing, suppress

from sqlalchemy import Connection, inspect

from gateway.config import ConfigError

OLDEST_SQLITE = (3, 35)  # the first with RETURNING
COPY_MARK = "unfinished_copy"  # a table that exists while `copy-store` fills the database

_FACTS = """
SELECT current_database() AS name, quote_ident(current_user) AS role,
       current_setting('server_encoding') AS encoding,
       current_setting('transaction_read_only') = 'on' AS read_only,
       quote_ident(current_schema()) AS schema,
       has_schema_privilege(current_schema(), 'CREATE') AS may_create
"""
_CLOSED_TABLE = """
SELECT min(relname::text) FROM pg_class
WHERE relname = ANY(%(tables)s) AND relkind = 'r' AND pg_table_is_visible(oid) AND NOT (
    has_table_privilege(oid, 'SELECT') AND has_table_privilege(oid, 'INSERT')
    AND has_table_privilege(oid, 'UPDATE') AND has_table_privilege(oid, 'DELETE'))
"""


def require_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE or not _sqlite_reads_json():
        raise ConfigError(
            f"This Python has SQLite {sqlite3.sqlite_version}: use one with SQLite 3.35 or later and its "
            "JSON functions, or give --database for PostgreSQL."
        )


def _sqlite_reads_json() -> bool:
    """All usual builds do, but one can be made without."""
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(":memory:")) as database:
        database.execute("SELECT value FROM json_each('[]')")
        return True
    return False


def require_postgres(connection: Connection, tables: list[str]) -> None:
    facts = connection.exec_driver_sql(_FACTS).one()
    if facts.encoding != "UTF8":
        raise ConfigError(
            f"The database {facts.name} has the encoding {facts.encoding}: make one with "
            "`createdb --encoding=UTF8 --template=template0`, and move any data there with pg_dump."
        )
    if facts.read_only:
        raise ConfigError(f"The database {facts.name} is read-only: connect to the primary server.")
    if facts.schema is None:
        raise ConfigError(
            f"The role {facts.role} can use no schema: run `GRANT USAGE, CREATE ON SCHEMA public "
            f"TO {facts.role}` in the database {facts.name}."
        )
    if closed := connection.exec_driver_sql(_CLOSED_TABLE, {"tables": tables}).scalar():
        raise ConfigError(
            f"The role {facts.role} may not read and change the table {closed}: connect as the tables' owner."
        )


def require_right_to_migrate(connection: Connection) -> None:
    facts = connection.exec_driver_sql(_FACTS).one()
    if not facts.may_create:
        raise ConfigError(
            f"The role {facts.role} may not create tables: run `GRANT CREATE ON SCHEMA {facts.schema} "
            f"TO {facts.role}` in the database {facts.name}."
        )
    owns = "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = to_regclass('messages')"
    if connection.exec_driver_sql(owns).scalar() is False:
        raise ConfigError(
            f"The tables need an upgrade, and the role {facts.role} does not own them: "
            "start once as their owner."
        )


def require_finished_copy(connection: Connection) -> None:
    if inspect(connection).has_table(COPY_MARK):
        raise ConfigError("This database holds an unfinished copy: run `marktgate copy-store` again.")
