"""The gateway's own acknowledgement of a message."""

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.pipeline.outgoing import addressed, recipient
from gateway.store import payloads
from gateway.store.deliveries import Outgoing
from gateway.store.journal import Entry
from gateway.store.schema import from_ms
from gateway.translation import answer
from gateway.translation.results import Reading


def draft(config: Config, entry: Entry, reading: Reading) -> list[Outgoing]:
    """Sets the entry's verdict and answer from the reading and the rejections so far.

    Returns what must follow that answer by delivery, once it stands: in gas, the APERAK after the CONTRL.
    """
    reply = answer(
        reading,
        reference=entry.id,
        created=from_ms(entry.received_at).replace(microsecond=0),
        rejections=entry.rejections,
        transaction_id=entry.headers.transaction_id,
        options=replace(config.options(entry.sender), strict=False),
    )
    entry.verdict, entry.answer = reply.verdict, reply.body
    entry.answer_format, entry.answer_media_type = reply.format, reply.media_type
    if not (reply.follow_up and entry.sender):
        return []
    receiver = recipient(config, entry.sender)
    return [
        addressed(config, entry, f"{entry.id}-A", receiver, "acknowledgement", reply.format, reply.follow_up)
    ]


def rewritten(connection: Connection, config: Config, entry: Entry, mappings: tuple[str, ...]) -> Entry:
    """A copy with the same answer in the words of these mappings, unless the message has expired."""
    outline, copy = payloads.outline(connection, entry.id), replace(entry)
    if outline.transactions:
        draft(config, copy, replace(outline, answer_with=mappings))
    return copy


def as_delivery(config: Config, entry: Entry, caller: str | None = None) -> list[Outgoing]:
    """The answer of a finished message as a delivery, if it has to go that way.

    It goes to `caller` if the message has no sender, as when it came under a false name.
    """
    if not (entry.deliver_answer and entry.answer):
        return []
    receiver = recipient(config, entry.sender or caller)
    document = addressed(
        config, entry, entry.id, receiver, "acknowledgement", entry.answer_format, entry.answer
    )
    # Dated at the message's arrival, so that it is listed before whatever the handlers sent.
    return [replace(document, created_at=entry.received_at, media_type=entry.answer_media_type)]
