"""Forwards the sender's own bytes, if the receiver takes them as they are or no mapping exists."""

import re
from collections.abc import Sequence
from itertools import groupby

from msgspec.structs import replace

from gateway.config import Config, Partner
from gateway.formats import decoding
from gateway.mapping.mapping import Mapping
from gateway.model import time
from gateway.model.base import Envelope
from gateway.pipeline import outgoing
from gateway.pipeline.drafts import Addressed, Drafts, link
from gateway.pipeline.submission import Submission
from gateway.store.deliveries import Outgoing
from gateway.store.journal import Entry
from gateway.store.schema import storable
from gateway.translation.formats import catalog
from gateway.translation.results import Reading, Transaction

_NEXT_XML = re.compile(rb"(?<=>)\s*(?=<\?xml )")
_PLAIN = Partner("plain", ("plain",))


def send(
    config: Config,
    entry: Entry,
    submission: Submission,
    reading: Reading,
    chosen: Sequence[Addressed],
    drafts: Drafts,
) -> list[Addressed]:
    """Drafts what can go unchanged, and returns what is left to translate."""
    data = decoding.unpacked(submission.data, config.limits.body_bytes)
    # Otherwise the bytes alone are not the whole message.
    is_plain = not submission.subject and not data.startswith(b"PK")
    rest: list[Addressed] = []
    for body, count, members in _pieces(data, reading, chosen):
        sender, receiver, _ = members[0]
        transactions = [each.transaction for each in members]
        routes = {(each.sender, each.receiver) for each in members}
        is_whole = is_plain and len(members) == count and len(routes) == 1
        passed = [each for each in transactions if each.summary]
        recipient = outgoing.recipient(config, receiver, is_ours=config.partner(receiver) is None)
        document = _document(config, entry, drafts, sender, recipient, transactions[0], body)
        if is_whole and _takes(config, reading, sender, recipient, transactions):
            links = [
                link(document.id, number, one, one.message, [one.item])._replace(verbatim=True)
                for number, one in enumerate(transactions)
            ]
            drafts.add(config, entry, document, transactions, links)
            continue
        if passed:
            text = _obstacle(config, entry, receiver, recipient)
            drafts.reject(passed, text)
            if len(routes) == 1:  # otherwise a resend would show this receiver what was meant for others
                drafts.documents.append(replace(document, cause=text))
        rest += [each for each in members if not each.transaction.summary]
    return rest


def _pieces(
    data: bytes, reading: Reading, chosen: Sequence[Addressed]
) -> list[tuple[bytes, int, list[Addressed]]]:
    """For each document of the file: its bytes, how many transactions it has, and the chosen ones."""
    sizes = [len(list(group)) for _, group in groupby(reading.transactions, lambda each: each.message)]
    if reading.format in ("edifact", "canonical") or len(sizes) == 1:
        return [(data, len(reading.transactions), list(chosen))]
    bodies = _NEXT_XML.split(data) if reading.format == "cim" else []
    if len(bodies) != len(sizes):
        return [(data, -1, list(chosen))]  # its documents cannot be told apart, so none is whole
    by_message = groupby(chosen, lambda each: each.transaction.message)
    return [(bodies[index], sizes[index], list(members)) for index, members in by_message]


def _document(
    config: Config,
    entry: Entry,
    drafts: Drafts,
    sender: str | None,
    receiver: str | None,
    first: Transaction,
    body: bytes,
) -> Outgoing:
    format, kind = entry.format or "json", first.summary.document_type if first.summary else first.kind
    name = drafts.next_id(entry)
    document = outgoing.addressed(
        config, entry, name, receiver, (kind or "").lower()[:60], format, body, first.header.id
    )
    envelope = first.header.envelope or Envelope()
    return replace(
        document, sender=sender, reference=storable(envelope.reference or document.reference or name)
    )


def _obstacle(config: Config, entry: Entry, receiver: str | None, recipient: str | None) -> str:
    format = outgoing.format_for(config, recipient, entry)
    if format != entry.format:
        return f"This cannot be passed on to {receiver}, who takes {format}: no mapping translates it."
    return (
        f"This can be passed on to {receiver} only unchanged, but the rest of its file cannot. Send it alone."
    )


def _takes(
    config: Config,
    reading: Reading,
    sender: str | None,
    receiver: str | None,
    transactions: list[Transaction],
) -> bool:
    """Whether the receiver takes this format and version, and understands it as the sender does."""
    theirs, ours = config.partner(receiver) or _PLAIN, config.partner(sender) or _PLAIN
    if theirs.format not in (None, reading.format):
        return False
    versions = {(each.kind, (each.header.envelope or Envelope()).message_type): each for each in transactions}
    mapped = [each for each in versions.values() if each.content is not None]
    if mapped and theirs.mappings != ours.mappings:
        return False
    if reading.format in ("canonical", "csv"):
        return reading.format == "canonical"
    if reading.format == "json" and theirs.pos != ours.pos and any(each.kind == "formula" for each in mapped):
        return False
    mappings = catalog(config.options(receiver).mappings)
    for each in mapped:
        assert each.content is not None
        day = time.german_day(each.header.created or time.now())
        wanted = mappings.writer(reading.format or "", each.content, theirs.dialect, day)
        if wanted and not _is_version(wanted, theirs.dialect, reading, each):
            return False
    return True


def _is_version(wanted: Mapping, dialect: str | None, reading: Reading, transaction: Transaction) -> bool:
    """Whether the message came in a version that the receiver takes as it is."""
    header = transaction.header
    came, is_named = header.message_type, dialect in wanted.dialects
    if reading.format == "edifact":
        kind, version = came.partition(":")[0], came.rpartition(":")[2]
        if kind != _written(wanted, "UNH/0065"):
            return False
        return not is_named or version in (dialect, _written(wanted, "UNH/0057"))
    if reading.format == "cim" and not is_named:
        return header.sender is not None and header.receiver is not None
    if namespace := _written(wanted, "#namespace"):
        return came == namespace
    return wanted.name == reading.mapping


def _written(mapping: Mapping, path: str) -> str | None:
    """Returns the value that a mapping writes at a path. It is the first of those that it matches."""
    values = mapping.source["match"].get(path)
    return values[0] if isinstance(values, list) else values  # type: ignore[no-any-return]
