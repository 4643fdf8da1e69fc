"""Reads a submission and decides what of it may go on. No I/O, so it can run in another process."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.config import Config
from gateway.mapping.options import Options
from gateway.model.base import Header, Party
from gateway.model.findings import Finding, Place, merged, quoted
from gateway.pipeline import forwarding, outgoing
from gateway.pipeline.offload import is_large
from gateway.pipeline.submission import Incomplete, Submission
from gateway.store.clients import Client
from gateway.store.deliveries import Outgoing
from gateway.store.journal import Entry
from gateway.store.payloads import Payload, pack
from gateway.store.schema import storable
from gateway.translation.results import Reading, Transaction

PART_BYTES = 128 * 1024  # of canonical JSON in one job, unless a single transaction is larger

_BROKEN_OFF = ("cut-off", "not-well-formed", "not-json", "unknown-format")
_ANSWERS = ("acknowledgement", "formula_answer")
_encode = msgspec.json.Encoder().encode


class Queue(NamedTuple):
    name: str
    scope: str | None


class Part(NamedTuple):
    """The makings of one job."""

    number: int
    queue: str
    sender: str | None
    receiver: str | None
    transactions: list[Transaction] | None  # None for a large file: its parts are loaded one by one


class Admitted(NamedTuple):
    """Everything that one commit stores of a message."""

    entry: Entry
    payloads: list[Payload]
    parts: list[Part]
    locations: set[str]
    drafts: forwarding.Drafts
    answers: list[Outgoing]  # the acknowledgement, if the message is finished at once and nobody waits for it


class _Address(NamedTuple):
    queue: str | None  # None: kept in the journal, with nothing to do
    sender: str | None
    receiver: str | None


def admit(
    submission: Submission,
    config: Config,
    queues: Mapping[str, Queue],
    message_id: str,
    received_at: int,
    refusal: Finding | None = None,
) -> Admitted:
    """`refusal` rejects the whole file as a duplicate, or unread as too large."""
    client = submission.client
    too_large = refusal and refusal.code == "too-large" and refusal
    reading = Reading(None, [too_large], unreadable=True) if too_large else _read(submission, config)
    if submission.may_continue and _breaks_off(reading):
        raise Incomplete
    impostor = _impostor(client, reading)
    veto = None if reading.unreadable else impostor or refusal or _misdirected(submission, config, reading)
    entry = _entry(submission, config, reading, message_id, received_at)
    rejections, addressed = [veto] if veto else [], []
    for transaction in () if reading.unreadable else reading.transactions:
        if transaction.content is not None:
            addressed.append(
                (*_parties(submission, config, transaction.header, transaction.kind), transaction)
            )
            if not veto and (fault := _unwelcome(client, transaction, queues.get(transaction.content.kind))):
                rejections.append(fault)
    drafts = forwarding.draft(config, entry, forwarding.unrejected(addressed, rejections))
    rejections += drafts.rejections
    welcome = {id(each) for _, _, each in forwarding.unrejected(addressed, rejections)}

    groups: dict[_Address, list[Transaction]] = {}
    for sender, receiver, transaction in addressed:
        queue = queues.get(transaction.kind or "") if id(transaction) in welcome else None
        groups.setdefault(_Address(queue.name if queue else None, sender, receiver), []).append(transaction)

    outline = replace(reading, transactions=[replace(each, content=None) for each in reading.transactions])
    payloads = [pack("original", submission.data), pack("outline", _encode(outline))]
    parts = []
    content = hashlib.sha256(f"{reading.format} {len(reading.transactions)}".encode())
    large = is_large(submission.data)
    for number, (address, transactions, encoded) in enumerate(_split(groups)):
        content.update(encoded)
        payloads.append(pack("canonical", encoded, number))
        if address.queue:
            bulk = large or len(encoded) >= PART_BYTES
            parts.append(Part(number, address.queue, *address[1:], None if bulk else transactions))

    entry.content_digest = content.digest()
    entry.open_jobs, entry.rejections = len(parts), rejections
    entry.findings = reading.findings + merged(drafts.findings)
    if impostor:  # the parties named have nothing to do with it, and must neither see it nor be answered
        entry.sender = entry.receiver = entry.document_key = entry.request_key = None
    # Drafted now, off the writer: it stands unless a handler rejects something.
    outgoing.redraft_answer(config, entry, reading)
    if veto or reading.unreadable or entry.verdict == "rejected":
        parts, entry.open_jobs, entry.verdict = [], 0, "rejected"
    if not parts:
        entry.finish()
        drafts = forwarding.Drafts()
    entry.forwards = bool(drafts.documents)
    locations = {
        storable(place) for each in reading.transactions for place in forwarding.locations(each) if place
    }
    answers = [] if parts else outgoing.acknowledgement(config, entry, next(iter(client.parties), None))
    return Admitted(entry, payloads, parts, locations, drafts, answers)


def _read(submission: Submission, config: Config) -> Reading:
    """The sender's profile says how to read, but only reading tells the sender: guess, and check."""
    client = submission.client
    guessed = config.options(next(iter(client.parties), None))
    reading = _inspect(submission, guessed)
    sender, _ = _parties(submission, config, reading.header, None)
    if client.acts_as(sender) and (options := config.options(sender)) != guessed:
        return _inspect(submission, options)
    return reading


def _inspect(submission: Submission, options: Options) -> Reading:
    return submission.read(submission.data, replace(options, live=True, expect=submission.expect))


