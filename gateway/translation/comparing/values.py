"""Compares series value by value. A value is used up by its match, so one that stands twice is found."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import datetime
from itertools import product
from typing import Any

import msgspec

from gateway.model import time, units
from gateway.model.groups import grouped
from gateway.model.series import Detail, Series, SeriesMessage
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, Source
from gateway.translation.comparing.channels import UNSTATED, Channel, Row, channels, owner_of

# Without these, the same numbers could mean something else.
_TELLING = ("direction", "product", "kind", "nature")
# Formats have different words within a family, and none has them all.
_FAMILIES = {
    **dict.fromkeys(("validated", "unspecified", "delivered", "sum", "calculated"), "measured"),
    **dict.fromkeys(("delivery_note", "price_cap_basis"), "measured"),
    **dict.fromkeys(("estimated", "adjusted"), "substitute"),
    "proposed": "provisional",
}


def compare(a: Sequence[Source], b: Sequence[Source], result: Comparison) -> None:
    ours, theirs = _by_owner(a), _by_owner(b)
    left_a: list[Channel] = []
    left_b: list[Channel] = []
    for owner in ours | theirs:
        first, second = channels(ours.get(owner, ())), channels(theirs.get(owner, ()))
        result.values += sum(channel.unmatched.total() for channel in first)
        _compare_owner(first, second, result)
        left_a += [channel for channel in first if channel.unmatched]
        left_b += [channel for channel in second if channel.unmatched]
    _find_moved(left_a, left_b, result)
    for channel in left_a:
        result.differences += _unmatched(channel, in_a=True)
    for channel in left_b:
        result.differences += _unmatched(channel, in_a=False)


def _by_owner(side: Sequence[Source]) -> dict[str | None, list[tuple[Series, Source]]]:
    found = defaultdict(list)
    for source in side:
        for message in source.messages:
            for series in message.series if isinstance(message, SeriesMessage) else ():
                found[owner_of(series)].append((series, source))
    return found


def _compare_owner(first: list[Channel], second: list[Channel], result: Comparison) -> None:
    pairs = [(a, b) for a, b in product(first, second) if not a.conflicts(b)]
    pairs.sort(key=lambda pair: len(pair[0].facets.keys() ^ pair[1].facets.keys()))
    matched = {(a, b) for a, b in pairs if _cancel(a, b)}
    for a, b in pairs:
        for ours, theirs in _paired(a, b, lambda row: (*row[:3], _FAMILIES.get(row[3], row[3]))):
            matched.add((a, b))
            if a.format == b.format:
                result.differences.append(_between("quality", a, ours, b, theirs))
            else:
                message = (
                    f"A marks a value as {ours[3]} and B as {theirs[3]}, which formats use for each other."
                )
                result.report.warning("quality-wording", message)
    for aspect, width in (("quality", 3), ("value", 2)):
        for a, b in pairs:
            found = _paired(a, b, lambda row, width=width: row[:width])  # type: ignore[misc]
            result.differences += [_between(aspect, a, ours, b, theirs) for ours, theirs in found]
    for a, b in pairs:
        if (a, b) in matched:
            if a.format == b.format:
                result.differences += _one_sided_facets(a, b)
            else:
                _tell_one_sided("A", a, b, first, result)
                _tell_one_sided("B", b, a, second, result)
            _compare_details(a, b, result)


def _cancel(a: Channel, b: Channel) -> bool:
    """Takes the rows that both have out of both, and says whether there were any."""
    if dict.__eq__(a.unmatched, b.unmatched):  # the usual case; Counter's own test runs in Python
        some = bool(a.unmatched)
        a.unmatched.clear()
        b.unmatched.clear()
        return some
    shared = a.unmatched.keys() & b.unmatched.keys()
    for row in shared:
        count = min(a.unmatched[row], b.unmatched[row])
        _use(a, row, count)
        _use(b, row, count)
    return bool(shared)


def _use(channel: Channel, row: Row, count: int = 1) -> None:
    channel.unmatched[row] -= count
    if not channel.unmatched[row]:
        del channel.unmatched[row]


def _paired(a: Channel, b: Channel, key: Callable[[Row], Hashable]) -> list[tuple[Row, Row]]:
    """Takes out the rows that agree in `key`."""
    waiting = grouped(b.unmatched.elements() if a.unmatched else (), key)
    pairs = [(row, waiting[key(row)].pop(0)) for row in a.unmatched.elements() if waiting.get(key(row))]
    for ours, theirs in pairs:
        _use(a, ours)
        _use(b, theirs)
    return pairs


def _between(aspect: str, a: Channel, ours: Row, b: Channel, theirs: Row) -> Difference:
    return Difference(aspect, a.subject, a.shown(ours), b.shown(theirs), *ours[:2])


def _one_sided_facets(a: Channel, b: Channel) -> Iterator[Difference]:
    for name in sorted(a.facets.keys() ^ b.facets.keys()):
        ours, theirs = a.facets.get(name, ABSENT), b.facets.get(name, ABSENT)
        if _says_no_more(a, name) not in (ours, theirs):
            yield Difference(name, a.subject, ours, theirs, beside_values=True)


def _says_no_more(channel: Channel, facet: str) -> str | None:
    """Returns the value that a reader would assume for this facet if it were not stated."""
    first = channel.members[0][0]
    if facet == "product":
        return units.obis_for(first.kind, first.direction)
    return "actual" if facet == "nature" else UNSTATED


def _tell_one_sided(
    side: str, own: Channel, other: Channel, siblings: list[Channel], result: Comparison
) -> None:
    for name in sorted(own.facets.keys() - other.facets.keys()):
        tells_apart = any(one.conflicts(own) == [name] for one in siblings)
        if own.facets[name] != _says_no_more(own, name) or tells_apart:
            result.only_stated_by(side, name, telling=tells_apart or name in _TELLING)


def _compare_details(a: Channel, b: Channel, result: Comparison) -> None:
    ours, theirs = _details(a), _details(b)
    in_both = a.amounts() & b.amounts() if ours or theirs else set()
    for key in (key for key in ours | theirs if key[1:] in in_both):
        one, other = ("; ".join(sorted(side.get(key, ()))) or ABSENT for side in (ours, theirs))
        one_sided = ABSENT in (one, other)
        if one_sided and a.format != b.format:
            side = "A" if key in ours else "B"
            result.only_stated_by(side, f"{key[0]} of a value", telling=key[0] == "month")
        elif one != other:
            result.differences.append(
                Difference(key[0], a.subject, one, other, *key[1:3], beside_values=one_sided)
            )


def _details(channel: Channel) -> dict[tuple[str, Any, Any, Any], set[str]]:
    found = defaultdict(set)
    for series, _, amounts in channel.members:
        values = series.values
        for start, end, amount, detail in zip(
            values.starts, values.ends, amounts, values.details, strict=False
        ):
            for name in Detail.__struct_fields__ if detail else ():
                if value := getattr(detail, name):
                    found[name.replace("_", " "), start, end, amount].add(_detail_text(value))
    return found


def _detail_text(value: Any) -> str:
    parts = value if isinstance(value, tuple) else [value]
    return ", ".join(sorted(map(_joined_fields, parts)))


def _joined_fields(value: Any) -> str:
    if isinstance(value, msgspec.Struct):
        return "/".join(map(_joined_fields, filter(None, msgspec.structs.astuple(value))))
    return time.iso(value) if isinstance(value, datetime) else str(value)


def _find_moved(left_a: list[Channel], left_b: list[Channel], result: Comparison) -> None:
    """The same values under another direction, product or location are one difference, not two lists."""
    candidates: dict[object, list[Channel]] = defaultdict(list)  # by owner, and by first value
    for b in left_b:
        candidates[b.owner].append(b)
        candidates[next(iter(b.unmatched))[:3]].append(b)
    for a in left_a:
        for b in [*candidates[a.owner], *candidates[next(iter(a.unmatched))[:3]]]:
            ours, theirs = (Counter(row[:3] for row in one.unmatched.elements()) for one in (a, b))
            changed = {name: (a.facets[name], b.facets[name]) for name in a.conflicts(b)}
            if a.owner != b.owner:
                changed["location"] = (a.owner or UNSTATED, b.owner or UNSTATED)
            if changed and ours and theirs and (ours <= theirs or theirs <= ours):
                rows = sorted((row for row, _ in _paired(a, b, lambda row: row[:3])), key=_by_time)
                for name, (before, after) in changed.items():
                    extent = (rows[0][0], rows[-1][1], len(rows))
                    result.differences.append(Difference(name, a.subject, before, after, *extent))
            if not a.unmatched:
                break


def _by_time(row: Row) -> tuple[int, int, str]:
    return row[0] or 0, row[1] or 0, row[2]


def _unmatched(channel: Channel, *, in_a: bool) -> Iterator[Difference]:
    """One difference per unbroken run of values that the other side lacks."""
    runs: list[list[Row]] = []

    def repeated(row: Row) -> bool:
        return channel.times_stated(row) > channel.unmatched[row]

    for row in sorted(channel.unmatched.elements(), key=_by_time):
        last = runs[-1][-1] if runs else None
        if last and last[1] is not None and last[1] == row[0] and repeated(last) == repeated(row):
            runs[-1].append(row)
        else:
            runs.append([row])
    for first, *rest in runs:
        own, other = channel.shown(first) + (" and the values after it" if rest else ""), "no value"
        if repeated(first):
            stated = channel.times_stated(first)
            own, other = f"{stated} times {own}", f"only {stated - channel.unmatched[first]}"
        aspect = "repeated value" if repeated(first) else "missing value" if in_a else "extra value"
        a, b = (own, other) if in_a else (other, own)
        yield Difference(aspect, channel.subject, a, b, first[0], (rest or [first])[-1][1], 1 + len(rest))
