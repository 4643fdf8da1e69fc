"""Takes CONTRL, APERAK, CIM and JSON acknowledgements, and matches the answers to formulas."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.formats import decoding
from gateway.model.acknowledgement import Acknowledgement
from gateway.model.base import Envelope, Header
from gateway.model.formula import FormulaAnswer
from gateway.pipeline.forwarding import is_forwarded
from gateway.pipeline.handler import Handler, Work
from gateway.pipeline.matching import Matcher, Target
from gateway.pipeline.verdicts import Relay
from gateway.store import forwarded, journal, payloads
from gateway.translation.results import Transaction


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        _Replies(connection, work).handle()


class _Replies:
    def __init__(self, connection: Connection, work: Work) -> None:
        self.connection, self.work, self.source = connection, work, f"message {work.entry.id}"
        self.matcher = Matcher(connection, work.config, work.sender, work.is_test)
        self.relay = Relay(connection, work.config, work.references)
        self.answered: dict[str | None, None] = {}  # ids of messages, in order; None for no match

    def handle(self) -> None:
        replies: dict[Target, list[Acknowledgement]] = defaultdict(list)
        for transaction in self.work.transactions:
            content = transaction.content
            if isinstance(content, Acknowledgement):
                if target := self._find(transaction, content.original):
                    replies[target].append(content)
            elif isinstance(content, FormulaAnswer):
                self._decide(transaction, content)
            elif transaction.summary:
                self._note(transaction, transaction.summary.answers or "")
        if replies:
            self.relay.acknowledge(replies, self.source, self._original())
        for message_id in self.answered:
            event = ("matched", f"answers message {message_id}") if message_id else ("unmatched",)
            journal.add_event(self.connection, self.work.entry.id, *event)

    def _find(self, transaction: Transaction, quoted: Header) -> Target | None:
        target = self.matcher.find(quoted, _author(transaction), self.work.headers.reference_id)
        return self._matched(transaction, target)

    def _matched(self, transaction: Transaction, target: Target | None) -> Target | None:
        self.answered[target.message_id if target else None] = None
        if target is None:
            text = "This answers no document that was sent to its author, or does not tell which."
            self.work.warn(transaction, "unmatched", text)
        return target

    def _decide(self, transaction: Transaction, reply: FormulaAnswer) -> None:
        work = self.work
        tell = not is_forwarded(work.config, work.sender, work.receiver, reply.kind)
        for verdict in reply.verdicts:
            found = self.matcher.find_formula(verdict.answers, _author(transaction))
            if target := self._matched(transaction, found):
                self.relay.decide(target, reply, verdict, self.source, tell)

    def _note(self, transaction: Transaction, reference: str) -> None:
        """Notes in the journal that an acknowledgement without a mapping has come.

        Its verdict is not known here.
        """
        if target := self._find(transaction, Header(envelope=Envelope(reference))):
            forwarded.stop_waiting(self.connection, target.id)
            detail = f"document {target.id}, in {self.source}"
            journal.add_event(self.connection, target.message_id, "acknowledged", detail)

    def _original(self) -> tuple[str, bytes] | None:
        """The file, if it holds nothing but acknowledgements for one party."""
        entry = self.work.entry
        if entry.format not in ("edifact", "cim") or entry.receiver is None or entry.rejections:
            return None
        if entry.kind != "acknowledgement" or entry.forwards:
            return None
        data = decoding.unpacked(
            payloads.original(self.connection, entry.id), self.work.config.limits.body_bytes
        )
        is_several = entry.format == "cim" and data.count(b"<?xml ") > 1
        return None if is_several or data.startswith(b"PK") else (entry.format, data)


def _author(transaction: Transaction) -> str | None:
    return transaction.header.receiver.id if transaction.header.receiver else None


HANDLER = Handler("acknowledgements", ("acknowledgement",), handle, answers_tests=True)
