"""Who calls us, and what they may see."""

import hashlib
import hmac
import secrets
from typing import Any

import msgspec
from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Table,
    Text,
    delete,
    false,
    or_,
    select,
    true,
    update,
)

from gateway.store.schema import metadata, now_ms, storable, upsert

clients = Table(
    "clients",
    metadata,
    Column("id", Text, primary_key=True),
    Column("secret_hash", Text, nullable=False),
    Column("parties", Text, nullable=False),  # separated by spaces, as are the scopes
    Column("scopes", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("earlier_hash", Text),  # of the secret before the last rotation
    Column("earlier_until", BigInteger),
)


class Client(msgspec.Struct, frozen=True):
    id: str
    parties: tuple[str, ...] = ()  # the first is the sender of a message that names none
    scopes: frozenset[str] = frozenset()
    unrestricted: bool = False  # acts as any party, sends to any receiver and sees everything

    def acts_as(self, party: str | None) -> bool:
        return self.unrestricted or party in self.parties


class Account(msgspec.Struct, frozen=True):
    client: Client
    secret_hash: str
    earlier_hash: str | None = None
    earlier_until: int | None = None

    @property
    def valid_hashes(self) -> list[str]:
        if self.earlier_hash and self.earlier_until and now_ms() < self.earlier_until:
            return [self.secret_hash, self.earlier_hash]
        return [self.secret_hash]


def visible_to(
    client: Client, *parties: ColumnElement[Any], owner: ColumnElement[Any] | None = None
) -> ColumnElement[bool]:
    """The rows that name one of the client's parties in a column of `parties`, or its id in `owner`."""
    if client.unrestricted:
        return true()
    owned = false() if owner is None else owner == client.id
    return or_(owned, *(column.in_(client.parties) for column in parties))


def hash_secret(secret: str, salt: str | None = None) -> str:
    salt = salt or secrets.token_hex(16)
    digest = hashlib.scrypt(secret.encode(errors="replace"), salt=salt.encode(), n=2**14, r=8, p=1, dklen=32)
    return f"scrypt${salt}${digest.hex()}"


def secret_matches(secret: str, secret_hash: str) -> bool:
    return hmac.compare_digest(hash_secret(secret, secret_hash.split("$")[1]), secret_hash)


def add(connection: Connection, account: Account) -> bool:
    """False if the id is taken."""
    client = account.client
    statement = upsert(connection, clients).values(
        id=client.id,
        secret_hash=account.secret_hash,
        parties=" ".join(client.parties),
        scopes=" ".join(sorted(client.scopes)),
        created_at=now_ms(),
    )
    return connection.scalar(statement.on_conflict_do_nothing().returning(clients.c.id)) is not None


def find(connection: Connection, client_id: str) -> Account | None:
    row = connection.execute(select(clients).where(clients.c.id == client_id)).first()
    if row is None:
        return None
    client = Client(row.id, tuple(row.parties.split()), frozenset(row.scopes.split()))
    return Account(client, row.secret_hash, row.earlier_hash, row.earlier_until)


def rotate(connection: Connection, client_id: str, secret_hash: str, overlap_seconds: int) -> bool:
    """False if there is no such client."""
    change = update(clients).values(
        secret_hash=secret_hash,
        earlier_hash=clients.c.secret_hash if overlap_seconds else None,
        earlier_until=now_ms() + overlap_seconds * 1000,
    )
    return connection.execute(change.where(clients.c.id == storable(client_id))).rowcount > 0


def listed(connection: Connection) -> list[tuple[str, ...]]:
    query = select(clients.c.id, clients.c.parties, clients.c.scopes).order_by(clients.c.id)
    return list(map(tuple, connection.execute(query)))


def remove(connection: Connection, client_id: str) -> bool:
    return connection.execute(delete(clients).where(clients.c.id == storable(client_id))).rowcount > 0
