"""The journal: every message that came in, and what became of it."""

from collections.abc import Collection, Sequence
from typing import Any

import msgspec
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    false,
    insert,
    or_,
    select,
    text,
)

from gateway.model.acknowledgement import Verdict
from gateway.model.findings import Finding
from gateway.store import packing
from gateway.store.bulk import Among, insert_rows, update_rows
from gateway.store.schema import metadata, now_ms, storable


def _unique_where_given(name: str) -> Index:
    given = text(f"{name} IS NOT NULL")
    return Index(f"messages_{name}", name, unique=True, sqlite_where=given, postgresql_where=given)


messages = Table(
    "messages",
    metadata,
    Column("id", Text, primary_key=True),
    Column("received_at", BigInteger, nullable=False),
    Column("finished_at", BigInteger),
    Column("state", Text, nullable=False),
    Column("client", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("format", Text),
    Column("kind", Text),
    Column("sender", Text),
    Column("receiver", Text),
    Column("reference", Text),
    Column("document_id", Text),
    Column("size", BigInteger, nullable=False),
    Column("document_key", Text),
    Column("request_key", Text),
    Column("bytes_digest", LargeBinary, nullable=False),
    Column("content_digest", LargeBinary, nullable=False),
    Column("unreadable", Boolean, nullable=False),
    Column("open_jobs", Integer, nullable=False),
    Column("deliver_answer", Boolean, nullable=False),
    Column("headers", LargeBinary, nullable=False),
    Column("findings", LargeBinary, nullable=False),
    Column("rejections", LargeBinary, nullable=False),
    Column("results", LargeBinary, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("answer_format", Text, nullable=False),
    Column("answer_media_type", Text, nullable=False),
    Column("answer", LargeBinary, nullable=False),
    Column("forwards", Boolean, nullable=False, server_default=false()),
    Column("document_type", Text),
    Column("use_cases", Text),
    Column("is_test", Boolean, nullable=False, server_default=false()),
    Index("messages_received", "received_at"),
    *(Index(f"messages_{name}", name, "received_at") for name in ("state", "sender", "receiver")),
    *(Index(f"messages_{name}", name) for name in ("reference", "document_id")),
    _unique_where_given("document_key"),
    _unique_where_given("request_key"),
)
message_locations = Table(
    "message_locations",
    metadata,
    Column("location", Text, primary_key=True),
    Column("message_id", Text, primary_key=True),
    sqlite_with_rowid=False,
)
# Only what the other tables do not tell: an ordinary message has no row here.
events = Table(
    "events",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("message_id", Text, nullable=False),
    Column("happened_at", BigInteger, nullable=False),
    Column("name", Text, nullable=False),
    Column("detail", Text),
    Index("events_message", "message_id"),
)


class ApiHeaders(msgspec.Struct, frozen=True, omit_defaults=True):
    """The guideline's ids of a call, where it had any."""

    transaction_id: str | None = None
    initial_transaction_id: str | None = None
    creation_date_time: str | None = None
    reference_id: str | None = None

    @property
    def call_id(self) -> str | None:
        """The id that a call and its retries share. A later answer quotes it as `referenceId`."""
        return self.initial_transaction_id or self.transaction_id


class Entry(msgspec.Struct):
    """A row of `messages`, in the order of its columns."""

    id: str  # also the reference of its acknowledgement
    received_at: int
    finished_at: int | None
    state: str  # see pipeline/states.py
    client: str
    channel: str  # the route or folder that it came by
    format: str | None
    kind: str | None
    sender: str | None  # both are empty if the client had no right to the sender's name
    receiver: str | None
    reference: str | None  # of the interchange, else the call's id
    document_id: str | None
    size: int
    document_key: str | None  # the duplicate keys; a rejected message holds none
    request_key: str | None
    bytes_digest: bytes
    content_digest: bytes
    unreadable: bool
    open_jobs: int
    deliver_answer: bool  # nobody waits for the acknowledgement, so it goes by the partner's delivery
    headers: ApiHeaders
    findings: list[Finding] = []  # of reading
    rejections: list[Finding] = []  # of admission and of the handlers
    results: list[Any] = []  # what the handlers left for the route
    verdict: Verdict = "rejected"  # until `finished_at`, verdict and answer are only a draft
    answer_format: str = ""
    answer_media_type: str = ""
    answer: bytes = b""
    forwards: bool = False  # it has documents for other partners, which are held until it is finished
    document_type: str | None = None  # such as UTILMD, or the root of an XML document
    use_cases: str | None = None  # its Prüfidentifikatoren, separated by spaces
    is_test: bool = False  # its sender marked it so, whatever this installation does with tests


_AS_JSON: dict[str, msgspec.json.Decoder[Any]] = {
    "headers": msgspec.json.Decoder(ApiHeaders),
    "findings": msgspec.json.Decoder(list[Finding]),
    "rejections": msgspec.json.Decoder(list[Finding]),
    "results": msgspec.json.Decoder(list[Any]),
}
_BY_IDS = select(messages).where(Among(messages.c.id, "ids"))
_LOCK = _BY_IDS.order_by(messages.c.id).with_for_update()
_SETTLED = _BY_IDS.where(messages.c.state != "received")
PROGRESS = ("state", "finished_at", "open_jobs", "results")
VERDICT = (
    "rejections",
    "document_key",
    "request_key",
    "verdict",
    "answer",
    "answer_format",
    "answer_media_type",
)


def entry_of(row: Sequence[Any]) -> Entry:
    entry = Entry(*row)
    for name, decoder in _AS_JSON.items():
        setattr(entry, name, decoder.decode(getattr(entry, name)))
    entry.answer = packing.unpack(entry.answer)
    return entry


def _values(entry: Entry, columns: Sequence[str]) -> list[Any]:
    values = [getattr(entry, name) for name in columns]
    for index, name in enumerate(columns):
        if name in _AS_JSON:
            values[index] = msgspec.json.encode(values[index])
        elif name == "answer" and entry.answer:
            values[index] = packing.pack(entry.answer)
    return values


def add(connection: Connection, entries: Sequence[Entry]) -> set[str]:
    """Stores the entries, and returns the ids that were stored. The others have a key that is taken."""
    rows = [_values(entry, Entry.__struct_fields__) for entry in entries]
    ids = [entry.id for entry in entries]
    if insert_rows(connection, messages, rows, skip_taken=True) == len(rows):
        return set(ids)
    return set(connection.scalars(select(messages.c.id).where(messages.c.id.in_(ids))))


def add_locations(connection: Connection, pairs: Sequence[tuple[str, str]]) -> None:
    """Pairs of location and message id."""
    insert_rows(connection, message_locations, pairs)


def key_holders(connection: Connection, entry: Entry) -> list[Entry]:
    keys = {"document_key": entry.document_key, "request_key": entry.request_key}
    taken = or_(*(messages.c[name] == key for name, key in keys.items() if key))
    return [entry_of(row) for row in connection.execute(select(messages).where(taken))]


def tests_among(connection: Connection, ids: Collection[str]) -> set[str]:
    return set(connection.scalars(select(messages.c.id).where(messages.c.id.in_(ids), messages.c.is_test)))


def lock(connection: Connection, ids: Collection[str]) -> dict[str, Entry]:
    return {row[0]: entry_of(row) for row in connection.execute(_LOCK, {"ids": list(ids)})}


def get(connection: Connection, message_id: str) -> Entry:
    return entry_of(connection.execute(select(messages).where(messages.c.id == message_id)).one())


def brief(connection: Connection, message_id: str) -> Entry:
    """Loads an entry without its findings and its answer, which grow with the message."""
    columns = list(messages.c)[: Entry.__struct_fields__.index("headers") + 1]
    *plain, headers = connection.execute(select(*columns).where(messages.c.id == message_id)).one()
    return Entry(*[*plain, _AS_JSON["headers"].decode(headers)])


def by_document_key(connection: Connection, key: str) -> Entry | None:
    row = connection.execute(select(messages).where(messages.c.document_key == key)).first()
    return None if row is None else entry_of(row)


def settled(connection: Connection, ids: Sequence[str]) -> list[Entry]:
    """Returns those of the messages that are finished or have failed."""
    return [entry_of(row) for row in connection.execute(_SETTLED, {"ids": ids})]


def save(connection: Connection, entries: Collection[Entry], columns: tuple[str, ...]) -> None:
    update_rows(connection, messages, columns, [tuple(_values(entry, (*columns, "id"))) for entry in entries])


def add_event(connection: Connection, message_id: str, name: str, detail: str | None = None) -> None:
    """A line for the message's timeline, which its sender and receiver can read."""
    row = {"message_id": message_id, "name": name, "detail": storable(detail, 2000)}
    connection.execute(insert(events), {**row, "happened_at": now_ms()})
