"""The subject's data in a message: its original, its canonical form, its documents and what quotes it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import Column, Connection, LargeBinary, Table, or_, select, update

from gateway.erasure.subject import Subject
from gateway.erasure.texts import Mask, SearchableText
from gateway.handlers.ident.tables import identifications
from gateway.handlers.meter.handler import METER, client_id
from gateway.handlers.timeseries import columns
from gateway.model.locations import LocationMessage
from gateway.model.messages import Message
from gateway.model.meters import MeterUpdate
from gateway.model.personal import KINDS_WITH_PERSONS, anonymous, anonymous_location
from gateway.model.series import SeriesMessage
from gateway.store import housekeeping, journal, packing, payloads
from gateway.store.deliveries import deliveries
from gateway.store.journal import message_locations, messages
from gateway.store.schema import metadata
from gateway.translation.results import Reading, Transaction

# These were read whole, so the journal's index knows every location that they are about.
_INDEXED_KINDS = ("series", "cancellation", "formula", "definitions", "calculation", "meter-update")
_ABOUT_ONE_CUSTOMER = ("ident-request", "ident-positive")
# In these tables one message fills rows of many customers, and `records.py` tells them apart.
_NOT_MASKED = ("payloads", "locations", "identifications", "meters")
_OUTLINES: tuple[payloads.Stage, ...] = ("outline", "excerpt")
_PAGE = 500

_encode = msgspec.json.Encoder().encode


class JournalRow(NamedTuple):
    id: str
    kind: str | None
    client: str


@dataclass
class Traces:
    """What one message holds of the subject."""

    mask: Mask
    in_original: bool = False
    in_canonical: bool = False
    documents: list[str] = field(default_factory=list)
    withdrawn: list[str] = field(default_factory=list)  # those of them that have not been delivered
    needed: list[str] = field(default_factory=list)  # those of them that may also be about others

    def __bool__(self) -> bool:
        return self.in_original or self.in_canonical or bool(self.documents)


def candidates(connection: Connection, subject: Subject) -> Iterator[JournalRow]:
    """Yields every message that could hold the subject's data. It skips the values of other locations."""
    column = messages.c
    indexed = select(message_locations.c.message_id).where(message_locations.c.location.in_(subject.places))
    possible = or_(
        column.kind.is_(None),
        column.kind.not_in(_INDEXED_KINDS),
        column.state != "accepted",
        column.id.in_(indexed),
        column.client.in_(_meter_clients(subject)),
    )
    query = select(column.id, column.kind, column.client).where(possible).order_by(column.id).limit(_PAGE)
    after = ""
    while page := connection.execute(query.where(column.id > after)).all():
        yield from map(JournalRow._make, page)
        after = page[-1].id


def contents(connection: Connection, message_id: str) -> Iterator[tuple[Message | None, str | None]]:
    """Each transaction's content, and the location that a search for it found."""
    found = _search_results(connection, message_id)
    for transaction in payloads.canonical(connection, message_id).transactions:
        yield transaction.content, found.get(transaction.message)


def traces(connection: Connection, subject: Subject, message: JournalRow) -> Traces:
    reading = payloads.canonical(connection, message.id)
    data = payloads.original(connection, message.id)
    original = SearchableText(data)
    # A file may name the customer otherwise than the master data do.
    found = Traces(Mask(subject.phrases | original.party_names))
    if data and message.client in _meter_clients(subject):
        found.in_original = not reading.messages
    elif data:
        found.in_original = _holds(subject, original, _is_opaque(message, reading))
    found.in_canonical = (
        _cleaned(connection, subject, message, reading.transactions, found.mask) != reading.transactions
    )
    found.in_original |= found.in_canonical and bool(data)
    for row in connection.execute(select(deliveries).where(deliveries.c.message_id == message.id)):
        if row.kind == "acknowledgement":  # it is masked, and still goes out
            continue
        about_one = row.kind in _ABOUT_ONE_CUSTOMER
        if about_one:
            is_theirs = found.in_canonical or subject.is_located_in(SearchableText(row.body))
        else:
            is_theirs = _holds(subject, SearchableText(row.body), is_opaque=row.kind not in _INDEXED_KINDS)
        if is_theirs:
            found.documents.append(row.id)
            if row.state not in housekeeping.SETTLED:
                (found.withdrawn if about_one else found.needed).append(row.id)
    return found


