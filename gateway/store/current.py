"""Which stored values hold: a later message of a sender supersedes its earlier ones, value by value."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain, groupby, pairwise
from operator import attrgetter, le
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.model import units
from gateway.model.series import Direction, SeriesKind, Values
from gateway.store import columns
from gateway.store.clients import Client
from gateway.store.series import WITHDRAWN, Version, find, measure, overlapping, search_key, series

Item = TypeVar("Item")


class Share(NamedTuple):
    """What still holds of one version."""

    version: Version
    rows: Sequence[int] | None = None  # None: all of it

    def values(self, start: int | None = None, end: int | None = None) -> Values:
        """Those that overlap the period."""
        version, values = self.version, columns.unpack(self.version.data)
        values = values if self.rows is None else values.take(self.rows)
        if version.starts is None or version.ends is None:
            return values
        start, end = version.starts if start is None else start, version.ends if end is None else end
        if start <= version.starts and version.ends <= end:
            return values
        rows = enumerate(_intervals(values))
        return values.take([row for row, (first, last) in rows if last > start and first < end])


class Source(NamedTuple):
    """The current values of one register, as one sender gave them."""

    owner: str
    shares: list[Share]

    def values(self, unit: str, start: int | None = None, end: int | None = None) -> Values:
        """In one unit and in order. Raises ValueError where a conversion would not be exact."""
        return joined([in_unit(share.values(start, end), share.version, unit) for share in self.shares])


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

    A location has several sources where several senders or meters gave values. They are never mixed here.
    """
    keys = {search_key(location): location for location in locations}
    what = measure(kind, product, direction, None)
    register = (series.c.register == what) | series.c.register.startswith(what + " ", autoescape=True)
    conditions = (register, ~WITHDRAWN, *overlapping(start, end))
    found = find(connection, client, series.c.location.in_(keys), *conditions)
    by_location = grouped(found, attrgetter("location"))
    for version in find(connection, client, series.c.meter_location.in_(keys), *conditions):
        by_location[version.meter_location].append(version)
    return {keys[key]: _sources(key, versions) for key, versions in by_location.items()}


def _sources(location: str, versions: list[Version]) -> list[Source]:
    versions = [version for version in versions if not version.calculated] or versions
    # A market location with one meter has that meter's values. With several, only its own series count.
    if len({version.meter_location for version in versions} - {None, location}) > 1:
        versions = [version for version in versions if not version.meter_location] or versions
        groups = grouped(versions, attrgetter("owner", "register", "meter_location"))
    else:
        groups = grouped(versions, attrgetter("owner", "register"))
    return [Source(group[0].owner, resolve(group)) for group in groups.values()]


def resolve(versions: Iterable[Version], *, side_by_side: bool = False) -> list[Share]:
    """Of versions of one register and sender, the values that no later one overlaps.

    With `side_by_side`, series that one message names differently do not supersede each other.
    """
    ordered = sorted(versions, key=lambda version: version.starts or 0)
    if any(version.starts is None for version in ordered):
        return [Share(max(ordered, key=attrgetter("rank")))]
    clusters: list[list[Version]] = []
    reach = 0
    for version in ordered:
        if not clusters or (version.starts or 0) >= reach:
            clusters.append([])
            reach = version.ends or 0
        clusters[-1].append(version)
        reach = max(reach, version.ends or 0)
    return [share for cluster in clusters for share in _contest(cluster, side_by_side)]


def _contest(versions: list[Version], side_by_side: bool) -> list[Share]:
    if len(versions) == 1:
        return [Share(versions[0])]
    versions.sort(key=attrgetter("rank"), reverse=True)
    shares, taken = [], _Cover()
    for _, peers in groupby(versions, attrgetter("message_id" if side_by_side else "rank")):
        claimed: dict[str, _Cover] = defaultdict(_Cover)
        for version in peers:
            intervals = _intervals(columns.unpack(version.data))
            own = claimed[version.name]
            rows = [row for row, each in enumerate(intervals) if not (taken.meets(*each) or own.meets(*each))]
            if rows:
                shares.append(Share(version, None if len(rows) == version.size else rows))
            own.add(intervals)
        for cover in claimed.values():
            taken.add(zip(cover.starts, cover.ends, strict=True))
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
