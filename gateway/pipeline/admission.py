"""Reads a submission and decides what of it may go on. No I/O, so it can run in another process."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.config import Config
from gateway.mapping.options import Options
from gateway.model.findings import Finding, merged
from gateway.pipeline import answers, duplicates, forwarding, parties, states
from gateway.pipeline.drafts import Addressed, Drafts, is_answer, is_test, locations, unrejected
from gateway.pipeline.offload import is_large
from gateway.pipeline.submission import Incomplete, Submission
from gateway.store.clients import Client
from gateway.store.deliveries import Outgoing
from gateway.store.journal import Entry
from gateway.store.ownership import owner_of
from gateway.store.payloads import Payload, pack
from gateway.store.schema import storable
from gateway.translation import passing
from gateway.translation.results import Reading, Transaction

PART_BYTES = 128 * 1024  # of canonical JSON in one job, unless a single transaction is larger

_BROKEN_OFF = ("cut-off", "not-well-formed", "not-json", "unknown-format")
_EXCERPTS_FROM = 16  # a file with at least this many translated documents also gets excerpts
_encode = msgspec.json.Encoder().encode


class Queue(NamedTuple):
    name: str
    scope: str | None
    answers_tests: bool = False


class Part(NamedTuple):
    """What is needed to create one job."""

    number: int
    queue: str
    sender: str | None
    receiver: str | None
    canonical: bytes | None  # its transactions as JSON; None for a large file, whose parts are loaded singly


class _Group(NamedTuple):
    queue: str | None  # None: kept in the journal, with nothing to do
    sender: str | None
    receiver: str | None
    is_test: bool


class Admitted(NamedTuple):
    """Everything that one commit stores of a message."""

    entry: Entry
    payloads: list[Payload]
    parts: list[Part]
    locations: set[str]
    drafts: Drafts
    answers: list[Outgoing]  # what goes by delivery, if the message is finished at once
    live_key: str | None  # of a test, which release 0.1.0 stored under the key of a live message


def admit(
    submission: Submission,
    config: Config,
    queues: Mapping[str, Queue],
    message_id: str,
    received_at: int,
    refusal: Finding | None = None,
) -> Admitted:
    """Reads a submission, and prepares all that is stored of it.

    With a `refusal`, the whole file is rejected: as a duplicate, or without being read if it is too large.
    """
    if refusal and refusal.code == "too-large":
        reading = Reading(None, [refusal], unreadable=True)
    else:
        reading = _read(submission, config)
    reading = replace(reading, answer_with=submission.answer_with)
    parties.require_addressee(submission, reading)
    entry = _entry(submission, config, reading, message_id, received_at)
    transactions = [
        Addressed(*parties.sender_and_receiver(submission, config, each.header, each.kind), each)
        for each in reading.sound
    ]
    impostor = parties.impostor(submission.client, reading)
    if not reading.unreadable:
        entry.rejections = _objections(submission, config, queues, reading, impostor or refusal)
    drafts = forwarding.draft(
        config, entry, unrejected(transactions, entry.rejections), (submission, reading)
    )
    entry.rejections += drafts.rejections
    entry.findings = reading.findings + merged(drafts.findings + _remarks(config, reading))
    groups = _by_queue(config, transactions, entry.rejections, queues)
    payloads, parts = _cut(submission, reading, entry, groups)
    if len(drafts.documents) >= _EXCERPTS_FROM:
        payloads += _excerpts(reading)
    live_key = _mark_test(config, entry, reading)
    # The parties named must neither see the message nor be answered.
    if impostor:
        entry.sender = entry.receiver = entry.document_key = entry.request_key = None
    following = answers.draft(config, entry, reading)  # it stands unless a handler rejects something
    places = {storable(place) for each in reading.transactions for place in locations(each)}
    if parts and entry.verdict != "rejected":
        entry.open_jobs, entry.forwards = len(parts), bool(drafts.documents)
        return Admitted(entry, payloads, parts, places, drafts, [], live_key)
    states.finish(entry)
    if entry.state == "rejected":
        drafts = Drafts([each for each in drafts.documents if each.cause])
    answer = answers.as_delivery(config, entry, next(iter(submission.client.parties), None))
    return Admitted(entry, payloads, [], places, drafts, answer + following, live_key)


def _read(submission: Submission, config: Config) -> Reading:
    """Reads a submission by its sender's profile.

    The sender is known only after reading. So this guesses the sender from the client, and checks the guess.
    """

    def read(options: Options) -> Reading:
        return submission.read(submission.data, replace(options, live=True, expect=submission.expect))

    likely = next(iter(submission.client.parties), None)
    guessed = config.options(likely)
    reading = read(guessed)
    sender, _ = parties.sender_and_receiver(submission, config, reading.header, None)
    if sender != likely and submission.client.acts_as(sender) and config.options(sender) != guessed:
        reading = read(config.options(sender))
    if (
        submission.may_continue
        and reading.unreadable
        and any(f.code in _BROKEN_OFF for f in reading.findings)
    ):
        raise Incomplete
    return reading


def _entry(submission: Submission, config: Config, reading: Reading, message_id: str, at: int) -> Entry:
    header, envelope = reading.header, reading.header.envelope
    kind = next((each.kind for each in reading.transactions if each.kind), None)
    sender, receiver = parties.sender_and_receiver(submission, config, header, kind)
    if len({one for each in reading.transactions for one in parties.named(each.header, "receiver")[:1]}) > 1:
        receiver = None  # the first receiver must not see in the journal what was meant for the others
    owner = owner_of(sender, submission.client.id)
    reference = envelope.reference if envelope and envelope.reference else submission.headers.call_id
    return Entry(
        id=message_id,
        received_at=at,
        finished_at=None,
        state="received",
        client=submission.client.id,
        channel=storable(submission.channel),
        format=reading.format,
        kind=kind,
        sender=sender,
        receiver=receiver,
        reference=storable(reference) if reference else None,
        document_id=storable(header.id) if header.id else None,
        size=len(submission.data),
        document_key=duplicates.document_key(owner, reading),
        request_key=duplicates.request_key(owner, submission),
        bytes_digest=duplicates.bytes_digest(submission),
        content_digest=b"",
        unreadable=reading.unreadable,
        open_jobs=0,
        deliver_answer=submission.acknowledge == "delivery",
        headers=submission.headers,
        document_type=storable(name) if (name := passing.document_type(reading)) else None,
        use_cases=storable(" ".join(passing.use_cases(reading)), 2000) or None,
        is_test=header.is_test,
    )


def _mark_test(config: Config, entry: Entry, reading: Reading) -> str | None:
    """Gives a test a key of its own, and returns the one that it would have had."""
    if not reading.transactions or not is_test(config, reading.transactions[0]):
        return None
    live_key, owner = entry.document_key, owner_of(entry.sender, entry.client)
    entry.document_key = duplicates.document_key(owner, reading, is_test=True)
    return live_key


def _remarks(config: Config, reading: Reading) -> list[Finding]:
    if config.test_messages == "ignore" and any(is_test(config, each) for each in reading.sound):
        return [Finding("note", "test-message", "This is a test, so it has no effect.")]
    return []


def _objections(
    submission: Submission,
    config: Config,
    queues: Mapping[str, Queue],
    reading: Reading,
    refusal: Finding | None,
) -> list[Finding]:
    """Returns the first reason to refuse the whole file, or else the reasons against single transactions."""
    if veto := refusal or parties.misdirected(submission, config, reading):
        return [veto]
    faults = (_unwelcome(config, submission.client, each, queues) for each in reading.sound)
    return [fault for fault in faults if fault]


def _unwelcome(
    config: Config, client: Client, transaction: Transaction, queues: Mapping[str, Queue]
) -> Finding | None:
    kind, queue = transaction.kind, queues.get(transaction.kind or "")
    if config.test_messages == "refuse" and is_test(config, transaction):
        code, text = "test-refused", "This gateway takes no test messages."
    elif transaction.summary:
        return None
    elif queue is None:
        code, text = "unsupported-message", f"This gateway does not handle messages of the kind {kind}."
    elif queue.scope and queue.scope not in client.scopes:
        code, text = "sender-not-allowed", f"A message of the kind {kind} needs the scope {queue.scope}."
    else:
        return None
    return Finding("error", code, text, transaction.place)


def _by_queue(
    config: Config, transactions: Sequence[Addressed], rejections: list[Finding], queues: Mapping[str, Queue]
) -> dict[_Group, list[Transaction]]:
    welcome = {id(each.transaction) for each in unrejected(transactions, rejections)}
    groups: dict[_Group, list[Transaction]] = {}
    for sender, receiver, transaction in transactions:
        queue = queues.get("acknowledgement" if is_answer(transaction) else transaction.kind or "")
        test, name = is_test(config, transaction), None
        if queue and id(transaction) in welcome and (queue.answers_tests or not test):
            name = queue.name
        groups.setdefault(_Group(name, sender, receiver, test), []).append(transaction)
    return groups


def _excerpts(reading: Reading) -> Iterator[Payload]:
    """Yields an outline of each message, so that relaying one answer need not load the whole file's."""
    for number, group in groupby(reading.transactions, lambda each: each.message):
        own = [replace(each, content=None) for each in group]
        excerpt = Reading(reading.format, [], reading.mapping, own[0].header, own, is_gas=reading.is_gas)
        yield pack("excerpt", _encode(replace(excerpt, answer_with=reading.answer_with)), number)


