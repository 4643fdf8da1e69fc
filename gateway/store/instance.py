"""What all processes of one installation agree on: the token key, and who issues which references."""

import itertools
import secrets
import string
import time

from sqlalchemy import Column, Connection, Table, Text, select, update

from gateway.store.schema import metadata, upsert

instance = Table(
    "instance",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

COPIED_FROM = "copied_from"  # the checksum of the store that `copy-store` took it from

_DIGITS = string.digits + string.ascii_uppercase
_YEAR_2025 = 1_735_689_600  # six digits of seconds from here last until 2093


class References:
    """Issues 14 capitals and digits: a prefix that this process reserved, and a counter."""

    def __init__(self, prefix: int) -> None:
        self._prefix = _base36(prefix, 6)
        # A random start keeps it apart from other installations.
        self._counter = itertools.count(1 + secrets.randbelow(36**7))

    def issue(self) -> str:
        return self._prefix + _base36(next(self._counter), 8)


def reserve_references(connection: Connection) -> References:
    """Prefixes follow the clock, so a database restored from a backup does not issue old ones again."""
    last = int(locked_value(connection, "reference_prefix", "0"))
    prefix = max(last + 1, int(time.time()) - _YEAR_2025)
    connection.execute(
        update(instance).where(instance.c.name == "reference_prefix").values(value=str(prefix))
    )
    return References(prefix)


def token_key(connection: Connection) -> str:
    return locked_value(connection, "token_key", secrets.token_hex(32))


def value(connection: Connection, name: str) -> str | None:
    found: str | None = connection.scalar(select(instance.c.value).where(instance.c.name == name))
    return found


def locked_value(connection: Connection, name: str, initial: str) -> str:
    """Locks a shared value and returns it. The first caller's `initial` becomes the value for everyone."""
    connection.execute(upsert(connection, instance).values(name=name, value=initial).on_conflict_do_nothing())
    return str(connection.scalar(select(instance.c.value).where(instance.c.name == name).with_for_update()))


def _base36(number: int, width: int) -> str:
    digits = ""
    while number:
        number, digit = divmod(number, 36)
        digits = _DIGITS[digit] + digits
    return digits.rjust(width, "0")
