"""Passes on to a document's author what its receiver said of it. It never invents a verdict."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.model.acknowledgement import Acknowledgement, Reason, Verdict
from gateway.model.base import Envelope
from gateway.model.formula import FormulaAnswer, FormulaVerdict
from gateway.pipeline import outgoing
from gateway.pipeline.matching import Target
from gateway.store import deliveries, forwarded, journal, payloads
from gateway.store.forwarded import NO_ORIGINAL, Link
from gateway.store.instance import References
from gateway.store.schema import from_ms, now_ms, storable
from gateway.translation.relaying import Judgement, relay

_UNEXPLAINED = (Reason("rejected", "The receiver has rejected this."),)
Judged = list[tuple[Link, Judgement]]


class Relay(NamedTuple):
    connection: Connection
    config: Config
    references: References

    def acknowledge(
        self, replies: dict[Target, list[Acknowledgement]], source: str, original: tuple[str, bytes] | None
    ) -> None:
        """Records the replies, and passes them on to the sender.

        `original` has their format and bytes, if they may be passed on unchanged.
        """
        booked = {target: self._book(target, together, source) for target, together in replies.items()}
        first = min(replies, key=lambda target: target.id)
        if original and all(_goes_unchanged(each, first, original[0], booked[each][0]) for each in booked):
            self._pass_on(first, *original, booked[first][0][0])
            return
        for target, (_, news) in booked.items():
            self._tell(target.message_id, news)

    def _book(self, target: Target, replies: list[Acknowledgement], source: str) -> tuple[list[Link], Judged]:
        """Records the replies to one document.

        Returns the transactions that they cover, and the new verdicts.
        """
        journal.add_event(
            self.connection, target.message_id, "acknowledged", _summary(target, replies, source)
        )
        covered: list[Link] = []
        judged: dict[int, tuple[Link, Judgement]] = {}
        for reply in replies:
            links = self._links(target, reply)
            covered += links
            if reply.level == "syntax":
                forwarded.stop_waiting(self.connection, target.id)
            for link, judgement in _judgements(reply, links):
                earlier = judged.get(link.number)
                judged[link.number] = (link, earlier[1].joined(judgement) if earlier else judgement)
        news = [(link, judgement) for link, judgement in judged.values() if _is_news(link, judgement)]
        self._mark(target, news)
        return covered, news

    def _links(self, target: Target, reply: Acknowledgement) -> list[Link]:
        name = reply.original.id if reply.level == "application" else None
        named = forwarded.of_delivery(self.connection, target.id, storable(name)) if name else []
        return named or forwarded.of_delivery(self.connection, target.id)

    def _mark(self, target: Target, judged: Judged) -> None:
        numbers = defaultdict(list)
        for link, judgement in judged:
            numbers[judgement.verdict].append(link.number)
        for verdict, together in numbers.items():
            forwarded.mark(self.connection, target.id, together, verdict=verdict, answer_by=None)

    def _pass_on(self, target: Target, format: str, body: bytes, answered: Link) -> None:
        """Passes an answer on unchanged, and only once. In gas, that answer gets an answer in turn."""
        name = f"{target.message_id[:14]}-{hashlib.sha256(body).hexdigest()[:12].upper()}"
        if forwarded.of_delivery(self.connection, name):
            return
        entry = journal.brief(self.connection, target.message_id)
        receiver = outgoing.recipient(self.config, target.sender)
        document = outgoing.addressed(self.config, entry, name, receiver, "acknowledgement", format, body)
        author = entry.receiver if target.sender == entry.sender else entry.sender
        deliveries.add(self.connection, [replace(document, sender=author or target.receiver)])
        link = Link(name, 0, None, None, None, NO_ORIGINAL, "[]", verbatim=True, test=answered.test)
        forwarded.add(self.connection, [link])

    def decide(
        self, target: Target, reply: FormulaAnswer, verdict: FormulaVerdict, source: str, tell: bool
    ) -> None:
        """Books the business answer to a forwarded formula."""
        detail = f"document {target.id}, in {source}: {'accepted' if verdict.accepted else 'rejected'}"
        journal.add_event(self.connection, target.message_id, "answered", detail)
        links = forwarded.of_delivery(self.connection, target.id)
        links = [link for link in links if link.name == verdict.answers and not link.decided]
        forwarded.mark(
            self.connection, target.id, [link.number for link in links], decided=True, answer_by=None
        )
        if not (links and tell):
            return
        entry = journal.brief(self.connection, target.message_id)
        if entry.format == "edifact":
            own, receiver = replace(reply, verdicts=(verdict,)), outgoing.recipient(self.config, entry.sender)
            documents = outgoing.documents(self.config, self.references, entry, own, receiver, "edifact")
            deliveries.add(self.connection, documents)
        else:
            self._tell(target.message_id, [(link, _decision(verdict)) for link in links])

    def give_up(self, target: Target) -> None:
        """Tells the sender that its document has not arrived, as far as the receiver has not answered it."""
        links = [link for link in forwarded.of_delivery(self.connection, target.id) if link.verdict is None]
        numbers = [link.number for link in links]
        forwarded.mark(self.connection, target.id, numbers, verdict="undelivered")
        forwarded.stop_waiting(self.connection, target.id)
        reason = Reason(
            "cannot-forward", "The gateway could not deliver this to its receiver, and has given up."
        )
        self._tell(target.message_id, [(link, Judgement("rejected", (reason,))) for link in links])

    def _tell(self, message_id: str, judged: Judged) -> None:
        """Sends the verdicts as the acknowledgement that the sender would have got from the receiver
        directly.
        """
        by_place: dict[tuple[int, int | None], Judgement] = {}
        for link, judgement in judged:
            for item in msgspec.json.decode(link.items):
                earlier = by_place.get((link.message, item))
                by_place[link.message, item] = earlier.joined(judgement) if earlier else judgement
        if not by_place:
            return
        entry, reference = journal.brief(self.connection, message_id), self.references.issue()
        reply = relay(
            payloads.excerpt(self.connection, message_id, {message for message, _ in by_place}),
            by_place,
            reference=reference,
            created=from_ms(now_ms()).replace(microsecond=0),
            transaction_id=entry.headers.call_id,
            options=self.config.options(entry.sender),
        )
        if reply.body:
            receiver = outgoing.recipient(self.config, entry.sender)
            document = outgoing.addressed(
                self.config, entry, reference, receiver, "acknowledgement", reply.format, reply.body
            )
            deliveries.add(self.connection, [replace(document, media_type=reply.media_type)])


def _goes_unchanged(target: Target, first: Target, format: str, links: list[Link]) -> bool:
    """The receiver of the sender's own bytes quotes the sender's own ids. In JSON it quotes our call."""
    if not (links and links[0].verbatim and target.is_quoted and target.sender == first.sender):
        return False
    return format == target.format and format in ("edifact", "cim")


def _is_news(link: Link, judgement: Judgement) -> bool:
    """A repeat is no news, and nothing but a resend takes a rejection back."""
    worse = {"accepted": ("partial", "rejected"), "partial": ("rejected",), "rejected": ()}
    return link.verdict not in worse or judgement.verdict in worse[link.verdict or ""]


def _summary(target: Target, replies: Sequence[Acknowledgement], source: str) -> str:
    verdicts = {reply.verdict for reply in replies}
    reasons = [reason for reply in replies for reason in reply.all_reasons]
    listed = "".join(f"; {reason.code} {reason.text or ''}".rstrip() for reason in reasons[:5])
    return f"document {target.id}, in {source}: {'partial' if len(verdicts) > 1 else min(verdicts)}{listed}"


def _foreign(reasons: Sequence[Reason]) -> tuple[Reason, ...]:
    """A code from another gateway's JSON must not pass for a fault that we found."""
    return tuple(
        each if ":" in each.code or each.code == "rejected" else replace(each, code=f"partner:{each.code}")
        for each in reasons
    )