def erase(connection: Connection, subject: Subject, message: JournalRow, found: Traces) -> None:
    """The message's row stays, with its keys and digests, so a repeat is still recognised."""
    journal.lock(connection, [message.id])
    mask = found.mask
    for number, stored in payloads.numbered(connection, message.id, "canonical"):
        if message.kind == "locations" and not any(each.encode() in stored for each in subject.places):
            continue  # an import may have a million others, and the gateway waits for this commit
        part = msgspec.json.decode(stored, type=list[Transaction])
        cleaned = _cleaned(connection, subject, message, part, mask)
        if cleaned != part:
            payloads.overwrite(connection, message.id, payloads.pack("canonical", _encode(cleaned), number))
    for stage in _OUTLINES:
        for number, stored in payloads.numbered(connection, message.id, stage):
            outline = _encode(replace(msgspec.json.decode(stored, type=Reading), leftovers=[]))
            payloads.overwrite(connection, message.id, payloads.pack(stage, mask.data(outline), number))
    if found.in_original:
        payloads.remove_original(connection, message.id)
    housekeeping.remove_documents(connection, found.documents)
    _mask_rows(connection, messages, messages.c.id == message.id, mask)
    for table in metadata.tables.values():
        if "message_id" in table.c and table.name not in _NOT_MASKED and any(map(_may_quote, table.c)):
            _mask_rows(connection, table, table.c.message_id == message.id, mask)
    undelivered = found.withdrawn + found.needed
    detail = f"Not delivered, and withdrawn: {', '.join(undelivered)}" if undelivered else None
    journal.add_event(connection, message.id, "erased", detail)


def _meter_clients(subject: Subject) -> list[str]:
    return [client_id(METER, number) for number in subject.portal_meters]


def _search_results(connection: Connection, message_id: str) -> dict[int, str | None]:
    column = identifications.c  # a search's id is that of its message, a hyphen and a number
    query = select(column.id, column.location).where(
        column.message_id == message_id, column.stage == "searched"
    )
    return {int(name.rpartition("-")[2]): place for name, place in connection.execute(query)}


def _is_opaque(message: JournalRow, reading: Reading) -> bool:
    """Whether the original may name persons whom its canonical form does not show."""
    if message.kind in _INDEXED_KINDS:
        return False
    if message.kind in KINDS_WITH_PERSONS:
        return not reading.transactions or any(each.content is None for each in reading.transactions)
    return True


def _holds(subject: Subject, document: SearchableText, is_opaque: bool) -> bool:
    if not subject.is_located_in(document):
        return is_opaque and subject.is_named_in(document)
    if document.mentions(subject.surnames | subject.details):
        return True
    return bool(document.party_names) if document.is_edifact else is_opaque and not document.is_xml


def _cleaned(
    connection: Connection, subject: Subject, message: JournalRow, transactions: list[Transaction], mask: Mask
) -> list[Transaction]:
    found = _search_results(connection, message.id) if message.kind == "ident-request" else {}
    is_own_meter = message.client in _meter_clients(subject)

    def clean(transaction: Transaction) -> Transaction:
        content = transaction.content
        if isinstance(content, LocationMessage):
            kept = (anonymous_location(each) if subject.is_at(each) else each for each in content.locations)
            return replace(transaction, content=replace(content, locations=tuple(kept)))
        if content is None or (isinstance(content, MeterUpdate) and not is_own_meter):
            return transaction
        if is_own_meter or subject.is_in(content, found.get(transaction.message)):
            transaction = replace(transaction, content=anonymous(content))
        elif content.kind in KINDS_WITH_PERSONS or not _is_about(subject, transaction):
            return transaction
        encoded = _encode(transaction)
        masked = mask.data(encoded)
        return transaction if masked == encoded else msgspec.json.decode(masked, type=Transaction)

    return list(map(clean, transactions))


def _is_about(subject: Subject, transaction: Transaction) -> bool:
    document = SearchableText(_encode(transaction))
    return subject.is_located_in(document) or subject.is_named_in(document)


def _mask_rows(connection: Connection, table: Table, which: Any, mask: Mask) -> None:
    """Masks the names in these rows, because findings, causes and answers quote their message."""
    for row in connection.execute(select(table).where(which)).mappings().all():
        changes: dict[str, str | bytes] = {}
        for name, value in ((each.name, row[each.name]) for each in table.c if _may_quote(each)):
            if (table.name, name) == ("series", "head"):
                changes[name] = _masked_head(value, mask)
            elif value is not None:
                changes[name] = _masked(value, mask) if isinstance(value, bytes) else mask.text(value)
        if changes := {name: value for name, value in changes.items() if value != row[name]}:
            this = [column == row[column.name] for column in table.primary_key]
            connection.execute(update(table).where(*this).values(changes))


def _may_quote(column: Column[Any]) -> bool:
    if isinstance(column.type, LargeBinary):
        return not column.name.endswith("digest")
    return column.name in ("cause", "detail")


def _masked(stored: bytes, mask: Mask) -> bytes:
    plain = packing.unpack(stored)
    masked = mask.data(plain)
    return stored if masked == plain else masked


def _masked_head(stored: bytes, mask: Mask) -> bytes:
    plain = _encode(columns.unpack_head(stored))
    masked = mask.data(plain)
    return stored if masked == plain else columns.pack_head(msgspec.json.decode(masked, type=SeriesMessage))
