"""Which stored values hold: a later message of a sender supersedes its earlier ones, value by value."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, groupby, pairwise
from math import inf
from operator import attrgetter, le
from typing import Any, NamedTuple, Protocol, TypeVar

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.timeseries import columns
from gateway.handlers.timeseries.tables import WITHDRAWN, Version, find, measure, overlapping, series
from gateway.model import units
from gateway.model.series import Direction, SeriesKind, Values
from gateway.model.time import iso_seconds
from gateway.store.clients import Client
from gateway.store.ownership import owned_by
from gateway.store.schema import search_key

Item = TypeVar("Item")


class Share(NamedTuple):
    """What still holds of one version."""

    version: Version
    rows: Sequence[int] | None = None  # None: all of it

    @property
    def size(self) -> int:
        return self.version.size if self.rows is None else len(self.rows)

    def lies_within(self, start: int | None, end: int | None) -> bool:
        first, last = self.version.starts, self.version.ends
        if first is None or last is None:
            return True
        return (start is None or start <= first) and (end is None or last <= end)

    def values(self, start: int | None = None, end: int | None = None) -> Values:
        """Those that overlap the period."""
        values = columns.unpack(self.version.data)
        values = values if self.rows is None else values.take(self.rows)
        return values if self.lies_within(start, end) else clipped(values, start, end)


class Source(NamedTuple):
    """The current values of one register, as one sender gave them."""

    owner: str
    shares: list[Share]
    claim: tuple[bool, bool, int, str]  # whether it was calculated, and then as `claim_of`

    def values(self, unit: str, start: int | None = None, end: int | None = None) -> Values:
        """In one unit and in order. Raises ValueError for an inexact conversion or a contradiction."""
        values = joined([in_unit(share.values(start, end), share.version, unit) for share in self.shares])
        return values if len(self.shares) == 1 or values.starts[1:] == values.ends[:-1] else _once(values)


def _once(values: Values) -> Values:
    """One message may say the same thing twice, but not two things."""
    said = [
        (*each, text and Decimal(text))
        for each, text in zip(_intervals(values), values.quantities, strict=True)
    ]
    rows = [row for row in range(len(said)) if not row or said[row] != said[row - 1]]
    for earlier, later in pairwise(rows):
        if said[later][0] < said[earlier][1]:
            raise ValueError(f"one message gives different values for {iso_seconds(said[later][0])}")
    return values.take(rows)


class Received(Protocol):
    @property
    def owner(self) -> str: ...
    @property
    def received_at(self) -> int: ...


def claim_of(client: Client, rows: Sequence[Received]) -> tuple[bool, int, str]:
    """Where senders compete, the lowest holds: the client's own latest, else whoever was there first.

    So nobody can push another's data aside by sending something under the same name.
    """
    owner, times = rows[0].owner, [row.received_at for row in rows]
    if client.unrestricted or owner in owned_by(client):
        return False, -max(times), owner
    return True, min(times), owner


Row = TypeVar("Row", bound=Received)


def of_one_sender(client: Client, rows: Iterable[Row]) -> tuple[list[Row], list[str]]:
    """The rows of the sender with the best claim, and the other senders."""
    groups = sorted(grouped(rows, attrgetter("owner")).values(), key=partial(claim_of, client))
    return next(iter(groups), []), [group[0].owner for group in groups[1:]]


def sources(
    connection: Connection,
    client: Client,
    locations: Sequence[str],
    direction: Direction | None,
    start: int | None = None,
    end: int | None = None,
    *,
    kind: SeriesKind = "profile",
    product: str | None = None,
) -> dict[str, list[Source]]:
    """The current values of market or meter locations: active energy in that direction, or `product`.

    A location has several sources where several senders or meters gave values. See `combined`.
    """
    keys = {search_key(location): location for location in locations}
    what = measure(kind, product, direction, None)
    register = (series.c.register == what) | series.c.register.startswith(what + " ", autoescape=True)
    conditions = (register, ~WITHDRAWN, *overlapping(start, end))
    found = find(connection, client, series.c.location.in_(keys), *conditions)
    by_location = grouped(found, attrgetter("location"))
    for version in find(connection, client, series.c.meter_location.in_(keys), *conditions):
        by_location[version.meter_location].append(version)
    return {keys[key]: _sources(client, key, versions) for key, versions in by_location.items()}


def _sources(client: Client, location: str, versions: list[Version]) -> list[Source]:
    found = []
    for own in grouped(versions, attrgetter("owner", "calculated")).values():
        claim, groups = (own[0].calculated, *claim_of(client, own)), registers(location, own)
        # Beside the series of its several meters, only the location's own count.
        if _meters(location, own) > 1:
            groups = [group for group in groups if not group[0].meter_location] or groups
        found += [Source(own[0].owner, resolve(group), claim) for group in groups]
    return sorted(found, key=attrgetter("claim"))


def registers(location: str, versions: list[Version]) -> list[list[Version]]:
    """One sender's versions at a location, sorted into those that can supersede each other.

    A market location with a single meter has that meter's values, whether a series names the meter or not.
    """
    apart = ("meter_location",) if _meters(location, versions) > 1 else ()
    return list(grouped(versions, attrgetter("register", "calculated", *apart)).values())


def _meters(location: str, versions: list[Version]) -> int:
    return len({version.meter_location for version in versions} - {None, location})


def combined(
    found: Sequence[Source], unit: str, start: int | None = None, end: int | None = None
) -> tuple[Values, list[str]]:
    """A location's sources as one series, and the senders who gave other values and were not followed.

    Raises ValueError where one sender's registers overlap, since nothing says whether they add up.
    """
    if len(found) == 1:
        return found[0].values(unit, start, end), []
    parts, overruled, taken = [], [], _Cover()
    known: dict[tuple[int, int], Decimal | None] = {}
    for (owner, _), own in groupby(found, attrgetter("owner", "claim")):
        values = joined([source.values(unit, start, end) for source in own])
        intervals = _intervals(values)
        for (_, previous_end), (first, _) in pairwise(intervals):
            if first < previous_end:
                raise ValueError(f"{owner} sent several registers for {iso_seconds(first)}")
        amounts = [None if text is None else Decimal(text) for text in values.quantities]
        free = {row for row, each in enumerate(intervals) if not taken.meets(*each)}
        if any(row not in free and known.get(each) != amounts[row] for row, each in enumerate(intervals)):
            overruled.append(owner)
        parts.append(values.take(sorted(free)))
        known.update((intervals[row], amounts[row]) for row in free)
        taken.add(intervals[row] for row in free)
    return joined(parts), overruled


def resolve(versions: Iterable[Version]) -> list[Share]:
    """Of versions of one register and sender, the values that no later message overlaps.

    Series of one message are no corrections of each other, so their shares may overlap.
    """
    ordered = sorted(versions, key=lambda version: version.starts or 0)
    if ordered[0].starts is None:  # such series have registers of their own
        latest = max(ordered, key=attrgetter("rank"))
        return [Share(version) for version in ordered if version.message_id == latest.message_id]
    clusters: list[list[Version]] = []
    reach = 0
    for version in ordered:
        if not clusters or (version.starts or 0) >= reach:
            clusters.append([])
            reach = version.ends or 0
        clusters[-1].append(version)
        reach = max(reach, version.ends or 0)
    return [share for cluster in clusters for share in _contest(cluster)]


def _contest(versions: list[Version]) -> list[Share]:
    if len(versions) == 1:
        return [Share(versions[0])]
    versions.sort(key=attrgetter("rank"), reverse=True)
    shares, taken = [], _Cover()
    for _, peers in groupby(versions, lambda version: (version.message_id, version.document_id)):
        claimed = []
        for version in peers:
            intervals = _intervals(columns.unpack(version.data))
            rows = [row for row, each in enumerate(intervals) if not taken.meets(*each)]
            if rows:
                shares.append(Share(version, None if len(rows) == version.size else rows))
            claimed += intervals
        taken.add(claimed)
    return shares


class _Cover:
    """A set of instants, as sorted stretches."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []

    def meets(self, start: int, end: int) -> bool:
        index = bisect_right(self.ends, start)
        return index < len(self.starts) and self.starts[index] < end

    def add(self, intervals: Iterable[tuple[int, int]]) -> None:
        for start, end in intervals:
            first, last = bisect_left(self.ends, start), bisect_right(self.starts, end)
            self.starts[first:last] = [min([start, *self.starts[first:last]])]
            self.ends[first:last] = [max([end, *self.ends[first:last]])]


