"""Writes a message for the partner that it is addressed to. No I/O, so it can run in another process.

The documents are written at admission, so that what the receiver's format cannot hold is rejected before it
takes effect. They are held until the handlers have accepted the message.
"""

import base64
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec.structs import replace

from gateway.config import Config
from gateway.model.base import Party
from gateway.model.findings import Finding, TranslationError, errors
from gateway.model.identifiers import party_named
from gateway.model.messages import Message
from gateway.pipeline import originals, outgoing
from gateway.pipeline.drafts import Addressed, Drafts, is_test, link, locations
from gateway.pipeline.submission import Submission
from gateway.store.forwarded import Link
from gateway.store.journal import Entry
from gateway.store.schema import from_ms, storable
from gateway.translation import inspect
from gateway.translation.formats import MARK_TESTS
from gateway.translation.results import PASSED, Reading, Transaction

KINDS = ("series", "cancellation", "formula", "definitions")


def is_forwarded(config: Config, sender: str | None, receiver: str | None, kind: str | None) -> bool:
    if kind == PASSED:
        return True
    partner = config.partner(receiver)
    if partner is None or sender in partner.ids:
        return False
    # Only EDIFACT has a message that answers a formula. `verdicts` converts it for partners with other
    # formats.
    return kind in KINDS or (kind == "formula_answer" and partner.format == "edifact")


def draft(
    config: Config,
    entry: Entry,
    transactions: Sequence[Addressed],
    source: tuple[Submission, Reading] | None = None,
) -> Drafts:
    """Prepares the documents for other partners.

    Given the `source`, it forwards the original bytes where it can.
    """
    drafts = Drafts()

    def is_wanted(each: Addressed) -> bool:
        return is_forwarded(config, each.sender, each.receiver, each.transaction.kind)

    # An interchange with a message that has no mapping can only travel as a whole.
    whole = {each[:2] for each in transactions if each.transaction.summary and entry.format == "edifact"}
    chosen = [each for each in transactions if each[:2] in whole or is_wanted(each)]
    chosen = [each for each in chosen if not _would_lose_its_mark(config, entry, each, drafts)]
    if chosen and source:
        chosen = list(filter(is_wanted, originals.send(config, entry, *source, chosen, drafts)))
    for (sender, receiver, _), group in groupby(chosen, lambda each: (*each[:2], each.transaction.message)):
        leg, members = _Leg(config, entry, sender, receiver, drafts), [each.transaction for each in group]
        for together in ([one] for one in members) if members[0].kind == "cancellation" else [members]:
            leg.add(together)
    return drafts


def _would_lose_its_mark(config: Config, entry: Entry, each: Addressed, drafts: Drafts) -> bool:
    """Whether this is a test that the receiver's format cannot mark, so that it would arrive as a live
    message.
    """
    if not is_test(config, each.transaction):
        return False
    recipient = outgoing.recipient(config, each.receiver, is_ours=config.partner(each.receiver) is None)
    format = outgoing.format_for(config, recipient, entry)
    if format in MARK_TESTS:
        return False
    text = f"This test is not passed on to {each.receiver}, who takes {format}, which cannot mark a test."
    drafts.findings.append(Finding("warning", "test-not-forwarded", text))
    return True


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
        text = f"This cannot be passed on to {self.receiver}, who takes {self.format}. {causes}"
        self.drafts.reject(members, text)

    def _fault(self, one: Transaction) -> TranslationError | None:
        try:
            outgoing.written(self.config, self._message([one], "0"), self.receiver, self.format, "0")
        except TranslationError as error:
            return error
        return None

    def _write(self, members: list[Transaction]) -> TranslationError | None:
        reference = _reference(self.entry.id, len(self.drafts.documents))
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
            own = self.drafts.next_id(self.entry)
            document = outgoing.addressed(
                self.config, self.entry, own, self.receiver, message.kind, self.format, body, sent.header.id
            )
            links = _links(own, members, sent.transactions)
            self.drafts.add(self.config, self.entry, replace(document, sender=self.sender), members, links)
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
        if header.envelope and self.config.test_messages == "apply" and self.format not in MARK_TESTS:
            header = replace(header, envelope=replace(header.envelope, test=False))  # it counts as live here
        return replace(message, header=header)

    def _party(self, named: Party | None, known: str | None) -> Party | None:
        party = named or party_named(known)
        partner = self.config.partner(known)
        if party and not party.role and partner and len(partner.roles) == 1:
            return replace(party, role=partner.roles[0])
        return party


def _reference(message_id: str, number: int) -> str:
    """Derives an interchange reference of 14 capitals and digits from the message's unique id."""
    return base64.b32encode(hashlib.sha256(f"{message_id} {number}".encode()).digest())[:14].decode()


def _links(delivery_id: str, originals: list[Transaction], sent: list[Transaction]) -> Iterator[Link]:
    by_id, by_location = defaultdict(set), defaultdict(set)
    for one in originals:
        by_id[one.id].add(one.item)
        by_location[one.location].add(one.item)
    everything = {each.item for each in originals}
    for number, one in enumerate(sent or originals):  # not every format can be read back
        if one.id and one.id in by_id:
            items = by_id[one.id]
        else:
            items = {item for place in locations(one) for item in by_location.get(place, ())}
        own = link(delivery_id, number, one, originals[0].message, items or everything)
        if (name := originals[0].header.id) and one.header.id not in (name, None):
            own = own._replace(original_id=storable(name), location=storable(one.location or "") or None)
        yield own
