"""Matches a partner's answer to the document that it answers, and passes it on to that document's author."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, Row, select, true

from gateway.config import Config
from gateway.model.acknowledgement import Acknowledgement, Reason
from gateway.model.base import Envelope
from gateway.model.findings import Finding, Place
from gateway.model.formula import FormulaAnswer, FormulaVerdict
from gateway.pipeline import outgoing
from gateway.store import forwarded, journal, payloads
from gateway.store.deliveries import Outgoing, add, deliveries
from gateway.store.forwarded import Link
from gateway.store.instance import References
from gateway.store.journal import Entry, messages
from gateway.store.schema import from_ms, now_ms, storable
from gateway.translation import answer
from gateway.translation.results import Answer

Judgement = tuple[Link, tuple[Reason, ...]]  # no reasons: accepted


class Target(NamedTuple):
    delivery_id: str
    message_id: str


class Matcher(NamedTuple):
    """For the answers of one party. Only the one that a document was sent to can answer it."""

    connection: Connection
    config: Config
    references: References
    party: str | None  # None: the demo client, which acts as any

    def find(self, reply: Acknowledgement, reference_id: str | None) -> Target | None:
        column, quoted = deliveries.c, reply.original
        reference = (quoted.envelope or Envelope()).reference or quoted.id
        sent = select(column.id, column.message_id, column.sender).where(
            self._is_party(column.receiver), column.state != "held"
        )
        calls = [storable(each) for each in (reference_id, quoted.id) if each]
        tests: list[ColumnElement[bool]] = [column.transaction_id.in_({each, each.lower()}) for each in calls]
        tests += [column.reference == storable(reference)] if reference else []
        for test in tests:
            rows = self.connection.execute(sent.where(test).order_by(column.created_at).limit(100)).all()
            if rows:
                return self._only(rows, reply)
        # An acknowledgement that went out as an HTTP response has its message's id, and no delivery.
        own = select(messages.c.id).where(messages.c.id == storable(reference or ""))
        found = self.connection.scalar(own.where(self._is_party(messages.c.sender)))
        return Target(found, found) if found else None

    def _only(self, rows: Sequence[Row[Any, Any, Any]], reply: Acknowledgement) -> Target | None:
        """Two senders can use the same document id, and then the answer must tell them apart."""
        author, revision = reply.header.receiver, reply.original.revision
        rows = [row for row in rows if not author or row.sender in (None, author.id)]
        if len(rows) > 1:
            rows = [
                row
                for row in rows
                if any(
                    link.verdict is None and revision in (None, link.revision)
                    for link in forwarded.of_delivery(self.connection, row.id)
                )
            ]
        return Target(rows[0].id, rows[0].message_id) if len({row.sender for row in rows}) == 1 else None

    def acknowledge(self, target: Target, replies: Sequence[Acknowledgement], source: str) -> None:
        reasons = [reason for reply in replies for reason in _all_reasons(reply)]
        verdicts = {reply.verdict for reply in replies}
        detail = (
            f"document {target.delivery_id}, in {source}: {'partial' if len(verdicts) > 1 else min(verdicts)}"
        )
        detail += "".join(f"; {reason.code} {reason.text or ''}".rstrip() for reason in reasons[:5])
        journal.add_event(self.connection, target.message_id, "acknowledged", detail)
        links = forwarded.of_delivery(self.connection, target.delivery_id)
        judged: dict[int, Judgement] = {}
        for link, faults in (each for reply in replies for each in _judgements(reply, links)):
            # A repeat is no news, and nothing but a resend takes a rejection back.
            if link.verdict is None or (faults and link.verdict == "accepted"):
                judged[link.number] = (link, judged.get(link.number, (link, ()))[1] + faults)
        for verdict, rejected in (("accepted", False), ("rejected", True)):
            numbers = [number for number, (_, faults) in judged.items() if bool(faults) == rejected]
            forwarded.mark(self.connection, target.delivery_id, numbers, verdict=verdict)
        if judged:
            self._tell(target.message_id, judged.values())

    def decide(self, reply: FormulaAnswer, verdict: FormulaVerdict, source: str, relay: bool) -> str | None:
        """Books the business answer to a forwarded formula, and returns the id of the formula's message."""
        column, author = deliveries.c, reply.header.receiver
        query = select(column.id, column.message_id).where(
            column.id == forwarded.forwarded.c.delivery_id,
            forwarded.forwarded.c.name == storable(verdict.answers or ""),
            column.kind == "formula",
            column.state != "held",
            self._is_party(column.receiver),
            column.sender == storable(author.id) if author else true(),
        )
        row = self.connection.execute(query.order_by(column.created_at.desc()).limit(1)).first()
        if row is None:
            return None
        detail = f"document {row.id}, in {source}: {'accepted' if verdict.accepted else 'rejected'}"
        journal.add_event(self.connection, row.message_id, "answered", detail)
        links = forwarded.of_delivery(self.connection, row.id)
        links = [link for link in links if link.name == verdict.answers and not link.decided]
        forwarded.mark(self.connection, row.id, [link.number for link in links], decided=True)
        if links and relay:
            entry = journal.lock(self.connection, [row.message_id])[row.message_id]
            if entry.format == "edifact":
                own = replace(reply, verdicts=(verdict,))
                documents = outgoing.documents(
                    self.config, self.references, entry, own, entry.sender, "edifact"
                )
                add(self.connection, documents)
            else:
                self._tell(row.message_id, [(link, _objections(verdict)) for link in links])
        return str(row.message_id)

    def _tell(self, message_id: str, judged: Iterable[Judgement]) -> None:
        """The receiver's verdicts, as the acknowledgement that the sender would have got from it directly."""
        entry = journal.lock(self.connection, [message_id])[message_id]
        covered, rejections = set(), []
        for link, faults in judged:
            for item in msgspec.json.decode(link.items):
                covered.add((link.message, item))
                place = Place(message=link.message, item=item)
                rejections += [
                    Finding("error", _foreign(each), each.text or each.code, place) for each in faults
                ]
        reading = payloads.outline(self.connection, message_id)
        transactions = [one for one in reading.transactions if (one.message, one.item) in covered]
        reference = self.references.issue()
        reply = answer(
            replace(reading, transactions=transactions),
            reference=reference,
            created=from_ms(now_ms()).replace(microsecond=0),
            rejections=list(dict.fromkeys(rejections)),
            transaction_id=entry.headers.call_id,
            options=replace(self.config.options(entry.sender), strict=False),
        )
        add(self.connection, _addressed(self.config, entry, reference, reply))

    def _is_party(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        partner = self.config.partner(self.party)
        return true() if self.party is None else column.in_(partner.ids if partner else [self.party])


def _addressed(config: Config, entry: Entry, reference: str, reply: Answer) -> list[Outgoing]:
    document = outgoing.addressed(
        config, entry, reference, entry.sender, "acknowledgement", reply.format, reply.body
    )
    return [replace(document, media_type=reply.media_type)] if reply.body else []


def _foreign(reason: Reason) -> str:
    """A code from another gateway's JSON must not pass for a fault that we found."""
    return reason.code if ":" in reason.code or reason.code == "rejected" else f"partner:{reason.code}"


def _all_reasons(reply: Acknowledgement) -> tuple[Reason, ...]:
    return (*reply.reasons, *(reason for outcome in reply.outcomes for reason in outcome.reasons))


def _objections(verdict: FormulaVerdict) -> tuple[Reason, ...]:
    reasons = tuple(
        Reason(f"{each.tree}:{each.code}", " ".join(filter(None, (each.tree, each.code, each.text))))
        for each in verdict.decisions
        if not each.accepts
    )
    return () if verdict.accepted else reasons or _UNEXPLAINED


_UNEXPLAINED = (Reason("rejected", "The receiver has rejected this."),)


def _judgements(reply: Acknowledgement, links: list[Link]) -> list[Judgement]:
    """What one acknowledgement says of each transaction that it covers."""
    everything = _all_reasons(reply)[:20] or _UNEXPLAINED
    if reply.level == "syntax":  # a positive CONTRL says nothing about the content
        return [] if reply.verdict == "accepted" else [(link, everything) for link in links]
    links = [link for link in links if link.document_id == reply.original.id] or links
    named = {outcome.id: outcome for outcome in reply.outcomes if outcome.id}
    known = [link for link in links if link.name in named]
    if known and (reply.original.envelope or Envelope()).reference:  # an APERAK covers only what it names
        links = known
    understood = reply.verdict == "partial" and any(
        not named[link.name].accepted for link in known if link.name
    )
    judgements: list[Judgement] = []
    for link in links:
        outcome = named.get(link.name or "")
        if outcome and not outcome.accepted:
            judgements.append((link, (reply.reasons + outcome.reasons) or _UNEXPLAINED))
        else:
            judgements.append((link, () if reply.verdict == "accepted" or understood else everything))
    return judgements
