"""A Point may state several values. Reading makes a series of each, and writing joins them again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import chain, groupby
from typing import Any, NamedTuple

from gateway.formats.cim import layout
from gateway.formats.cim.periods import Placed
from gateway.formats.cim.shapes import Leaves, Points
from gateway.mapping.codecs import Fault
from gateway.model import numbers
from gateway.model.findings import quoted
from gateway.model.series import Detail, Series, Values

FIRST, OTHER, READINGS = "quantities", "others", "readings"
_QUALITIES = {FIRST: "qualities", OTHER: "other_qualities"}
_VALUE = re.compile(r"(?i:quantity|amount)(\[\d+\])?$")
_NEVER_A_VALUE = re.compile(r"(?i:id|code|position|type|name|text|category|direction|status|number|product)$")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Column(NamedTuple):
    """One value of each Point."""

    name: str  # the field of `Points`, or else the path in the Point
    described: Leaves  # what the Points say of just these values, such as the category of a price
    values: Values  # with the qualities as stated


def joined(lane: Sequence[Placed], field: str) -> tuple[Any, ...]:
    """A column of all Periods, with one entry for each value."""
    columns = []
    for one in lane:
        own = getattr(one.period.points, field)
        columns.append(own if one.rows is None else tuple(map(own.__getitem__, one.rows)))
    return _chained(columns)


def _chained(columns: Sequence[tuple[Any, ...]]) -> tuple[Any, ...]:
    return columns[0] if len(columns) == 1 else tuple(chain.from_iterable(columns))


def columns_of(lane: Sequence[Placed], remarks: tuple[str, ...], form: dict[str, str]) -> list[Column]:
    """Returns a column for each value of the Points, and always the first.

    `form` gets the order of their leaves.
    """
    starts, ends = _chained([one.starts for one in lane]), _chained([one.ends for one in lane])
    bound = {
        name: Values(starts, ends, joined(lane, name), joined(lane, qualities))
        for name, qualities in _QUALITIES.items()
    }
    if not any(bound[OTHER].quantities):
        del bound[OTHER]
    extras = joined(lane, "extras")
    if not any(extras):
        return [Column(name, (), values) for name, values in bound.items()]
    order: list[str] = []
    for names in dict.fromkeys(tuple(dict(leaves)) for leaves in extras if leaves):
        order = layout.merged(order, names)
    form["point"] = " ".join(order)
    return _sorted_out(bound, extras, remarks)


def shares(table: Points, remarks: tuple[str, ...]) -> list[list[int]]:
    """The rows of the Points that say the same of their values, if a position stands more than once."""
    if not any(table.extras) or len(set(table.positions)) == len(table.positions):
        return []
    rows = defaultdict(list)
    for row, leaves in enumerate(table.extras):
        rows[_roles(leaves or (), remarks)[1]].append(row)
    return list(rows.values())


def _sorted_out(
    bound: dict[str, Values], extras: Sequence[Leaves | None], patterns: tuple[str, ...]
) -> list[Column]:
    cells: dict[tuple[str, Leaves], list[tuple[int, str | None, Detail | None]]] = defaultdict(list)
    blank = []  # Points without any value
    for row, leaves in enumerate(extras):
        stated, described, remarks = _roles(leaves or (), patterns)
        general = tuple(leaf for leaf in described if not any(_is_about(leaf[0], name) for name in stated))
        found = [
            ((name, general), values.quantities[row])
            for name, values in bound.items()
            if values.quantities[row] is not None
        ]
        for name, text in stated.items():
            own = tuple(leaf for leaf in described if leaf in general or _is_about(leaf[0], name))
            found.append(((name, own), text))
        for key, quantity in found:
            cells[key].append((row, quantity, Detail(remarks=remarks) if remarks else None))
            remarks = ()
        if not found:
            blank.append((row, None, Detail(remarks=remarks + general) if remarks or general else None))
    first = next(iter(cells), (FIRST, ()))
    cells[first] = sorted(cells[first] + blank, key=lambda cell: cell[0])
    columns = []
    for (name, described), entries in cells.items():
        rows, quantities, details = zip(*entries, strict=True)
        taken = bound.get(name, bound[FIRST]).take(rows)
        qualities: Any = taken.qualities if name in bound else (None,) * len(rows)
        values = Values(taken.starts, taken.ends, quantities, qualities, details if any(details) else ())
        columns.append(Column(name, described, values))
    return sorted(columns, key=lambda column: (column.name != FIRST, column.name != OTHER))


def _roles(leaves: Leaves, patterns: tuple[str, ...]) -> tuple[dict[str, str], Leaves, Leaves]:
    """The further values of a Point, the leaves that say what they are, and mere remarks."""
    stated, described, remarks = {}, [], []
    for name, text in leaves:
        if _is_remark(name, patterns):
            remarks.append((name, text))
        elif _VALUE.search(name) or (_NUMBER.fullmatch(text) and not _NEVER_A_VALUE.search(name)):
            try:
                stated[name] = numbers.plain(numbers.parse(text))
            except ValueError as error:
                raise Fault("invalid-value", f"{quoted(name)}: {error}") from None
        else:
            described.append((name, text))
    return stated, tuple(described), tuple(remarks)


@lru_cache(maxsize=1024)
def _is_remark(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


@lru_cache(maxsize=1024)
def _is_about(leaf: str, value: str) -> bool:
    """`imbalance_Price.category` is about `imbalance_Price.amount`."""
    end = max(value.rfind("."), value.rfind("/"))
    return leaf.startswith(value + "/") or (end > 0 and leaf[: end + 1] == value[: end + 1])


def with_known_qualities(stated: Values, is_forecast: bool, form: dict[str, str]) -> Values:
    """Sets the qualities that follow from the document, such as forecast.

    `form` keeps what the Points said.
    """
    if not is_forecast and None not in stated.quantities and "missing" not in stated.qualities:
        return stated
    words = (
        f"missing:{quantity}" if quality == "missing" and quantity else quality or "none"
        for quantity, quality in zip(stated.quantities, stated.qualities, strict=True)
    )
    form["qualities"] = " ".join(f"{word}*{len(list(run))}" for word, run in groupby(words))
    qualities: Any = stated.qualities
    if is_forecast:
        rows = zip(stated.quantities, stated.qualities, strict=True)
        qualities = tuple("forecast" if text and quality != "missing" else quality for text, quality in rows)
    return Values(stated.starts, stated.ends, stated.quantities, qualities, stated.details)


def as_stated(series: Series) -> Values:
    """The inverse of `with_known_qualities` and of the checks after it, while the values still fit."""
    values = series.values
    runs = [run.rpartition("*") for run in series.form.get("qualities", "").split()]
    if not runs or sum(int(count) for _, _, count in runs) != len(values):
        return values
    words = chain.from_iterable([word] * int(count) for word, _, count in runs)
    quantities: list[Any] = list(values.quantities)
    qualities: list[Any] = list(values.qualities)
    for row, word in enumerate(words):
        quality, _, quantity = word.partition(":")
        if qualities[row] == "missing" or (qualities[row] == "forecast" and quality != "missing"):
            qualities[row] = None if quality == "none" else quality
            quantities[row] = quantities[row] or quantity or None
    return Values(values.starts, values.ends, tuple(quantities), tuple(qualities), values.details)


def merged(columns: Sequence[Column], order: Sequence[str]) -> tuple[Any, Any, Points]:
    """The starts, the ends and the Points that hold these columns. The Points have no positions yet."""
    starts, ends = columns[0].values.starts, columns[0].values.ends
    if any((column.values.starts, column.values.ends) != (starts, ends) for column in columns[1:]):
        times: Any = {
            pair for one in columns for pair in zip(one.values.starts, one.values.ends, strict=True)
        }
        starts, ends = zip(*sorted(times), strict=True)
    fields: dict[str, Any] = {}
    extras: dict[int, dict[str, str]] = defaultdict(dict)
    for name, described, values in columns:
        rows = _rows_in(values, starts, ends)
        if name in _QUALITIES:
            for field, entries in ((name, values.quantities), (_QUALITIES[name], values.qualities)):
                fields[field] = _spread(entries, rows, fields.get(field), len(starts))
        if described or name not in _QUALITIES:
            for row, quantity in zip(rows, values.quantities, strict=True):
                if quantity is not None:
                    extras[row].update(described if name in _QUALITIES else (*described, (name, quantity)))
        for row, detail in zip(rows, values.details, strict=False):
            if detail and detail.remarks:
                extras[row].update(detail.remarks)
    for field in _QUALITIES.values():
        if field in fields and fields[field].count("unspecified") == len(starts):
            del fields[field]
    if extras:
        fields["extras"] = tuple(_in_order(extras.get(row, {}), order) for row in range(len(starts)))
    return starts, ends, Points(**fields)


def _rows_in(values: Values, starts: Any, ends: Any) -> Sequence[int]:
    if (values.starts, values.ends) == (starts, ends):
        return range(len(starts))
    rows = {pair: row for row, pair in enumerate(zip(starts, ends, strict=True))}
    return [rows[pair] for pair in zip(values.starts, values.ends, strict=True)]


def _spread(entries: tuple[Any, ...], rows: Sequence[int], known: Iterable[Any] | None, length: int) -> Any:
    if known is None and len(rows) == length:
        return entries
    column = list(known or [None] * length)
    for row, entry in zip(rows, entries, strict=True):
        column[row] = entry
    return tuple(column)


def _in_order(leaves: dict[str, str], order: Sequence[str]) -> Leaves | None:
    names = [*(name for name in order if name in leaves), *(name for name in leaves if name not in order)]
    return tuple((name, leaves[name]) for name in names) or None


def taken(points: Points, rows: slice | Sequence[int], positions: tuple[int, ...]) -> Points:
    fields: dict[str, Any] = {"positions": positions}
    for name in Points.__struct_fields__:
        if name != "positions" and (column := getattr(points, name)):
            fields[name] = column[rows] if isinstance(rows, slice) else tuple(map(column.__getitem__, rows))
    return Points(**fields)
