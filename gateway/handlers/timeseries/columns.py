"""A series as two small blobs: its values, and all the rest. The first byte of each names its layout."""

import zlib
from binascii import hexlify, unhexlify
from collections.abc import Sequence
from itertools import chain, groupby, repeat, starmap
from typing import Any

import msgspec
from msgspec.structs import replace

from gateway.handlers.timeseries.intervals import joined
from gateway.model import grid
from gateway.model.series import Detail, SeriesMessage, Values

_PLAIN, _ZLIB, _DEFLATED_HEAD = b"\x01", b"\x02", b"\x03"
_PACK_FROM = 2048  # bytes; a day of quarter hours stays below
_TO_HEX, _FROM_HEX = bytes.maketrans(b",.-", b"abc"), bytes.maketrans(b"abc", b",.-")
# What most heads say. Stored heads refer to it, so it must never change.
_COMMON_TEXT = (
    b'"labels":{"attributes":{"nature":"forecast","meter_location":"DE000","meter_number":"kind":"reading",'
    b'"direction":"generation","id":"contact":{"name":"channels":[{"kind":"email","address":"role":"MSB"},'
    b'"role":"NB"}},{"kind":"series","header":{"id":"","created":"2026-01-01T00:00:00Z","sender":{"id":"99000'
    b'0000","scheme":"bdew"},"receiver":{"id":"990000000","scheme":"bdew"}},"series":[{"location":"5","produc'
    b't":"1-1:1.29.0","direction":"consumption","unit":"KWH","resolution":"PT15M","period":{"start":"2026-01-'
    b'01T23:00:00Z","end":"2026-01-01T22:00:00Z"}}],"use_case":"13025","document_type":"Z48"}'
)
_RAW_DEFLATE = -11  # no checksum, and a window of 2 kB, which is quick to set up


class _Columns(msgspec.Struct, array_like=True):
    quantities: str  # separated by commas; a missing one is empty
    qualities: list[tuple[str, int]]  # in runs, as are the details
    details: list[tuple[Detail | None, int]]
    grid: tuple[int, int] | None  # first start and step, where the intervals are alike and unbroken
    starts: tuple[int | None, ...] = ()
    ends: tuple[int | None, ...] = ()
    digits: bytes = b""  # in place of `quantities`: the same text, two characters to a byte


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(_Columns).decode
_encode_head = msgspec.json.Encoder().encode
_decode_head = msgspec.json.Decoder(SeriesMessage).decode


def pack_head(message: SeriesMessage) -> bytes:
    packer = zlib.compressobj(6, wbits=_RAW_DEFLATE, memLevel=3, zdict=_COMMON_TEXT)
    return _DEFLATED_HEAD + packer.compress(_encode_head(message)) + packer.flush()


def unpack_head(blob: bytes) -> SeriesMessage:
    if blob[:1] == _DEFLATED_HEAD:
        blob = zlib.decompressobj(_RAW_DEFLATE, _COMMON_TEXT).decompress(blob[1:])
    return _decode_head(blob)


def pack(values: Values) -> bytes:
    quantities: Any = values.quantities
    if None in quantities:
        quantities = [quantity or "" for quantity in quantities]
    columns = _Columns(",".join(quantities), _runs(values.qualities), _runs(values.details), _grid(values))
    text = columns.quantities.encode()
    if not text.translate(None, b"0123456789,.-"):
        columns.quantities, columns.digits = "", unhexlify(text.translate(_TO_HEX) + b"f" * (len(text) % 2))
    if not columns.grid:
        columns.starts, columns.ends = values.starts, values.ends
    data = _encode(columns)
    return _PLAIN + data if len(data) < _PACK_FROM else _ZLIB + zlib.compress(data, 1)


def unpack(blob: bytes) -> Values:
    return _values(_opened(blob))


def unpack_run(blobs: Sequence[bytes]) -> Values:
    """Series that follow each other without a gap, as one. That is much quicker than joining their values."""
    parts = list(map(_opened, blobs))
    steps = {part.grid[1] if part.grid and not part.details else None for part in parts}
    if len(steps) > 1 or None in steps:
        return joined(list(map(_values, parts)))
    qualities = [run for part in parts for run in part.qualities]
    return _values(_Columns(",".join(part.quantities for part in parts), qualities, [], parts[0].grid))


def _opened(blob: bytes) -> _Columns:
    columns = _decode(zlib.decompress(blob[1:]) if blob[:1] == _ZLIB else blob[1:])
    if columns.digits:
        columns.quantities = hexlify(columns.digits).translate(_FROM_HEX, b"f").decode()
    return columns


def _values(columns: _Columns) -> Values:
    qualities = _expanded(columns.qualities)
    quantities: list[Any] = columns.quantities.split(",") if qualities else []
    if not all(quantities):
        quantities = [quantity or None for quantity in quantities]
    starts, ends = columns.starts, columns.ends
    if columns.grid:
        starts, ends = grid.intervals(*columns.grid, len(quantities))
    return Values(starts, ends, tuple(quantities), qualities, _expanded(columns.details))


def on_grid(values: Values) -> Values:
    """The same values, with their times as a grid if they form one. JSON gives them back as plain tuples."""
    if grid.step_of(values.starts, values.ends) or not (found := _grid(values)):
        return values
    starts, ends = grid.intervals(*found, len(values))
    return replace(values, starts=starts, ends=ends)


def _grid(values: Values) -> tuple[int, int] | None:
    """The first start and the step, if the intervals are of one length and follow each other."""
    first, second = (values.starts[0], values.ends[0]) if values else (None, None)
    if first is None or second is None or second <= first:
        return None
    step = second - first
    if grid.step_of(values.starts, values.ends):
        return first, step
    return (first, step) if (values.starts, values.ends) == grid.intervals(first, step, len(values)) else None


def _runs(column: tuple[Any, ...]) -> list[tuple[Any, int]]:
    if column and column.count(column[0]) == len(column):
        return [(column[0], len(column))]
    return [(value, len(list(run))) for value, run in groupby(column)]


def _expanded(runs: list[tuple[Any, int]]) -> tuple[Any, ...]:
    if len(runs) == 1:
        return (runs[0][0],) * runs[0][1]
    return tuple(chain.from_iterable(starmap(repeat, runs)))