def _decision(verdict: FormulaVerdict) -> Judgement:
    if verdict.accepted:
        return Judgement("accepted")
    reasons = tuple(
        Reason(f"{each.tree}:{each.code}", " ".join(filter(None, (each.tree, each.code, each.text))))
        for each in verdict.decisions
        if not each.accepts
    )
    return Judgement("rejected", reasons or _UNEXPLAINED)


def _judgements(reply: Acknowledgement, links: list[Link]) -> Judged:
    """What one acknowledgement says of each transaction that it covers."""
    everything = _foreign(reply.all_reasons[:20])
    if reply.level == "syntax":  # a positive CONTRL says nothing about the content
        rejected = Judgement("rejected", everything or _UNEXPLAINED)
        return [] if reply.verdict == "accepted" else [(link, rejected) for link in links]
    named = {outcome.id: outcome for outcome in reply.outcomes if outcome.id}
    known = [link for link in links if link.name in named]
    if known and (reply.original.envelope or Envelope()).reference:  # an APERAK covers only what it names
        links = known
    general = _foreign(reply.reasons)
    faulty = {name for name, outcome in named.items() if outcome.reasons or not outcome.accepted}
    if reply.verdict == "rejected":
        others = Judgement("rejected", everything or _UNEXPLAINED)
    elif reply.verdict == "partial" and faulty.isdisjoint(link.name for link in known):
        others = Judgement("partial", everything)  # it does not say which of them it means
    else:
        others = Judgement("accepted", general=general)
    judged: Judged = []
    for link in links:
        outcome = named.get(link.name or "")
        if outcome is None or (outcome.accepted and not outcome.reasons):
            judged.append((link, others))
        elif outcome.accepted:
            verdict: Verdict = "accepted" if reply.verdict == "accepted" else "partial"
            judged.append((link, Judgement(verdict, _foreign(outcome.reasons), general)))
        else:
            reasons = _foreign(outcome.reasons) or (() if general else _UNEXPLAINED)
            judged.append((link, Judgement("rejected", reasons, general)))
    return judged
