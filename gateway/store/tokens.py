"""The console's sessions, and tokens that may be used only once. Only digests are kept."""

import hashlib
from typing import NamedTuple

from sqlalchemy import BigInteger, Column, Connection, LargeBinary, Table, Text, delete, insert, select

from gateway.store.bulk import insert_rows
from gateway.store.schema import metadata, now_ms

sessions = Table(
    "sessions",
    metadata,
    Column("digest", LargeBinary, primary_key=True),
    Column("client", Text, nullable=False),
    Column("credential", Text, nullable=False),
    Column("expires_at", BigInteger, nullable=False),
)
spent_tokens = Table(
    "spent_tokens",
    metadata,
    Column("digest", LargeBinary, primary_key=True),
    Column("expires_at", BigInteger),  # without one, it is remembered for ever
)

_CLOCKS_MAY_DIFFER = 3_600_000  # milliseconds


class Session(NamedTuple):
    client: str
    credential: str
    expires_at: int


def open_session(connection: Connection, cookie: str, session: Session) -> None:
    connection.execute(insert(sessions).values(digest=_digest(cookie), **session._asdict()))


def find_session(connection: Connection, cookie: str) -> Session | None:
    query = select(sessions).where(sessions.c.digest == _digest(cookie), sessions.c.expires_at > now_ms())
    row = connection.execute(query).first()
    return Session(row.client, row.credential, row.expires_at) if row else None


def end_session(connection: Connection, cookie: str) -> None:
    connection.execute(delete(sessions).where(sessions.c.digest == _digest(cookie)))


def spend(connection: Connection, name: str, expires_at: int | None) -> bool:
    """Marks a token as used. Returns False if it has been used before."""
    return insert_rows(connection, spent_tokens, [(_digest(name), expires_at)], skip_taken=True) == 1


def forget_expired(connection: Connection) -> None:
    for table in (sessions, spent_tokens):
        connection.execute(delete(table).where(table.c.expires_at < now_ms() - _CLOCKS_MAY_DIFFER))


def _digest(text: str) -> bytes:
    return hashlib.sha256(ascii(text).encode()).digest()[:16]
