"""The large stages of a message. They are written once, and kept apart from the rows that change."""

import zlib
from collections.abc import Sequence
from typing import Literal, NamedTuple

import msgspec
from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Integer,
    LargeBinary,
    Table,
    Text,
    delete,
    select,
    update,
)

from gateway.store import packing
from gateway.store.bulk import Among, insert_rows
from gateway.store.schema import metadata
from gateway.translation.results import Reading, Transaction

payloads = Table(
    "payloads",
    metadata,
    Column("message_id", Text, primary_key=True),
    Column("stage", Text, primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("encoding", Text, nullable=False),  # plain, zlib (by release 0.1.0), packed, or folded and packed
    Column("data", LargeBinary, nullable=False),
)

# original: the bytes received. outline: the Reading without contents. canonical: transactions, in parts.
# excerpt: the outline of one message, where a file has many that are answered one by one.
Stage = Literal["original", "outline", "canonical", "excerpt"]

_RECEIPT = "receipt "  # and a document's id
_TRANSACTIONS = msgspec.json.Decoder(list[Transaction])
_PARTS = select(payloads).where(
    Among(payloads.c.message_id, "ids"),
    payloads.c.stage == "canonical",
    Among(payloads.c.part, "parts"),
)


class Payload(NamedTuple):
    stage: Stage
    part: int
    encoding: str
    data: bytes


def pack(stage: Stage, data: bytes, part: int = 0) -> Payload:
    if stage == "canonical":
        return Payload(stage, part, "folded", packing.pack(packing.fold_grids(data)))
    return Payload(stage, part, "packed", packing.pack(data))


def add(connection: Connection, entries: Sequence[tuple[str, Payload]]) -> None:
    insert_rows(connection, payloads, [(message_id, *payload) for message_id, payload in entries])


def overwrite(connection: Connection, message_id: str, payload: Payload) -> None:
    """Replaces a stored stage. That is allowed only to erase personal data."""
    this = _of(message_id, payload.stage) & (payloads.c.part == payload.part)
    connection.execute(update(payloads).where(this).values(encoding=payload.encoding, data=payload.data))


def remove_original(connection: Connection, message_id: str) -> None:
    connection.execute(delete(payloads).where(_of(message_id, "original")))


def keep_receipt(connection: Connection, message_id: str, document_id: str, receipt: bytes) -> None:
    """A transport's proof for a message or one of its documents. The latest is kept."""
    stage = _RECEIPT + document_id
    connection.execute(delete(payloads).where(_of(message_id, stage)))
    insert_rows(connection, payloads, [(message_id, stage, 0, "plain", receipt)], skip_taken=True)


def receipt(connection: Connection, message_id: str, document_id: str) -> bytes:
    return b"".join(_stage(connection, message_id, _RECEIPT + document_id))


def receipted(connection: Connection, message_id: str) -> list[str]:
    """The ids of the documents that have a receipt."""
    query = select(payloads.c.stage).where(payloads.c.message_id == message_id, payloads.c.part == 0)
    return [stage.removeprefix(_RECEIPT) for stage in connection.scalars(query) if stage.startswith(_RECEIPT)]


def original(connection: Connection, message_id: str) -> bytes:
    return b"".join(_stage(connection, message_id, "original"))


def outline(connection: Connection, message_id: str) -> Reading:
    """Loads a message without its contents. It is empty once the retention period has passed."""
    stored = b"".join(_stage(connection, message_id, "outline"))
    return msgspec.json.decode(stored, type=Reading) if stored else Reading(None)


def excerpt(connection: Connection, message_id: str, messages: set[int]) -> Reading:
    """An outline that has at least these messages of the file."""
    if len(messages) == 1:
        this = _of(message_id, "excerpt") & (payloads.c.part == min(messages))
        if row := connection.execute(select(payloads).where(this)).first():
            return msgspec.json.decode(_unpack(row.encoding, row.data), type=Reading)
    return outline(connection, message_id)


def has(connection: Connection, message_id: str, stage: Stage) -> bool:
    """Whether a stage is still stored. Retention and `erase` remove them."""
    return connection.scalar(select(payloads.c.part).where(_of(message_id, stage)).limit(1)) is not None


def canonical(connection: Connection, message_id: str) -> Reading:
    """The message as it was read, without the transactions that had errors."""
    found = [each for part in _stage(connection, message_id, "canonical") for each in transactions(part)]
    found.sort(key=lambda each: (each.message, each.item or 0))
    return msgspec.structs.replace(outline(connection, message_id), transactions=found)


def transactions(part: bytes) -> list[Transaction]:
    return _TRANSACTIONS.decode(part)


def parts(connection: Connection, keys: Sequence[tuple[str, int]]) -> dict[tuple[str, int], bytes]:
    """Canonical parts by message id and number."""
    wanted = {"ids": list({message_id for message_id, _ in keys}), "parts": list({part for _, part in keys})}
    return {
        (message_id, part): _unpack(encoding, data)
        for message_id, _, part, encoding, data in connection.execute(_PARTS, wanted)
        if (message_id, part) in keys
    }


def numbered(connection: Connection, message_id: str, stage: Stage) -> list[tuple[int, bytes]]:
    rows = connection.execute(select(payloads).where(_of(message_id, stage)))
    return [(row.part, _unpack(row.encoding, row.data)) for row in rows]


def _of(message_id: str, stage: str) -> ColumnElement[bool]:
    return (payloads.c.message_id == message_id) & (payloads.c.stage == stage)


def _stage(connection: Connection, message_id: str, stage: str) -> list[bytes]:
    query = select(payloads).where(_of(message_id, stage))
    return [_unpack(row.encoding, row.data) for row in connection.execute(query.order_by(payloads.c.part))]


def _unpack(encoding: str, data: bytes) -> bytes:
    if encoding == "folded":
        return packing.unfold_grids(packing.unpack(data))
    if encoding == "packed":
        return packing.unpack(data)
    return zlib.decompress(data) if encoding == "zlib" else data
