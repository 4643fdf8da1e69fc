"""Who a message is from and to, and whether its client may send that."""

from collections.abc import Iterator
from typing import Literal

from gateway.config import Config
from gateway.model.base import Header
from gateway.model.findings import Finding, quoted
from gateway.pipeline import forwarding
from gateway.pipeline.drafts import is_answer
from gateway.pipeline.submission import Misaddressed, Submission
from gateway.store.clients import Client
from gateway.store.schema import storable
from gateway.translation.results import Reading

Role = Literal["sender", "receiver"]


def named(header: Header, role: Role) -> list[str]:
    """The party in the message and in its envelope, as far as they are given."""
    parties = (getattr(header, role), getattr(header.envelope, role, None))
    return [party.id for party in parties if party and party.id]


def sender_and_receiver(
    submission: Submission, config: Config, header: Header, kind: str | None
) -> tuple[str | None, str | None]:
    """Returns the sender and the receiver, with the defaults for a message that names none."""
    sender = _first(*named(header, "sender"), *submission.client.parties)
    receivers: list[str | None] = [*named(header, "receiver")]
    if not receivers and kind in forwarding.KINDS:
        partner = config.partner(sender)
        receivers = [submission.receiver, partner.default_receiver if partner else None]
    return sender, _first(*receivers, *config.parties)


def _first(*parties: str | None) -> str | None:
    return storable(next(filter(None, parties), None))


def all_named(reading: Reading, role: Role) -> Iterator[str]:
    yield from named(reading.header, role)
    for transaction in reading.transactions:
        yield from named(transaction.header, role)
        if transaction.content is not None and transaction.content.header is not transaction.header:
            yield from named(transaction.content.header, role)


def impostor(client: Client, reading: Reading) -> Finding | None:
    for party in all_named(reading, "sender"):
        if not client.acts_as(party):
            text = f"The client {client.id} may not send as {quoted(party)}."
            return Finding("error", "sender-not-allowed", text)
    return None


def misdirected(submission: Submission, config: Config, reading: Reading) -> Finding | None:
    # An answer goes to whoever sent the original, and a sender needs no profile.
    if submission.client.unrestricted or all(
        is_answer(each) or each.kind == "formula_answer" for each in reading.transactions
    ):
        return None
    for party in (*all_named(reading, "receiver"), submission.receiver):
        if party and not config.receives_for(party):
            return Finding("error", "wrong-receiver", f"This gateway does not receive for {quoted(party)}.")
    return None


def require_addressee(submission: Submission, reading: Reading) -> None:
    if submission.addressee is None:
        return
    if fault := impostor(submission.client, reading):
        raise Misaddressed(fault.message)
    for party in all_named(reading, "receiver"):
        if party != submission.addressee:
            raise Misaddressed(f"The message is for {quoted(party)}, but was sent to {submission.addressee}.")
