"""Lets the held documents of a finished message go, without what a handler has rejected."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from gateway.config import Config
from gateway.model.base import Party
from gateway.model.findings import TranslationError
from gateway.pipeline import drafts, forwarding
from gateway.pipeline.drafts import Addressed
from gateway.store import deliveries, forwarded, payloads
from gateway.store.journal import Entry


def release(connection: Connection, config: Config, finished: Sequence[Entry]) -> None:
    entries = [entry for entry in finished if entry.forwards]
    for entry in entries:
        if any(each.code != "cannot-forward" for each in entry.rejections):  # those are left out already
            _redraft(connection, config, entry)
    if entries:
        deliveries.release(connection, [entry.id for entry in entries])


def _redraft(connection: Connection, config: Config, entry: Entry) -> None:
    transactions = payloads.canonical(connection, entry.id).transactions
    if any(each.summary for each in transactions):
        return  # what has no mapping cannot be cut out of its file, so the receiver judges all of it
    forwarded.remove(connection, deliveries.discard_held(connection, entry.id))
    addressed = [
        Addressed(_party(one.header.sender, entry.sender), _party(one.header.receiver, entry.receiver), one)
        for one in transactions
    ]
    anew = forwarding.draft(config, entry, drafts.unrejected(addressed, entry.rejections))
    if anew.rejections:  # the profile has changed since admission: a dead letter, rather than a silent gap
        raise TranslationError(anew.rejections)
    column = deliveries.deliveries.c
    skipped = set(connection.scalars(select(column.id).where(column.message_id == entry.id)))
    anew.documents = [each for each in anew.documents if each.id not in skipped]
    anew.links = [each for each in anew.links if each.delivery_id not in skipped]
    anew.turns = [each for each in anew.turns if each[2] not in skipped]
    drafts.store(connection, [anew], held=True)


def _party(named: Party | None, otherwise: str | None) -> str | None:
    return named.id if named else otherwise
