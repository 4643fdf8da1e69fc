"""Writes answers and further messages in the receiver's format, and addresses them."""

import re
import uuid

from msgspec.structs import replace

from gateway.config import Config
from gateway.model.messages import Message
from gateway.store.deliveries import Outgoing
from gateway.store.instance import References
from gateway.store.journal import Entry
from gateway.store.schema import from_ms, now_ms, storable
from gateway.translation import MEDIA_TYPES, answer, render
from gateway.translation.results import Reading, Translation

_TEXT = r"(?:[^?+']|\?.)*"
_INTERCHANGE = re.compile(
    rf"(?:UNA.{{6}})?UNB(?:\+{_TEXT}){{3}}\+(?P<day>\d{{6}}):\d{{4}}\+(?P<reference>{_TEXT})"
    rf"(?:\+{_TEXT}\+(?P<application>{_TEXT}))?(?:\+{_TEXT})*'UNH\+{_TEXT}\+(?P<type>\w+)"
)


def interchange_of(document: bytes) -> re.Match[str] | None:
    """Day, reference, application and type of an EDIFACT file that we wrote."""
    return _INTERCHANGE.match(document[:512].decode("latin-1"))


def redraft_answer(config: Config, entry: Entry, reading: Reading) -> None:
    """Sets the entry's verdict and answer from the reading and the rejections so far."""
    draft = answer(
        reading,
        reference=entry.id,
        created=from_ms(entry.received_at).replace(microsecond=0),
        rejections=entry.rejections,
        transaction_id=entry.headers.transaction_id,
        options=replace(config.options(entry.sender), strict=False),
    )
    entry.verdict, entry.answer = draft.verdict, draft.body
    entry.answer_format, entry.answer_media_type = draft.format, draft.media_type


def acknowledgement(config: Config, entry: Entry, caller: str | None = None) -> list[Outgoing]:
    """The answer of a finished message as a delivery, if it has to go that way.

    It goes to `caller` if the message has no sender, as when it came under a false name.
    """
    if not (entry.deliver_answer and entry.answer):
        return []
    receiver = entry.sender or caller
    document = addressed(
        config, entry, entry.id, receiver, "acknowledgement", entry.answer_format, entry.answer
    )
    # Ahead of whatever the handlers sent.
    return [replace(document, created_at=entry.received_at, media_type=entry.answer_media_type)]


def written(
    config: Config,
    message: Message,
    receiver: str | None,
    format: str,
    reference: str,
    dialect: str | None = None,
) -> Translation:
    """By the receiver's profile. Raises TranslationError."""
    partner = config.partner(receiver)
    dialect = dialect or (partner.dialect if partner and partner.format in (format, None) else None)
    options = replace(config.options(receiver), strict=False, dialect=dialect, reference=reference)
    return render([message], format, options)


def format_for(config: Config, receiver: str | None, cause: Entry) -> str:
    partner = config.partner(receiver)
    return (partner and partner.format) or cause.format or "json"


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
    interchange = interchange_of(body)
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
        reference=interchange["reference"] if interchange else storable(document_id or delivery_id),
        transaction_id=str(uuid.uuid4()),
    )


def transport_of(config: Config, party: str | None) -> str:
    partner = config.partner(party)
    return partner.delivery.transport if partner else "mailbox"
