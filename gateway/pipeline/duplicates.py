"""The keys and digests by which a message is known when it comes again. Stored ones must stay valid."""

import hashlib

from sqlalchemy import Connection

from gateway.formats.edifact import interchanges
from gateway.model.base import Envelope, Header
from gateway.model.findings import Finding
from gateway.pipeline.submission import Submission
from gateway.store import journal, payloads
from gateway.store.journal import Entry
from gateway.translation.results import Reading


def document_key(owner: str, reading: Reading, *, is_test: bool = False) -> str | None:
    """Returns the key that the message's own reference gives.

    A test gets another key, so that it does not use up the reference of a live message.
    """
    header, envelope = reading.header, reading.header.envelope or Envelope()
    marks = ("test",) if is_test else ()
    if reading.format == "edifact" and envelope.reference:
        return _key(envelope.sender.id if envelope.sender else owner, "edifact", envelope.reference, *marks)
    if not header.id:
        return None
    # Each JSON API numbers its own messages.
    space = reading.mapping if reading.format in ("json", "bo4e") else reading.format
    return _key(owner, space, header.id, header.revision, *marks)


def request_key(owner: str, submission: Submission) -> str | None:
    call_id = submission.headers.call_id
    if call_id is None:
        return None
    return _key(owner, call_id.lower(), *([submission.position] if submission.position else []))


def _key(*parts: str | int | None) -> str:
    key = ascii(parts)
    return key if len(key) <= 200 else hashlib.sha256(key.encode()).hexdigest()


def bytes_digest(submission: Submission) -> bytes:
    digest = hashlib.sha256(submission.data)
    digest.update(submission.subject.encode())
    return digest.digest()


def are_same(first: Entry, second: Entry) -> bool:
    """Whether two entries are the same message. Line breaks, encoding and gzip make no difference."""
    alike = first.bytes_digest == second.bytes_digest or first.content_digest == second.content_digest
    return alike and first.kind == second.kind  # a route may read the same bytes as something else


def conflict(holder: Entry, entry: Entry) -> Finding:
    what = (
        "reference" if entry.document_key and entry.document_key == holder.document_key else "transactionId"
    )
    text = f"This {what} was already used for other content, in message {holder.id}. Send it with a new one."
    return Finding("error", "duplicate", text)


def was_stored_whole(connection: Connection, data: bytes, first: bytes, limit: int) -> bool:
    """Release 0.1.0 stored a file of several interchanges as one message, under the key of the first."""
    envelope = interchanges.envelope_of(first)
    key = document_key("", Reading("edifact", header=Header(envelope=envelope)))
    holder = journal.by_document_key(connection, key) if key else None
    if holder is None or holder.size == len(first):
        return False
    if holder.bytes_digest == hashlib.sha256(data).digest():
        return True
    return len(interchanges.split(payloads.original(connection, holder.id), limit)) > 1