def _cut(
    submission: Submission, reading: Reading, entry: Entry, groups: dict[_Group, list[Transaction]]
) -> tuple[list[Payload], list[Part]]:
    """Returns the payloads to store and the jobs to do, and sets the entry's content digest."""
    outline = replace(reading, transactions=[replace(each, content=None) for each in reading.transactions])
    payloads, parts = [pack("original", submission.data), pack("outline", _encode(outline))], []
    content = hashlib.sha256(f"{reading.format} {len(reading.transactions)}".encode())
    large = is_large(submission.data)
    for number, ((queue, sender, receiver, _), encoded) in enumerate(_slices(groups)):
        content.update(encoded)
        payloads.append(pack("canonical", encoded, number))
        if queue:
            bulk = large or len(encoded) >= PART_BYTES
            parts.append(Part(number, queue, sender, receiver, None if bulk else encoded))
    entry.content_digest = content.digest()
    return payloads, parts


def _slices(groups: dict[_Group, list[Transaction]]) -> Iterator[tuple[_Group, bytes]]:
    for group, transactions in groups.items():
        encoded: list[bytes] = []
        size = 0
        for end, transaction in enumerate(transactions, 1):
            encoded.append(_encode(transaction))
            size += len(encoded[-1])
            if size >= PART_BYTES or end == len(transactions):
                yield group, b"[" + b",".join(encoded) + b"]"
                encoded, size = [], 0
