"""Finds the document that a partner's answer is about. Only the party that it was sent to can answer it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, select, true

from gateway.config import Config
from gateway.model.base import Header
from gateway.store.deliveries import deliveries
from gateway.store.forwarded import forwarded
from gateway.store.journal import messages
from gateway.store.schema import storable

_column = deliveries.c
_SENT = select(_column.id, _column.message_id, _column.sender, _column.receiver, _column.format)


class Target(NamedTuple):
    """A document that was sent."""

    id: str
    message_id: str
    sender: str | None = None
    receiver: str | None = None
    format: str | None = None
    is_quoted: bool = True  # False: the answer names its number, but another interchange


class Matcher(NamedTuple):
    connection: Connection
    config: Config
    party: str | None  # who answers; None: the demo client, which acts as any
    is_test: bool = False  # an answer that is a test must not settle a live document

    def find(self, quoted: Header, author: str | None, reference_id: str | None) -> Target | None:
        """`quoted` is what the answer says of the document, and `author` to whom the answer goes."""
        reference = quoted.reference
        for condition in _clues(quoted, reference, reference_id):
            if candidates := self._sent(condition):
                return self._only(candidates, quoted, author)
        # An acknowledgement that went out as an HTTP response has its message's id, and no delivery.
        own = select(messages.c.id).where(messages.c.id == storable(reference or ""))
        if found := self.connection.scalar(own.where(self._is_party(messages.c.sender))):
            return Target(found, found)
        if not (quoted.id and author):
            return None
        holding = select(forwarded.c.delivery_id).where(forwarded.c.document_id == storable(quoted.id))
        candidates = self._sent(_column.id.in_(holding) & (_column.sender == storable(author)))
        return candidates[0]._replace(is_quoted=False) if len(candidates) == 1 else None

    def find_formula(self, name: str | None, author: str | None) -> Target | None:
        """The latest document with a formula of this transaction number."""
        holding = select(forwarded.c.delivery_id).where(forwarded.c.name == storable(name or ""))
        condition = _column.id.in_(holding) & (_column.kind == "formula")
        candidates = self._sent(condition & (_column.sender == storable(author) if author else true()))
        return candidates[-1] if candidates else None

    def _sent(self, condition: ColumnElement[bool]) -> list[Target]:
        """Returns the sent documents that fit, with the oldest first.

        A live answer prefers live documents.
        """
        query = _SENT.where(condition, self._is_party(_column.receiver), _column.state != "held")
        first_link = (forwarded.c.delivery_id == _column.id) & (forwarded.c.number == 0)
        is_test = select(forwarded.c.test).where(first_link).correlate(deliveries).scalar_subquery()
        rows = self.connection.execute(
            query.add_columns(is_test).order_by(_column.created_at.desc()).limit(100)
        )
        by_mark: dict[bool, list[Target]] = {True: [], False: []}
        for *target, test in reversed(rows.all()):
            by_mark[bool(test)].append(Target(*target))
        return by_mark[True] if self.is_test else by_mark[False] or by_mark[True]

    def _only(self, candidates: Sequence[Target], quoted: Header, author: str | None) -> Target | None:
        """Picks the one document that is meant.

        Two senders can use the same id, and then the answer must say whose.
        """
        candidates = [each for each in candidates if author is None or each.sender in (None, author)]
        if len(candidates) > 1:
            candidates = [each for each in candidates if self._is_open(each, quoted.revision)]
        return candidates[0] if len({each.sender for each in candidates}) == 1 else None

    def _is_open(self, target: Target, revision: int | None) -> bool:
        unanswered = forwarded.c.verdict.is_(None) | (forwarded.c.verdict == "undelivered")
        query = select(forwarded.c.number).where(forwarded.c.delivery_id == target.id, unanswered)
        if revision is not None:
            query = query.where(forwarded.c.revision == min(revision, 2**31 - 1))
        return self.connection.scalar(query.limit(1)) is not None

    def _is_party(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        if self.party is None:
            return true()
        partner, backend = self.config.partner(self.party), self.config.backend_partner()
        if partner:
            return column.in_(partner.ids)
        return column.in_([self.party, *(backend.ids if backend and self._is_ours() else ())])

    def _is_ours(self) -> bool:
        return self.party in self.config.parties or not self.config.parties


def _clues(quoted: Header, reference: str | None, reference_id: str | None) -> Iterator[ColumnElement[bool]]:
    for call in (reference_id, quoted.id):
        if call:
            yield _column.transaction_id.in_({storable(call), storable(call).lower()})
    if reference:
        yield _column.reference == storable(reference)
