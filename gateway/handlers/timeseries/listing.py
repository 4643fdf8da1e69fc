"""Stored series as a reader asks for them: in pages, or by id."""

from collections import Counter
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, select

from gateway.handlers.timeseries import selection
from gateway.handlers.timeseries.authority import Viewer, authorities
from gateway.handlers.timeseries.intervals import ALWAYS, Interval, joined
from gateway.handlers.timeseries.offers import ANYONE, REASONS, Ruling
from gateway.handlers.timeseries.tables import COUNTS, Version, find, overlapping, series
from gateway.model import units
from gateway.model.groups import grouped
from gateway.model.series import Series, SeriesMessage
from gateway.store.ownership import owned_by, seen_by
from gateway.store.schema import search_key

PAGE_VALUES = 500_000  # a page ends early once it holds so many
COUNTED_VALUES = 2_000_000  # beyond these, a query is not read to its end just to count it
_LOCATIONS_AT_ONCE = 16
_SHOWN = ("holds", "contradiction")  # a list shows both sides of a contradiction, with a warning
_FIELDS_AS_LABELS = (
    *("kind", "area", "balancing_group", "meter_location", "meter_number", "configuration_id"),
    *("balancing_month", "product", "unit", "direction"),
)

Position = tuple[str, int, str, str, int]  # location, start, name, and the key of a row


class Query(msgspec.Struct, frozen=True, kw_only=True):
    location: str | None = None
    meter_location: str | None = None
    direction: str | None = None
    nature: str | None = None
    resolution: str | None = None
    kind: str | None = None
    labels: tuple[tuple[str, str], ...] = ()
    period: Interval = ALWAYS
    after: Position | None = None
    size: int = 100


class Listed(NamedTuple):
    """What holds of the versions that one sender gave one name."""

    shares: list[Ruling]

    @property
    def latest(self) -> Version:
        rows: list[Version] = [share.offer.source for share in self.shares]
        return max(rows, key=attrgetter("rank"))

    @property
    def size(self) -> int:
        return sum(len(share.rows) for share in self.shares)

    @property
    def nature(self) -> str:
        natures = {share.offer.nature for share in self.shares}
        return natures.pop() or "actual" if len(natures) == 1 else "actual"

    @property
    def position(self) -> Position:
        last, start = self.latest, min(share.offer.source.starts or 0 for share in self.shares)
        return last.location, start, last.name, last.message_id, last.number

    def message(self) -> SeriesMessage:
        latest, rows = self.latest, [share.offer.source for share in self.shares]
        message, unit = latest.message, latest.unit
        if len({row.unit for row in rows}) > 1:
            unit = units.energy_unit(unit)
        nature: Any = "actual" if self.nature == "calculated" else self.nature
        parts = map(selection.marked if nature == "actual" else selection.values_of, self.shares)
        values = joined([selection.in_unit(part, row, unit) for part, row in zip(parts, rows, strict=True)])
        one = replace(message.series[0], values=values, unit=unit, nature=nature)
        if latest.calculated:
            one = replace(one, attributes={"measurementType": "CALCULATED"})
        if len(rows) > 1 or len(values) < latest.size:
            alike = {row.resolution for row in rows} == {one.resolution}
            one = replace(one, period=None, resolution=one.resolution if alike else None)
        if (
            not one.id and one.name() != latest.name
        ):  # it is made of the values, and must not change with them
            one = replace(one, id=latest.name)
        return replace(message, series=(one,))


class Page(NamedTuple):
    entries: list[Listed]
    more: bool
    total: int | None  # from `Query.after` on; None where there is too much to count
    rulings: list[Ruling]  # on all values at the locations of this page, those that do not hold too


def page(connection: Connection, viewer: Viewer, query: Query) -> Page:
    entries: list[Listed] = []
    seen: list[Ruling] = []
    total = held = passed = 0
    for location, rulings in _by_location(connection, viewer, query):
        wanted = [ruling for ruling in rulings if _is_wanted(ruling.offer.source, query)]
        if len(entries) < query.size and held < PAGE_VALUES:
            seen += wanted
        for entry in _entries(location, wanted, query):
            total += 1
            if len(entries) < query.size and held < PAGE_VALUES:
                entries.append(entry)
                held += entry.size
            elif query.after or (passed := passed + max(entry.size, 100)) > COUNTED_VALUES:
                return Page(entries, True, None, seen)
    return Page(entries, total > len(entries), total, seen)


