"""Erases the contents of old messages."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Integer,
    Table,
    Text,
    delete,
    exists,
    insert,
    select,
    update,
)

from gateway.config import Config
from gateway.model.groups import batched
from gateway.store import tokens
from gateway.store.database import Store, StoreUnavailable
from gateway.store.deliveries import deliveries, make_way
from gateway.store.forwarded import forwarded
from gateway.store.journal import events, messages
from gateway.store.payloads import payloads
from gateway.store.schema import metadata, now_ms

log = logging.getLogger(__name__)

HOUR = 3_600_000  # milliseconds
AT_ONCE = 200
SETTLED = ("delivered", "skipped")

# Removes some of a feature's rows from before an instant, and tells whether there may be more.
Expiry = Callable[[Connection, int], bool]

# The runs of `marktgate erase`.
erasures = Table(
    "erasures",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("erased_at", BigInteger, nullable=False),
    Column("operator", Text, nullable=False),
    Column("asked", Text, nullable=False),  # ids, and never a name
    Column("removed", Text, nullable=False),
)


async def keep_house(
    store: Store, config: Config, kept_kinds: Sequence[str], expiries: Sequence[Expiry]
) -> None:
    while True:
        with suppress(StoreUnavailable):
            if config.retention_days:
                await expire(store, now_ms() - config.retention_days * 24 * HOUR, kept_kinds, expiries)
            await store.write(tokens.forget_expired)
        await asyncio.sleep(HOUR / 1000)


async def expire(
    store: Store, before: int, kept_kinds: Sequence[str] = (), expiries: Sequence[Expiry] = ()
) -> None:
    """Erases what is older than `before`.

    Each message keeps its row, so that a duplicate is still recognised.
    """
    after = ""
    while ids := await store.read(_expired, before, after, kept_kinds):
        await store.write(_erase, ids)
        log.info("Erased the contents of old messages", extra={"count": len(ids)})
        after = ids[-1]
    for expiry in expiries:
        while await store.write(expiry, before):
            pass


def _expired(connection: Connection, before: int, after: str, kept_kinds: Sequence[str]) -> Sequence[str]:
    undelivered = exists().where(deliveries.c.message_id == messages.c.id, deliveries.c.state.not_in(SETTLED))
    query = select(payloads.c.message_id).where(
        payloads.c.message_id > after,
        payloads.c.stage == "outline",
        payloads.c.message_id == messages.c.id,
        messages.c.finished_at < before,
        (messages.c.state == "rejected") | messages.c.kind.not_in(kept_kinds),
        ~undelivered,
    )
    return connection.scalars(query.order_by(payloads.c.message_id).limit(AT_ONCE)).all()


def _erase(connection: Connection, ids: Sequence[str]) -> None:
    done = deliveries.c.message_id.in_(ids) & deliveries.c.state.in_(SETTLED)
    remove_documents(connection, connection.scalars(select(deliveries.c.id).where(done)).all())
    for table in (payloads, events):
        connection.execute(delete(table).where(table.c.message_id.in_(ids)))
    connection.execute(update(messages).where(messages.c.id.in_(ids)).values(findings=b"[]"))
    connection.execute(
        insert(events), [{"message_id": each, "name": "expired", "happened_at": now_ms()} for each in ids]
    )


def remove_documents(connection: Connection, ids: Sequence[str]) -> None:
    for some in batched(ids, AT_ONCE):
        make_way(connection, some)
        connection.execute(delete(forwarded).where(forwarded.c.delivery_id.in_(some)))
        connection.execute(delete(deliveries).where(deliveries.c.id.in_(some)))
