"""What the tables of all features share."""

import hashlib
import re
import time
from datetime import datetime, timedelta
from functools import cache
from typing import TypeVar

from sqlalchemy import Connection, MetaData, Table
from sqlalchemy.dialects import postgresql, sqlite

from gateway.model.time import EPOCH

metadata = MetaData()

_Text = TypeVar("_Text", str, str | None)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_MILLISECOND = timedelta(milliseconds=1)


def now_ms() -> int:
    """Columns named `*_at` hold Unix milliseconds."""
    return time.time_ns() // 1_000_000


def to_ms(moment: datetime) -> int:
    return (moment - EPOCH) // _MILLISECOND


def from_ms(milliseconds: int) -> datetime:
    return EPOCH + milliseconds * _MILLISECOND


def storable(text: _Text, limit: int = 200) -> _Text:
    """Makes a partner's text fit for an index.

    PostgreSQL refuses NUL characters, and entries that are too long.
    """
    if text is None:
        return None
    return _UNSTORABLE.sub("\ufffd", text[:limit])


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update` on either database."""
    return _insert(connection.dialect.name, table)


@cache
def _insert(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    return postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)


def search_key(name: _Text) -> _Text:
    """A partner's id as it is indexed. Ids that differ keep different keys, however long they are."""
    if name is None:
        return None
    key = storable(name, 150)
    return key if key == name else key + hashlib.sha256(ascii(name).encode()).hexdigest()[:32]