def _intervals(values: Values) -> list[tuple[int, int]]:
    starts: Any = values.starts
    return [(start, end or start + 1) for start, end in zip(starts, values.ends, strict=True)]


def clipped(values: Values, start: int | None, end: int | None) -> Values:
    """Of values in order of time, those that overlap the period."""
    starts: Any = values.starts
    first = 0 if start is None else bisect_left(starts, start)
    while first and (values.ends[first - 1] or -inf) > (start or 0):
        first -= 1
    return values.take(slice(first, None if end is None else bisect_left(starts, end)))


def in_unit(values: Values, version: Version, unit: str | None) -> Values:
    if version.unit == unit:
        return values
    if not (version.unit and unit):
        raise ValueError(f"series {version.name} states no unit")
    return replace(values, quantities=units.convert(values, version.unit, unit))


def joined(parts: Sequence[Values]) -> Values:
    """One set of columns, in order of time."""
    parts = sorted(filter(None, parts), key=lambda part: part.starts[0] or 0)
    if len(parts) == 1:
        return parts[0]
    names = ("starts", "ends", "quantities", "qualities")
    whole: list[Any] = [tuple(chain.from_iterable(map(attrgetter(name), parts))) for name in names]
    if any(part.details for part in parts):
        whole.append(tuple(chain.from_iterable(part.details or (None,) * len(part) for part in parts)))
    values = Values(*whole)
    if all(le(one.starts[-1] or 0, other.starts[0] or 0) for one, other in pairwise(parts)):
        return values
    return values.take(sorted(range(len(values)), key=whole[0].__getitem__))


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
