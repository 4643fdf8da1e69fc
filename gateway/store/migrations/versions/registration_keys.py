"""Gives the meter registrations of release 0.1.0 the key by which a repeated one is recognised."""

import hashlib
import uuid

from alembic import op
from sqlalchemy import column, select, table, update

revision = "registration_keys"
down_revision = "meter_links"

_NAMES = ("id", "received_at", "state", "kind", "client", "sender", "request_key", "bytes_digest")
messages = table("messages", *map(column, _NAMES))


def upgrade() -> None:
    connection, row = op.get_bind(), messages.c
    query = select(messages).where(row.kind == "meter-registration", row.state != "rejected")
    registrations = connection.execute(query.order_by(row.received_at)).all()
    # Only one message can hold a key: of equal ones, the last.
    holders = {_key(one.sender or f"client {one.client}", one.bytes_digest): one for one in registrations}
    for key in holders.keys() - {one.request_key for one in registrations}:
        if holders[key].request_key is None:
            connection.execute(update(messages).where(row.id == holders[key].id).values(request_key=key))


def _key(owner: str, digest: bytes) -> str:
    key = ascii((owner, str(uuid.UUID(bytes=bytes(digest)[:16].ljust(16)))))
    return key if len(key) <= 200 else hashlib.sha256(key.encode()).hexdigest()
