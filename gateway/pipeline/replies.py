"""Takes CONTRL, APERAK, CIM and JSON acknowledgements, and matches the answers to formulas."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection

from gateway.model.acknowledgement import Acknowledgement
from gateway.model.findings import Finding, Place, merged
from gateway.model.formula import FormulaAnswer
from gateway.pipeline.forwarding import is_forwarded
from gateway.pipeline.handler import Handler, Work
from gateway.pipeline.verdicts import Matcher, Target
from gateway.store import journal
from gateway.translation.results import Transaction


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        matcher = Matcher(connection, work.config, work.references, work.sender)
        source = f"message {work.entry.id}"
        replies: dict[Target, list[Acknowledgement]] = defaultdict(list)
        answered: list[tuple[Transaction, str | None]] = []
        for transaction in work.transactions:
            content = transaction.content
            if isinstance(content, Acknowledgement):
                if target := matcher.find(content, work.headers.reference_id):
                    replies[target].append(content)
                answered.append((transaction, target.message_id if target else None))
            elif isinstance(content, FormulaAnswer):
                relay = not is_forwarded(work.config, work.sender, work.receiver, content.kind)
                answered += [
                    (transaction, matcher.decide(content, one, source, relay)) for one in content.verdicts
                ]
        for target, together in replies.items():
            matcher.acknowledge(target, together, source)
        _mark(connection, work, answered)


def _mark(connection: Connection, work: Work, answered: list[tuple[Transaction, str | None]]) -> None:
    entry = work.entry
    for message_id in dict.fromkeys(message_id for _, message_id in answered):
        event = ("matched", f"answers message {message_id}") if message_id else ("unmatched",)
        journal.add_event(connection, entry.id, *event)
    text = "This answers no document that was sent to its author, or does not tell which."
    warnings = [
        Finding("warning", "unmatched", text, Place(message=one.message, item=one.item))
        for one, message_id in answered
        if message_id is None
    ]
    if warnings:
        entry.findings = merged(entry.findings + warnings)
        journal.save(connection, [entry], ("findings",))


HANDLER = Handler("acknowledgements", ("acknowledgement",), handle)