def _entries(location: str, rulings: list[Ruling], query: Query) -> list[Listed]:
    # A total that only repeats finer values is there for those who ask for its resolution.
    shown = (*_SHOWN, "same-total") if query.resolution else _SHOWN
    entries = sorted(_by_name(each for each in rulings if each.outcome in shown), key=attrgetter("position"))
    if not query.after:
        return entries
    # Locations are in the database's order, which need not be Python's.
    if not (query.meter_location or query.location) and location != query.after[0]:
        return entries
    return [entry for entry in entries if entry.position > query.after]


def _by_name(rulings: Iterable[Ruling]) -> list[Listed]:
    def key(ruling: Ruling) -> tuple[object, ...]:
        row: Version = ruling.offer.source
        # Power may not convert exactly.
        unit = units.energy_unit(row.unit) if units.is_energy(row.unit) else row.unit
        alone = None if ruling.outcome == "holds" and row.starts is not None else row.key
        return row.owner, row.name, row.register, row.nature, unit, alone

    entries = []
    for shares in grouped(rulings, key).values():
        if _overlap(shares):  # several meters, measurement types or invoices under one name
            entries += [Listed([share]) for share in shares]
        else:
            entries.append(Listed(shares))
    return entries


def _overlap(shares: list[Ruling]) -> bool:
    if len(shares) == 1:
        return False
    values = joined(list(map(selection.values_of, shares)))
    starts: Any = values.starts
    if None in starts:
        return True
    ends = (end or start + 1 for start, end in zip(starts, values.ends, strict=True))
    return any(end > start for end, start in zip(ends, starts[1:], strict=False))


def _by_location(connection: Connection, viewer: Viewer, query: Query) -> Iterator[tuple[str, list[Ruling]]]:
    for keys in _locations(connection, viewer, query):
        found = selection.offers_at(
            connection, viewer, keys, query.period, as_meters=bool(query.meter_location)
        )
        known = selection.known_roles(connection, viewer, found)
        for key in keys:
            rulings = selection.rule_on(found.get(key, []), selection.authority_at(key, known), query.nature)
            yield key, selection.within(rulings, query.period)


def _locations(connection: Connection, viewer: Viewer, query: Query) -> Iterator[list[str]]:
    """Yields the locations of a query in small batches."""
    if named := query.meter_location or query.location:
        yield [search_key(named)]
        return
    column = series.c
    conditions = [seen_by(viewer.client, series), *overlapping(query.period)]
    if viewer.sent_by:
        conditions.append(column.owner == search_key(viewer.sent_by))
    names = select(column.location).distinct().where(*conditions).order_by(column.location)
    beyond: ColumnElement[bool] = column.location >= (search_key(query.after[0]) if query.after else "")
    while locations := list(connection.scalars(names.where(beyond).limit(_LOCATIONS_AT_ONCE))):
        yield locations
        beyond = column.location > locations[-1]


def _is_wanted(row: Version, query: Query) -> bool:
    places = (query.location, query.meter_location)
    if all(places) and row.location not in [search_key(place or "") for place in places]:
        return False
    if query.resolution not in (None, row.resolution):
        return False
    if not (query.direction or query.kind or query.labels):
        return True
    if query.direction and row.calculated and not query.nature:  # its measurement type is CALCULATED
        return False
    one = row.message.series[0]
    if query.direction not in (None, one.direction) or query.kind not in (None, one.kind):
        return False
    asked = grouped(query.labels, lambda label: label[0])
    return all((name, _label(one, name)) in values for name, values in asked.items())


def _label(one: Series, name: str) -> str | None:
    """As the labelled table has it."""
    return one.labels.get(name, getattr(one, name) if name in _FIELDS_AS_LABELS else None)


