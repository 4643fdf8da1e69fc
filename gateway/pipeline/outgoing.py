"""Writes messages in the receiver's format, and addresses them."""

import uuid

from msgspec.structs import replace

from gateway.config import Config
from gateway.formats.edifact.interchanges import envelope_of
from gateway.model.base import Envelope
from gateway.model.messages import Message
from gateway.store.deliveries import Outgoing
from gateway.store.instance import References
from gateway.store.journal import Entry
from gateway.store.schema import now_ms, storable
from gateway.translation import MEDIA_TYPES, render
from gateway.translation.results import Translation


def written(
    config: Config,
    message: Message,
    receiver: str | None,
    format: str,
    reference: str,
    dialect: str | None = None,
) -> Translation:
    """Writes a message as the receiver's profile demands. Raises TranslationError."""
    partner = config.partner(receiver)
    dialect = dialect or (partner.dialect if partner and partner.format in (format, None) else None)
    options = replace(config.options(receiver), strict=False, dialect=dialect, reference=reference)
    return render([message], format, options)


def format_for(config: Config, receiver: str | None, cause: Entry) -> str:
    partner = config.partner(receiver)
    if partner and partner.format:
        return partner.format
    return cause.format or "json"


def documents(
    config: Config,
    references: References,
    cause: Entry,
    message: Message,
    receiver: str | None,
    format: str | None,
    dialect: str | None = None,
) -> list[Outgoing]:
    """A message for `receiver`, or for the client that sent `cause` if no party is known."""
    format, reference = format or format_for(config, receiver, cause), references.issue()
    header, found = message.header, []
    for index, body in enumerate(written(config, message, receiver, format, reference, dialect).documents):
        own = references.issue() if index else reference
        document = addressed(config, cause, own, receiver, message.kind, format, body, header.id)
        found.append(replace(document, sender=storable(header.sender.id)) if header.sender else document)
    return found


def addressed(
    config: Config,
    cause: Entry,
    delivery_id: str,
    receiver: str | None,
    kind: str,
    format: str,
    body: bytes,
    document_id: str | None = None,
) -> Outgoing:
    envelope = envelope_of(body) or Envelope()
    return Outgoing(
        id=delivery_id,
        message_id=cause.id,
        created_at=max(now_ms(), cause.received_at + 1),
        sender=cause.receiver,
        receiver=receiver,
        client=None if receiver else cause.client,
        kind=kind,
        format=format,
        media_type=MEDIA_TYPES[format],
        reference_id=cause.headers.call_id if receiver == cause.sender else None,
        transport=transport_of(config, receiver),
        body=body,
        reference=storable(envelope.reference or document_id or delivery_id),
        transaction_id=str(uuid.uuid4()),
    )


def transport_of(config: Config, party: str | None) -> str:
    partner = config.partner(party)
    return partner.delivery.transport if partner else "mailbox"


def recipient(config: Config, party: str | None, *, is_ours: bool = False) -> str | None:
    """Returns who gets a document for this party.

    The backend, if there is one, gets those for our own parties.
    """
    backend = config.backend_partner()
    return backend.ids[0] if backend and (is_ours or party in config.parties) else party


def answer_by(config: Config, receiver: str | None) -> int | None:
    """When a document that is sent now becomes overdue."""
    partner = config.partner(receiver)
    if partner is None or partner.answer_within_hours is None:
        return None
    return now_ms() + int(partner.answer_within_hours * 3_600_000)
