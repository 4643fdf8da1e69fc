"""The documents that a message causes for other partners, their links to it, and their order of delivery."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.model.findings import Finding
from gateway.model.series import SeriesMessage
from gateway.pipeline import outgoing
from gateway.store import deliveries, forwarded, turns
from gateway.store.deliveries import Outgoing
from gateway.store.forwarded import Link
from gateway.store.journal import Entry
from gateway.store.schema import storable
from gateway.translation.results import Transaction


class Addressed(NamedTuple):
    sender: str | None
    receiver: str | None
    transaction: Transaction


class Drafts(msgspec.Struct):
    documents: list[Outgoing] = []
    links: list[Link] = []
    turns: list[tuple[str, str, str]] = []
    findings: list[Finding] = []  # what was left out or lost
    rejections: list[Finding] = []

    def next_id(self, entry: Entry) -> str:
        return f"{entry.id}-{len(self.documents) + 1}"

    def add(
        self,
        config: Config,
        entry: Entry,
        document: Outgoing,
        held: Sequence[Transaction],
        links: Iterable[Link],
    ) -> None:
        """Adds a document with these transactions.

        The arrival of its message decides its place in the order.
        """
        self.documents.append(replace(document, created_at=entry.received_at + 1))
        test = is_test(config, held[0])
        answer_by = None if test or is_answer(held[0]) else outgoing.answer_by(config, document.receiver)
        self.links += [link._replace(test=test, answer_by=answer_by) for link in links]
        route = f"{'test ' if test else ''}{document.sender} {document.receiver}"
        position = f"{entry.received_at:015}{entry.id}{len(self.documents):07}"
        subjects = {storable(subject) for each in held for subject in _subjects(each)}
        self.turns += [(f"{route} {subject}", position, document.id) for subject in subjects]

    def reject(self, members: Iterable[Transaction], text: str) -> None:
        places = (one.place for one in members)
        self.rejections += [Finding("error", "cannot-forward", text, place) for place in places]


def store(connection: Connection, drafts: Sequence[Drafts], *, held: bool) -> None:
    deliveries.add(connection, [one for each in drafts for one in each.documents], held=held)
    forwarded.add(connection, [one for each in drafts for one in each.links])
    turns.add(connection, [one for each in drafts for one in each.turns])


def link(delivery_id: str, number: int, sent: Transaction, message: int, items: Iterable[int | None]) -> Link:
    """`sent` is the transaction as the receiver gets it, and stands for those items of the original."""
    document = storable(sent.header.id) if sent.header.id else None
    name = storable(sent.id) if sent.id else None
    revision = sent.header.revision if 0 <= (sent.header.revision or 0) < 2**31 else None
    return Link(
        delivery_id, number, document, revision, name, message, msgspec.json.encode(list(items)).decode()
    )


def is_test(config: Config, transaction: Transaction) -> bool:
    """Whether it is marked as a test, and this installation does not take tests for live."""
    return transaction.header.is_test and config.test_messages != "apply"


def is_answer(transaction: Transaction) -> bool:
    """Whether it is an acknowledgement, with or without a mapping."""
    if transaction.summary:
        return transaction.summary.answers is not None
    return transaction.kind == "acknowledgement"


def locations(transaction: Transaction) -> set[str]:
    """One transaction, such as an MSCONS message, can hold series of several locations."""
    if transaction.summary:
        return set(transaction.summary.locations)
    series = transaction.content.series if isinstance(transaction.content, SeriesMessage) else ()
    places = (place for one in series for place in (one.location, one.meter_location))
    return {place for place in (transaction.location, *places) if place}


def _subjects(transaction: Transaction) -> set[str]:
    """Returns what the order of delivery is kept for: the locations, or without any, the document number."""
    if places := locations(transaction):
        return places
    if transaction.kind == "definitions":
        return {"definitions"}
    names = (transaction.header.id, getattr(transaction.content, "cancels", None))
    return {f"document {name}" for name in names if name}


def unrejected(transactions: Sequence[Addressed], rejections: Sequence[Finding]) -> Sequence[Addressed]:
    if not rejections:
        return transactions
    places = {(each.place.message, each.place.item) for each in rejections}

    def is_rejected(one: Transaction) -> bool:
        return not places.isdisjoint({(one.message, one.item), (one.message, None), (None, None)})

    return [each for each in transactions if not is_rejected(each.transaction)]
