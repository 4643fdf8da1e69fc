"""Translates a message for the partner that it is addressed to. No I/O, so it can run in another process.

The documents are written at admission, so that what the receiver's format cannot hold is rejected before it
takes effect. They are held until the handlers have accepted the message.
"""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.config import Config
from gateway.model.base import Party
from gateway.model.findings import Finding, Place, TranslationError, errors
from gateway.model.identifiers import party_scheme
from gateway.model.messages import Message
from gateway.model.series import SeriesMessage
from gateway.pipeline import outgoing
from gateway.store.deliveries import Outgoing
from gateway.store.forwarded import Link
from gateway.store.journal import Entry
from gateway.store.schema import from_ms, storable
from gateway.translation import inspect
from gateway.translation.results import Reading, Transaction

KINDS = ("series", "cancellation", "formula", "definitions")


class Addressed(NamedTuple):
    sender: str | None
    receiver: str | None
    transaction: Transaction


class Drafts(msgspec.Struct):
    documents: list[Outgoing] = []
    links: list[Link] = []
    findings: list[Finding] = []  # what was left out or lost
    rejections: list[Finding] = []


def is_forwarded(config: Config, sender: str | None, receiver: str | None, kind: str | None) -> bool:
    partner = config.partner(receiver)
    if partner is None or sender in partner.ids:
        return False
    # Only EDIFACT has the answer to a formula. For others, `acknowledgements` turns it into theirs.
    return kind in KINDS or (kind == "formula_answer" and partner.format == "edifact")


def unrejected(transactions: Sequence[Addressed], rejections: Sequence[Finding]) -> Sequence[Addressed]:
    if not rejections:
        return transactions
    places = {(each.place.message, each.place.item) for each in rejections}

    def is_rejected(one: Transaction) -> bool:
        return not places.isdisjoint({(one.message, one.item), (one.message, None), (None, None)})

    return [each for each in transactions if not is_rejected(each.transaction)]


def draft(config: Config, entry: Entry, transactions: Sequence[Addressed]) -> Drafts:
    drafts = Drafts()
    chosen = [each for each in transactions if is_forwarded(config, *each[:2], each[2].kind)]
    for (sender, receiver, _), group in groupby(chosen, lambda each: (*each[:2], each[2].message)):
        members = [transaction for _, _, transaction in group]
        _Leg(config, entry, sender, receiver, drafts).add(members)
    return drafts


class _Leg:
    """One message from its sender to its receiver."""

    def __init__(
        self, config: Config, entry: Entry, sender: str | None, receiver: str | None, drafts: Drafts
    ):
        self.config, self.entry, self.drafts = config, entry, drafts
        self.sender, self.receiver = sender, receiver
        self.format = outgoing.format_for(config, receiver, entry)

    def add(self, members: list[Transaction]) -> None:
        error = self._write(members)
        if error and len(members) > 1:
            # What cannot be written even alone is rejected, and the rest travels.
            faults = [(one, self._fault(one)) for one in members]
            for one, fault in faults:
                self._reject([one], fault)
            members = [one for one, fault in faults if fault is None]
            error = self._write(members) if members else None
        self._reject(members, error)

    def _reject(self, members: list[Transaction], error: TranslationError | None) -> None:
        if error is None:
            return
        causes = " ".join(fault.message for fault in errors(error.findings)[:3])
        causes = causes.replace(" Pass --allow-loss to accept that.", "")
        text = f"This cannot be passed on to {self.receiver}, who takes {self.format}. {causes}"
        for one in members:
            place = Place(message=one.message, item=one.item)
            self.drafts.rejections.append(Finding("error", "cannot-forward", text, place))

    def _fault(self, one: Transaction) -> TranslationError | None:
        try:
            outgoing.written(self.config, self._message([one], "0"), self.receiver, self.format, "0")
        except TranslationError as error:
            return error
        return None

    def _write(self, members: list[Transaction]) -> TranslationError | None:
        reference = _reference(self.entry.id, members[0].message)
        message = self._message(members, reference)
        try:
            result = outgoing.written(self.config, message, self.receiver, self.format, reference)
        except TranslationError as error:
            return error
        self.drafts.findings += result.findings
        for body in result.documents:
            # Read back, since the receiver will quote ids as they were written: shortened, split or made up.
            sent = inspect(
                body, replace(self.config.options(self.receiver), strict=False, max_bytes=len(body))
            )
            own = f"{self.entry.id}-{len(self.drafts.documents) + 1}"
            document = outgoing.addressed(
                self.config, self.entry, own, self.receiver, message.kind, self.format, body, sent.header.id
            )
            self.drafts.documents.append(replace(document, sender=self.sender))
            self.drafts.links += _links(own, members, sent.transactions)
        return None

    def _message(self, members: list[Transaction], reference: str) -> Message:
        [message] = Reading(None, transactions=members).messages
        header = message.header
        # Only CIM has revisions. Elsewhere the same id with other content would be refused as a duplicate.
        revised = header.id and self.format != "cim" and (header.revision or 1) > 1
        header = replace(
            header,
            id=f"{header.id}-{header.revision}" if revised else header.id or reference,
            created=header.created or from_ms(self.entry.received_at).replace(microsecond=0),
            sender=self._party(header.sender, self.sender),
            receiver=self._party(header.receiver, self.receiver),
        )
        return replace(message, header=header)

    def _party(self, named: Party | None, known: str | None) -> Party | None:
        party = named or (Party(known, party_scheme(known)) if known else None)
        partner = self.config.partner(known)
        if party and not party.role and partner and len(partner.roles) == 1:
            return replace(party, role=partner.roles[0])
        return party


def _reference(message_id: str, number: int) -> str:
    """14 capitals and digits that follow from the message's own, unique id."""
    return base64.b32encode(hashlib.sha256(f"{message_id} {number}".encode()).digest())[:14].decode()


def locations(transaction: Transaction) -> set[str]:
    """One transaction, such as an MSCONS message, can hold series of several locations."""
    series = transaction.content.series if isinstance(transaction.content, SeriesMessage) else ()
    places = (place for one in series for place in (one.location, one.meter_location))
    return {place for place in (transaction.location, *places) if place}


def _links(delivery_id: str, originals: list[Transaction], sent: list[Transaction]) -> Iterator[Link]:
    by_id, by_location = defaultdict(set), defaultdict(set)
    for one in originals:
        by_id[one.id].add(one.item)
        by_location[one.location].add(one.item)
    for number, one in enumerate(sent or originals):  # CSV cannot be read back
        items = (one.id and by_id.get(one.id)) or {
            item for place in locations(one) for item in by_location.get(place, ())
        }
        yield Link(
            delivery_id,
            number,
            one.header.id and storable(one.header.id),
            one.header.revision,
            one.id and storable(one.id),
            originals[0].message,
            msgspec.json.encode(list(items or {each.item for each in originals})).decode(),
        )
