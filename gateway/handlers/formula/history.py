"""Which formula holds when. `holding` decides on the periods between the changes, as it does on values."""

from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import Connection

from gateway.handlers.formula import tables
from gateway.handlers.formula.tables import Document
from gateway.handlers.timeseries.authority import Viewer, authorities
from gateway.handlers.timeseries.holding import decide
from gateway.handlers.timeseries.intervals import ALWAYS, stretches
from gateway.handlers.timeseries.offers import ANYONE, Authority, Offer, Ruling
from gateway.model import time
from gateway.model.groups import grouped
from gateway.model.series import Quality, Values
from gateway.store.ownership import owned_by
from gateway.store.schema import search_key


class Term(NamedTuple):
    """A period in which one document holds."""

    start: int
    end: int
    document: Document


class History(NamedTuple):
    terms: list[Term]  # in order of time
    versions: list[Document]  # those of the sender who holds today, starting with the one in force last
    other_senders: list[str]

    def version(self, message_id: str | None) -> Document | None:
        return next((each for each in self.versions if message_id in (None, each.message_id)), None)

    def at(self, moment: int) -> Document | None:
        return next((term.document for term in self.terms if term.start <= moment < term.end), None)


def history_of(connection: Connection, viewer: Viewer, kind: str, subject: str) -> History:
    key = search_key(subject)
    return histories(connection, viewer, kind, [key])[key]


def histories(
    connection: Connection, viewer: Viewer, kind: str, subjects: Sequence[str]
) -> dict[str, History]:
    found = grouped(tables.about(connection, viewer.client, kind, subjects), attrgetter("subject"))
    known = authorities(connection, viewer, subjects) if kind == "formula" else {}
    return {name: _history(viewer, found.get(name, []), known.get(name, ANYONE)) for name in subjects}


def _history(viewer: Viewer, documents: list[Document], authority: Authority) -> History:
    own = [each for each in documents if each.owner in owned_by(viewer.client)]
    if viewer.sent_by:
        rivals = [each for each in documents if each.owner == viewer.sent_by]
    elif own and own[0].kind == "definitions":  # their names are each sender's own
        rivals = own
    else:
        rivals = documents
    terms = sorted(
        Term(start, end, ruling.offer.source)
        for ruling in _rule_on(rivals, authority)
        if ruling.outcome == "holds"
        for start, end in stretches(map(ruling.offer.intervals().__getitem__, ruling.rows))
    )
    versions = _versions(rivals, terms) if terms else sorted(own, key=attrgetter("rank"), reverse=True)
    followed = {each.owner for each in versions}
    return History(terms, versions, sorted({each.owner for each in documents} - followed))


def _versions(documents: list[Document], terms: list[Term]) -> list[Document]:
    now = time.seconds(time.now())
    begun = [term for term in terms if term.start <= now]
    sender = (begun[-1] if begun else terms[0]).document.owner
    last = [term.document for term in terms if term.document.owner == sender][-1]
    others = [each for each in documents if each.owner == sender and each is not last]
    return [last, *sorted(others, key=attrgetter("rank"), reverse=True)]


def reasons_against(connection: Connection, viewer: Viewer, location: str, key: tuple[str, int]) -> set[str]:
    """Why the formula with that message id and number does not hold, for all or a part of its time."""
    documents = tables.about(connection, viewer.client, "formula", [search_key(location)])
    authority = authorities(connection, viewer, [location]).get(location, ANYONE)
    own = [each for each in _rule_on(documents, authority) if each.offer.source[:2] == key]
    if not own:
        return set()
    slices, periods = own[0].offer.source.message.formulas[0].slices, own[0].offer.intervals()
    start = min((time.seconds(each.start) for each in slices), default=ALWAYS[0])
    outcomes = {each.outcome for each in own if any(periods[row][1] > start for row in each.rows)}
    return outcomes - {"holds"}


def _rule_on(documents: Sequence[Document], authority: Authority) -> list[Ruling]:
    """Each ruling's offer has its document as `source`."""
    starts = {document: _start(document) for document in documents}
    cuts = sorted({*starts.values(), *authority.changes(*ALWAYS), ALWAYS[1]})
    # Of several formulas in one message, the one that starts later counts as the later one.
    ordered = sorted(documents, key=lambda each: (each.number >> 42, starts[each], each.number))
    offers = [
        _offer(document, place, [cut for cut in cuts if cut >= starts[document]])
        for place, document in enumerate(ordered)
    ]
    return decide(offers, lambda _: authority)


def _start(document: Document) -> int:
    """A UTILTS formula leaves the time before it alone. A JSON formula replaces all, as its spec says."""
    if (document.kind, document.format) != ("formula", "edifact"):
        return ALWAYS[0]
    return min((time.seconds(each.start) for each in document.message.formulas[0].slices), default=ALWAYS[0])


def _offer(document: Document, place: int, bounds: list[int]) -> Offer:
    starts, ends = zip(*pairwise(bounds), strict=True)
    quality: Quality = "unspecified"
    periods = Values(starts, ends, (None,) * len(starts), (quality,) * len(starts))
    arrival, span = (document.received_at, document.message_id, place), (bounds[0], bounds[-1])
    return Offer(
        document.owner, arrival, document.dated_at, span, len(periods), lambda: periods, source=document
    )
