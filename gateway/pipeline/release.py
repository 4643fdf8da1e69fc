"""Lets the held documents of a finished message go, without what a handler has rejected."""

from collections.abc import Sequence

from msgspec.structs import replace
from sqlalchemy import Connection, select

from gateway.config import Config
from gateway.mapping.codecs import fitted
from gateway.model.base import Party
from gateway.model.findings import TranslationError
from gateway.model.series import Cancellation
from gateway.pipeline import drafts, forwarding
from gateway.pipeline.drafts import Addressed
from gateway.store import deliveries, forwarded, payloads
from gateway.store.journal import Entry


def release(connection: Connection, config: Config, finished: Sequence[Entry]) -> None:
    entries = [entry for entry in finished if entry.forwards]
    for entry in entries:
        # What cannot be forwarded was left out at admission.
        is_cut = any(each.code != "cannot-forward" for each in entry.rejections)
        if is_cut or entry.kind == "cancellation":
            _redraft(connection, config, entry, is_cut)
    if entries:
        deliveries.release(connection, [entry.id for entry in entries])


def _redraft(connection: Connection, config: Config, entry: Entry, is_cut: bool) -> None:
    transactions = payloads.canonical(connection, entry.id).transactions
    if any(each.summary for each in transactions):
        return  # what has no mapping cannot be cut out of its file, so the receiver judges all of it
    addressed = [
        Addressed(_party(one.header.sender, entry.sender), _party(one.header.receiver, entry.receiver), one)
        for one in transactions
    ]
    welcome = drafts.unrejected(addressed, entry.rejections)
    as_known = [one for each in welcome for one in _as_the_receiver_knows_it(connection, each)]
    if not is_cut and as_known == welcome:
        return
    forwarded.remove(connection, deliveries.discard_held(connection, entry.id))
    anew = forwarding.draft(config, entry, as_known)
    if anew.rejections:  # the profile has changed since admission; a dead letter shows that, a gap would not
        raise TranslationError(anew.rejections)
    column = deliveries.deliveries.c
    skipped = set(connection.scalars(select(column.id).where(column.message_id == entry.id)))
    anew.documents = [each for each in anew.documents if each.id not in skipped]
    anew.links = [each for each in anew.links if each.delivery_id not in skipped]
    anew.turns = [each for each in anew.turns if each[2] not in skipped]
    drafts.store(connection, [anew], held=True)


def _as_the_receiver_knows_it(connection: Connection, each: Addressed) -> list[Addressed]:
    """Rewrites a cancellation for a message that was split or renumbered: one for each of its new numbers."""
    message = each.transaction.content
    if not isinstance(message, Cancellation):
        return [each]
    parts = []
    renamed = forwarded.renamings(connection, each.sender, each.receiver, message.cancels)
    for index, (number, location) in enumerate(renamed.items(), 1):
        header = replace(message.header, id=fitted(f"{message.header.id}-{index}", 35))
        own = replace(message, header=header, cancels=number, location=location or message.location)
        parts.append(each._replace(transaction=replace(each.transaction, content=own, location=own.location)))
    return parts or [each]


def _party(named: Party | None, otherwise: str | None) -> str | None:
    return named.id if named else otherwise
