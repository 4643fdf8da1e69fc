"""Tells a sender that its message was stored but does not hold, and why.

Most series meet no other, or plainly correct their sender's last one. A summary of what is there shows
that at little cost, and only the rest are put before `holding`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from gateway.handlers.timeseries import identity, selection
from gateway.handlers.timeseries.authority import Viewer, authorities
from gateway.handlers.timeseries.intervals import Interval
from gateway.handlers.timeseries.offers import REASONS, TRUSTED_AHEAD_MS, Authority, Ruling
from gateway.handlers.timeseries.tables import WITHDRAWN, Version, cancellations, find, series
from gateway.model import time
from gateway.model.groups import batched, grouped
from gateway.pipeline.handler import Work
from gateway.store.bulk import Among
from gateway.store.clients import Client
from gateway.store.schema import from_ms
from gateway.translation.results import Transaction

MOST_RIVALS = 500  # with more versions of one period, the sender is told nothing: it would hold up the writer

_AT_ONCE = 500
_HARMLESS = ("holds", "repeated", "same-total")
_ANYONE = Client("", unrestricted=True)
_column = series.c
_ALIKE = (_column.location, _column.register, _column.owner, _column.nature, _column.resolution)
_SUMMARY = (
    select(
        *_ALIKE, func.min(_column.starts), func.max(_column.ends), func.max(_column.dated_at), func.count()
    )
    .where(Among(_column.location, "locations"))
    .where(_column.ends > bindparam("start"), _column.starts < bindparam("end"))
    .group_by(*_ALIKE)
)
_CANCELLED = select(cancellations.c.document_id).where(
    Among(cancellations.c.owner, "owners"),
    Among(cancellations.c.document_id, "documents"),
)


class Arrival(NamedTuple):
    row: Version
    work: Work
    transaction: Transaction


class _Stock(NamedTuple):
    """Series of one register that are alike."""

    kind: tuple[str, str | None, str | None]  # their sender, nature and resolution
    start: int
    end: int
    dated_at: int  # the latest
    size: int
    message_id: str | None = None  # if it is one of the new ones


def warn_of_future_date(work: Work, transaction: Transaction, dated_at: int) -> None:
    if dated_at > work.entry.received_at + TRUSTED_AHEAD_MS:
        text = (
            f"The message is dated {time.iso(from_ms(dated_at))}, more than an hour after its arrival. "
            "That date is not trusted: whatever arrives later takes its place."
        )
        work.warn(transaction, "future-date", text)


def warn_that_it_does_not_hold(
    work: Work, transaction: Transaction, what: str, outcome: str, count: int = 1
) -> None:
    step, reason = REASONS[outcome]
    text = f"Stored, but not used: {what}. The step {step} decided: {reason}."
    work.warn(transaction, "does-not-hold", text, count)


def doubtful(connection: Connection, arrivals: Sequence[Arrival]) -> list[Arrival]:
    """Returns the new series that might not hold. Call it before they are stored."""
    timed = [each for each in arrivals if each.row.starts is not None and not each.row.void]
    return [each for chunk in batched(timed, _AT_ONCE) for each in _doubtful(connection, chunk)]


def _doubtful(connection: Connection, arrivals: Sequence[Arrival]) -> Iterator[Arrival]:
    rows = [each.row for each in arrivals]
    locations = list({row.location for row in rows})
    start, end = _span(rows)
    stocks: dict[tuple[str, str], list[_Stock]] = {}
    for found in connection.execute(_SUMMARY, {"locations": locations, "start": start, "end": end}):
        stocks.setdefault(found[:2], []).append(_Stock(found[2:5], *found[5:]))
    known = authorities(connection, receivers_view(arrivals[0].work), locations)
    names = {
        "owners": list({row.owner for row in rows}),
        "documents": [row.document_id or "" for row in rows],
    }
    cancelled = set(connection.scalars(_CANCELLED, names))
    for arrival, row in zip(arrivals, rows, strict=True):
        new = _Stock((row.owner, row.nature, row.resolution), *_span([row]), row.dated_at, 1, row.message_id)
        stock = stocks.setdefault((row.location, row.register), [])
        met = [old for old in stock if old.start < new.end and new.start < old.end]
        stock.append(new)
        if sum(old.size for old in met) > MOST_RIVALS:
            continue
        is_plain = all(_plainly_corrects(row, new, old) for old in met)
        if not is_plain or row.document_id in cancelled or not _has_role(known.get(row.location), new):
            yield arrival


def _plainly_corrects(row: Version, new: _Stock, old: _Stock) -> bool:
    if row.version_at or row.revision or identity.use_case(row.use_case).corrected_by == "cancellation":
        return False
    if row.resolution is None or row.nature == identity.MIXED or new.message_id == old.message_id:
        return False
    is_aligned = (new.start - old.start) % (time.fixed_length(row.resolution) or 3600) == 0
    return new.kind == old.kind and new.dated_at >= old.dated_at and is_aligned


def _has_role(authority: Authority | None, new: _Stock) -> bool:
    if authority is None:
        return True
    period = (new.start, new.end)
    return not authority.changes(*period) and authority.rank(new.kind[0], *period) is not None


def tell(connection: Connection, arrivals: Sequence[Arrival]) -> None:
    """Warns of the stored series that do not hold. They are judged among what their receiver can read."""
    for own in grouped(arrivals, lambda each: (id(each.work), each.row.location, each.row.register)).values():
        first, new = own[0].row, {each.row.key: each for each in own}
        viewer, same = receivers_view(own[0].work), _column.register == first.register
        period = _span([each.row for each in own])
        found = selection.offers_at(connection, viewer, [first.location], period, same, as_meters=False)
        authority_of = selection.authority_at(
            first.location, selection.known_roles(connection, viewer, found)
        )
        rulings = list(selection.rule_on(found.get(first.location, []), authority_of))
        for ruling in rulings:
            if (arrival := new.get(ruling.offer.source.key)) and ruling.outcome not in _HARMLESS:
                _does_not_hold(arrival, ruling.outcome, len(ruling.rows))
            elif ruling.outcome == "other-total" and ruling.winner and ruling.winner.source.key in new:
                _displaces(new[ruling.winner.source.key], ruling)
        if missed := new.keys() - {ruling.offer.source.key for ruling in rulings}:
            for row in find(connection, _ANYONE, _column.message_id == first.message_id, same, WITHDRAWN):
                if row.key in missed:
                    _does_not_hold(new[row.key], "cancelled", row.size)


def _does_not_hold(arrival: Arrival, outcome: str, count: int) -> None:
    what = f"values of {_about(arrival.row)}"
    warn_that_it_does_not_hold(arrival.work, arrival.transaction, what, outcome, count)


def _displaces(arrival: Arrival, earlier: Ruling) -> None:
    text = f"Values of {_about(arrival.row)} replace values of another resolution, whose total differs."
    arrival.work.warn(arrival.transaction, "total-differs", text, len(earlier.rows))


def _about(row: Version) -> str:
    return row.location or f"the series {row.name}"


def receivers_view(work: Work) -> Viewer:
    return Viewer(Client("", (work.receiver,)) if work.receiver else _ANYONE, work.config.parties)


def _span(rows: Sequence[Version]) -> Interval:
    return min(row.starts or 0 for row in rows), max(row.ends or 0 for row in rows)