def _breaks_off(reading: Reading) -> bool:
    return reading.unreadable and any(each.code in _BROKEN_OFF for each in reading.findings)


def _named(header: Header, role: Literal["sender", "receiver"]) -> list[str]:
    """The party in the message and in its envelope, as far as they are given."""
    parties: list[Party | None] = [getattr(header, role), getattr(header.envelope, role, None)]
    return [party.id for party in parties if party and party.id]


def _parties(
    submission: Submission, config: Config, header: Header, kind: str | None
) -> tuple[str | None, str | None]:
    sender = next(iter(_named(header, "sender") or submission.client.parties), None)
    receivers = _named(header, "receiver")
    if not receivers and kind in forwarding.KINDS:
        partner = config.partner(sender)
        receivers = list(filter(None, (submission.receiver, partner.default_receiver if partner else None)))
    receiver = next(iter(receivers or config.parties), None)
    return sender and storable(sender), receiver and storable(receiver)


def _all_named(reading: Reading, role: Literal["sender", "receiver"]) -> Iterator[str]:
    yield from _named(reading.header, role)
    for transaction in reading.transactions:
        yield from _named(transaction.header, role)
        if transaction.content is not None and transaction.content.header is not transaction.header:
            yield from _named(transaction.content.header, role)


def _impostor(client: Client, reading: Reading) -> Finding | None:
    for party in _all_named(reading, "sender"):
        if not client.acts_as(party):
            text = f"The client {client.id} may not send as {quoted(party)}."
            return Finding("error", "sender-not-allowed", text)
    return None


def _misdirected(submission: Submission, config: Config, reading: Reading) -> Finding | None:
    # An answer goes to whoever sent the original, and a sender needs no profile.
    if submission.client.unrestricted or all(each.kind in _ANSWERS for each in reading.transactions):
        return None
    for party in (*_all_named(reading, "receiver"), *filter(None, [submission.receiver])):
        if not config.receives_for(party):
            return Finding("error", "wrong-receiver", f"This gateway does not receive for {quoted(party)}.")
    return None


def _unwelcome(client: Client, transaction: Transaction, queue: Queue | None) -> Finding | None:
    kind = transaction.content and transaction.content.kind
    if queue is None and kind != "acknowledgement":
        code, text = "unsupported-message", f"This gateway does not handle messages of the kind {kind}."
    elif queue and queue.scope and queue.scope not in client.scopes:
        code, text = "sender-not-allowed", f"A message of the kind {kind} needs the scope {queue.scope}."
    else:
        return None
    return Finding("error", code, text, Place(message=transaction.message, item=transaction.item))


def _split(groups: dict[_Address, list[Transaction]]) -> Iterator[tuple[_Address, list[Transaction], bytes]]:
    for address, transactions in groups.items():
        encoded: list[bytes] = []
        size = 0
        for end, transaction in enumerate(transactions, 1):
            encoded.append(_encode(transaction))
            size += len(encoded[-1])
            if size >= PART_BYTES or end == len(transactions):
                yield address, transactions[end - len(encoded) : end], b"[" + b",".join(encoded) + b"]"
                encoded, size = [], 0


def _entry(
    submission: Submission,
    config: Config,
    reading: Reading,
    message_id: str,
    received_at: int,
) -> Entry:
    header, call_id = reading.header, submission.headers.call_id
    kind = next((each.kind for each in reading.transactions if each.kind), None)
    sender, receiver = _parties(submission, config, header, kind)
    if len({party for each in reading.transactions for party in _named(each.header, "receiver")[:1]}) > 1:
        receiver = None  # the first may not read in the journal what was meant for the others
    owner = sender or f"client {submission.client.id}"
    reference = (header.envelope and header.envelope.reference) or call_id
    return Entry(
        id=message_id,
        received_at=received_at,
        finished_at=None,
        state="received",
        client=submission.client.id,
        channel=storable(submission.channel),
        format=reading.format,
        kind=kind,
        sender=sender,
        receiver=receiver,
        reference=reference and storable(reference),
        document_id=header.id and storable(header.id),
        size=len(submission.data),
        document_key=_document_key(owner, reading),
        request_key=_key(owner, call_id.lower()) if call_id else None,
        bytes_digest=_bytes_digest(submission),
        content_digest=b"",
        unreadable=reading.unreadable,
        open_jobs=0,
        deliver_answer=submission.acknowledge == "delivery",
        headers=submission.headers,
        findings=[],
        rejections=[],
        results=[],
        verdict="rejected",
        answer_format="",
        answer_media_type="",
        answer=b"",
    )


def _bytes_digest(submission: Submission) -> bytes:
    digest = hashlib.sha256(submission.data)
    digest.update(submission.subject.encode())
    return digest.digest()


def _document_key(owner: str, reading: Reading) -> str | None:
    header, envelope = reading.header, reading.header.envelope
    if reading.format == "edifact" and envelope and envelope.reference:
        return _key(envelope.sender.id if envelope.sender else owner, "edifact", envelope.reference)
    if not header.id:
        return None
    # Each JSON API numbers its own messages.
    space = reading.mapping if reading.format in ("json", "bo4e") else reading.format
    return _key(owner, space, header.id, header.revision)


def _key(*parts: str | int | None) -> str:
    key = ascii(parts)
    return key if len(key) <= 200 else hashlib.sha256(key.encode()).hexdigest()
