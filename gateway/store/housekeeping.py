"""Erases the contents of old messages, and finds documents that no process will deliver."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import Connection, delete, exists, insert, select, update

from gateway.config import Config, Mailbox
from gateway.store import tokens
from gateway.store.database import Store, StoreUnavailable
from gateway.store.deliveries import deliveries
from gateway.store.forwarded import forwarded
from gateway.store.journal import events, messages
from gateway.store.payloads import payloads
from gateway.store.schema import now_ms

log = logging.getLogger(__name__)

HOUR = 3_600_000  # milliseconds
AT_ONCE = 200


async def keep_house(store: Store, config: Config, kept_kinds: Sequence[str]) -> None:
    while True:
        with suppress(StoreUnavailable):
            if config.retention_days:
                await expire(store, now_ms() - config.retention_days * 24 * HOUR, kept_kinds)
            await store.write(give_up_stranded, config)
            await store.write(tokens.forget_expired)
        await asyncio.sleep(HOUR / 1000)


async def expire(store: Store, before: int, kept_kinds: Sequence[str] = ()) -> None:
    """The journal keeps each message's row with its keys and its answer, so a duplicate is still known."""
    after = ""
    while ids := await store.read(_expired, before, after, kept_kinds):
        await store.write(_erase, ids)
        log.info("Erased the contents of old messages", extra={"count": len(ids)})
        after = ids[-1]


def _expired(connection: Connection, before: int, after: str, kept_kinds: Sequence[str]) -> Sequence[str]:
    undelivered = exists().where(deliveries.c.message_id == messages.c.id, deliveries.c.state != "delivered")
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
    done = deliveries.c.message_id.in_(ids) & (deliveries.c.state == "delivered")
    connection.execute(
        delete(forwarded).where(forwarded.c.delivery_id.in_(select(deliveries.c.id).where(done)))
    )
    connection.execute(delete(deliveries).where(done))
    for table in (payloads, events):
        connection.execute(delete(table).where(table.c.message_id.in_(ids)))
    connection.execute(update(messages).where(messages.c.id.in_(ids)).values(findings=b"[]"))
    connection.execute(
        insert(events), [{"message_id": each, "name": "expired", "happened_at": now_ms()} for each in ids]
    )


def give_up_stranded(connection: Connection, config: Config) -> None:
    """A partner whose webhook or folder was taken out of the configuration leaves dead letters."""
    served = [each for one in config.partners if not isinstance(one.delivery, Mailbox) for each in one.ids]
    stranded = (deliveries.c.due_at < now_ms() - HOUR) & deliveries.c.receiver.not_in(served)
    cause = "The receiver no longer has a webhook or folder."
    connection.execute(update(deliveries).where(stranded).values(state="dead", due_at=None, cause=cause))