class Named(NamedTuple):
    """Everything that one sender sent under one id."""

    versions: list[Version]  # the latest first
    withdrawn: set[tuple[str, int]]  # the keys of those that do not count
    other_senders: list[str]

    @property
    def entry(self) -> Listed | None:
        """Its values, whatever series with other ids say; None if all were withdrawn."""
        shares = next(self._registers(), None)
        if shares is None:
            return None
        entries = _by_name(shares)
        if len(entries) > 1 and _can_join(shares):  # power corrected in energy, or a forecast after the facts
            return Listed(shares)
        return max(entries, key=lambda entry: entry.latest.rank)

    def beside(self, entry: Listed) -> int:
        """How many further values hold under this id: of other locations or registers, or said twice."""
        return sum(Listed(shares).size for shares in self._registers()) - entry.size

    def _registers(self) -> Iterator[list[Ruling]]:
        """Yields the rulings of each register, starting with the register of the latest version."""
        standing = (version for version in self.versions if version.key not in self.withdrawn)
        for own in grouped(standing, attrgetter("location", "register", "calculated")).values():
            rulings = selection.rule_on(
                [selection.offer_of(row, row.location) for row in own], lambda _: ANYONE
            )
            yield [ruling for ruling in rulings if ruling.outcome in _SHOWN]


def whole(version: Version) -> Listed:
    return Listed([Ruling(selection.offer_of(version), range(version.size))])


def _can_join(shares: list[Ruling]) -> bool:
    try:
        Listed(shares).message()
    except ValueError:
        return False
    return not _overlap(shares)


def named(connection: Connection, viewer: Viewer, name: str) -> Named:
    conditions = [series.c.name == search_key(name)]
    if viewer.sent_by:
        conditions.append(series.c.owner == search_key(viewer.sent_by))
    senders = _in_order_of_right(connection, viewer, find(connection, viewer.client, *conditions))
    versions = sorted(next(iter(senders), []), key=attrgetter("rank"), reverse=True)
    withdrawn = {version.key for version in find(connection, viewer.client, ~COUNTS, *conditions)}
    return Named(versions, withdrawn, [own[0].owner for own in senders[1:]])


def _in_order_of_right(connection: Connection, viewer: Viewer, rows: list[Version]) -> list[list[Version]]:
    """Ids are the senders' own, so several may use one. Nobody pushes another's series aside that way.

    The client's own comes first, then that of a sender with a role at the location, then the earliest.
    """
    senders = list(grouped(rows, attrgetter("owner")).values())
    if len(senders) < 2:
        return senders
    known, client = authorities(connection, viewer, [row.location for row in rows]), viewer.client

    def right(own: list[Version]) -> tuple[bool, bool, bool, int]:
        owner, arrivals = own[0].owner, [row.received_at for row in own]
        ranks = {known.get(row.location, ANYONE).rank(owner, *_span(row)) for row in own}
        since = (
            -max(arrivals)
            if client.unrestricted and len({row.location for row in rows}) > 1
            else min(arrivals)
        )
        return owner not in owned_by(client), all(row.void for row in own), ranks == {None}, since

    return sorted(senders, key=right)


def _span(row: Version) -> Interval:
    return ALWAYS if row.starts is None or row.ends is None else (row.starts, row.ends)


def passed_over(connection: Connection, viewer: Viewer, entry: Listed) -> Counter[str]:
    """How many of its values do not hold at their location: `superseded` by their sender, or `overruled`."""
    latest, counts = entry.latest, Counter[str]()
    spans = [_span(share.offer.source) for share in entry.shares]
    period = (min(spans)[0], max(end for _, end in spans))
    viewer, same = viewer._replace(sent_by=None), series.c.register == latest.register
    found = selection.offers_at(connection, viewer, [latest.location], period, same, as_meters=False)
    authority_of = selection.authority_at(latest.location, selection.known_roles(connection, viewer, found))
    own = {share.offer.source.key: set(share.rows) for share in entry.shares}
    nature = "calculated" if latest.calculated else None
    for ruling in selection.rule_on(found.get(latest.location, []), authority_of, nature):
        if ruling.outcome not in (*_SHOWN, "same-total", "repeated"):
            name = "superseded" if REASONS[ruling.outcome][0] in ("version", "resolution") else "overruled"
            counts[name] += len(own.get(ruling.offer.source.key, set()).intersection(ruling.rows))
    return +counts
