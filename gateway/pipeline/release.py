"""Lets the held documents of a finished message go, without what a handler has rejected."""

from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.config import Config
from gateway.model.base import Party
from gateway.model.findings import TranslationError
from gateway.pipeline import forwarding
from gateway.store import deliveries, forwarded, payloads
from gateway.store.journal import Entry


def release(connection: Connection, config: Config, finished: Sequence[Entry]) -> None:
    entries = [entry for entry in finished if entry.forwards]
    for entry in entries:
        if entry.rejections:
            _redraft(connection, config, entry)
    if entries:
        deliveries.release(connection, [entry.id for entry in entries])


def _redraft(connection: Connection, config: Config, entry: Entry) -> None:
    rejections = entry.rejections
    if all(each.code == "cannot-forward" for each in rejections):
        return  # the drafts were written without those
    forwarded.remove(connection, deliveries.discard_held(connection, entry.id))
    addressed = [
        forwarding.Addressed(
            _party(one.header.sender, entry.sender), _party(one.header.receiver, entry.receiver), one
        )
        for one in payloads.canonical(connection, entry.id).transactions
    ]
    drafts = forwarding.draft(config, entry, forwarding.unrejected(addressed, rejections))
    if drafts.rejections:  # the profile has changed since admission: a dead letter, rather than a silent gap
        raise TranslationError(drafts.rejections)
    deliveries.add(connection, drafts.documents, held=True)
    forwarded.add(connection, drafts.links)


def _party(named: Party | None, otherwise: str | None) -> str | None:
    return named.id if named else otherwise
