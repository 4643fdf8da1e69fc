"""The values of a series as one blob. Its first byte is the version of the layout."""

import zlib
from functools import lru_cache
from itertools import chain, groupby, repeat, starmap
from typing import Any

import msgspec

from gateway.model.series import Detail, Values

_PLAIN, _ZLIB = b"\x01", b"\x02"
_PACK_FROM = 2048  # bytes; a day of quarter hours stays below
_REMEMBERED_UP_TO = 3000  # values; a month of quarter hours


class _Columns(msgspec.Struct, array_like=True):
    quantities: str  # separated by commas; a missing one is empty
    qualities: list[tuple[str, int]]  # in runs, as are the details
    details: list[tuple[Detail | None, int]]
    grid: tuple[int, int] | None  # first start and step, where the intervals are alike and unbroken
    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(_Columns).decode


def pack(values: Values) -> bytes:
    quantities: Any = values.quantities
    if None in quantities:
        quantities = [quantity or "" for quantity in quantities]
    columns = _Columns(",".join(quantities), _runs(values.qualities), _runs(values.details), _grid(values))
    if not columns.grid:
        columns.starts, columns.ends = values.starts, values.ends
    data = _encode(columns)
    return _PLAIN + data if len(data) < _PACK_FROM else _ZLIB + zlib.compress(data, 1)


def unpack(blob: bytes) -> Values:
    columns = _decode(zlib.decompress(blob[1:]) if blob[:1] == _ZLIB else blob[1:])
    qualities = _expanded(columns.qualities)
    quantities: list[Any] = columns.quantities.split(",") if qualities else []
    if not all(quantities):
        quantities = [quantity or None for quantity in quantities]
    starts, ends = columns.starts, columns.ends
    if columns.grid:
        starts, ends = _on_grid(*columns.grid, len(quantities))
    return Values(starts, ends, tuple(quantities), qualities, _expanded(columns.details))


def _grid(values: Values) -> tuple[int, int] | None:
    """The first start and the step, if the intervals are of one length and follow each other."""
    first, second = (values.starts[0], values.ends[0]) if values else (None, None)
    if first is None or second is None or second <= first:
        return None
    step = second - first
    return (first, step) if (values.starts, values.ends) == _on_grid(first, step, len(values)) else None


def _on_grid(first: int, step: int, count: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return (_remembered_bounds if count <= _REMEMBERED_UP_TO else _bounds)(first, step, count)


def _bounds(first: int, step: int, count: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    bounds = tuple(range(first, first + step * (count + 1), step))
    return bounds[:-1], bounds[1:]


_remembered_bounds = lru_cache(maxsize=64)(_bounds)  # many locations share the same days


def _runs(column: tuple[Any, ...]) -> list[tuple[Any, int]]:
    return [(value, len(list(run))) for value, run in groupby(column)]


def _expanded(runs: list[tuple[Any, int]]) -> tuple[Any, ...]:
    if len(runs) == 1:
        return (runs[0][0],) * runs[0][1]
    return tuple(chain.from_iterable(starmap(repeat, runs)))
