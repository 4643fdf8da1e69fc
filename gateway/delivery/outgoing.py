"""Writes answers and further messages in the receiver's format, and addresses them."""

import msgspec
from msgspec.structs import replace

from gateway.config import Config
from gateway.model.findings import Finding
from gateway.model.messages import Message
from gateway.store.deliveries import Outgoing
from gateway.store.instance import References
from gateway.store.journal import Entry
from gateway.store.schema import from_ms, now_ms, storable
from gateway.translation import MEDIA_TYPES, answer, render
from gateway.translation.results import Reading


def redraft_answer(config: Config, entry: Entry, reading: Reading) -> None:
    """Sets the entry's verdict and answer from the reading and the rejections so far."""
    draft = answer(
        reading,
        reference=entry.id,
        created=from_ms(entry.received_at).replace(microsecond=0),
        rejections=msgspec.json.decode(entry.rejections, type=list[Finding]),
        transaction_id=entry.api_headers.transaction_id,
        options=replace(config.options(entry.sender), strict=False),
    )
    entry.verdict, entry.answer = draft.verdict, draft.body
    entry.answer_format, entry.answer_media_type = draft.format, draft.media_type


def acknowledgement(config: Config, entry: Entry) -> list[Outgoing]:
    """The answer of a finished message as a delivery, if it has to go that way."""
    if not (entry.deliver_answer and entry.answer):
        return []
    document = Outgoing(
        id=entry.id,
        message_id=entry.id,
        created_at=entry.received_at,  # ahead of whatever the handlers sent
        sender=entry.receiver,
        receiver=entry.sender,
        client=None if entry.sender else entry.client,
        kind="acknowledgement",
        format=entry.answer_format,
        media_type=entry.answer_media_type,
        reference_id=entry.api_headers.call_id,
        transport=_transport(config, entry.sender),
        body=entry.answer,
    )
    return [document]


def documents(
    config: Config,
    references: References,
    cause: Entry,
    message: Message,
    receiver: str | None,
    format: str | None,
) -> list[Outgoing]:
    """A message for `receiver`, or for the client that sent `cause` if no party is known."""
    partner = config.partner(receiver)
    format = format or (partner and partner.format) or cause.format or "json"
    dialect = partner.dialect if partner and partner.format in (format, None) else None
    reference = references.issue()
    options = replace(config.options(receiver), strict=False, dialect=dialect, reference=reference)
    return [
        Outgoing(
            id=references.issue() if index else reference,
            message_id=cause.id,
            created_at=max(now_ms(), cause.received_at + 1),
            sender=storable(message.header.sender.id) if message.header.sender else cause.receiver,
            receiver=receiver,
            client=None if receiver else cause.client,
            kind=message.kind,
            format=format,
            media_type=MEDIA_TYPES[format],
            reference_id=cause.api_headers.call_id if receiver == cause.sender else None,
            transport=_transport(config, receiver),
            body=body,
        )
        for index, body in enumerate(render([message], format, options).documents)
    ]


def _transport(config: Config, party: str | None) -> str:
    partner = config.partner(party)
    return partner.delivery.transport if partner else "mailbox"
