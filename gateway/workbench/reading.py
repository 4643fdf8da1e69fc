"""Reads what the library reads, and our own CSV as well."""

import csv
import io
from collections import defaultdict
from typing import Any, get_args

from gateway.formats import decoding
from gateway.formats.csv import HEADER, as_text
from gateway.mapping.options import Options
from gateway.model import numbers, time, units
from gateway.model.base import Header
from gateway.model.findings import Place, Report, TranslationError, quoted, refusal
from gateway.model.series import Quality, Series, SeriesKind, SeriesMessage, Values
from gateway.translation import inspect
from gateway.translation.results import Reading, Transaction

_COLUMNS = HEADER.split(",")
_QUALITIES = frozenset(get_args(Quality))


def read(data: bytes, options: Options) -> Reading:
    """Bad input never raises."""
    reading = inspect(data, options)
    if reading.format is not None or reading.findings[-1].code != "unknown-format":
        return reading
    text = decoding.decoded(decoding.unpacked(data, options.max_bytes), Report())
    if text[:200].replace('"', "").splitlines()[:1] != [HEADER]:
        return reading
    try:
        message = SeriesMessage(series=_series(text))
    except TranslationError as error:
        return Reading("csv", error.findings, unreadable=True)
    return Reading("csv", transactions=[Transaction(Header(), message.kind, 0, content=message)])


def _series(text: str) -> tuple[Series, ...]:
    rows = csv.reader(io.StringIO(text, newline=""), strict=True)
    groups: dict[tuple[str, ...], list[tuple[Any, ...]]] = defaultdict(list)
    try:
        next(rows)
        for row in filter(None, rows):
            if len(row) != len(_COLUMNS):
                raise ValueError(f"The row has {len(row)} cells, not {len(_COLUMNS)}")
            groups[tuple(row[:4])].append(_value(*row[4:]))
    except (ValueError, csv.Error) as error:
        raise refusal("invalid-value", f"{error}.", Place(line=rows.line_num)) from None
    return tuple(
        _one(*map(_unguarded, key), values=Values(*zip(*rows, strict=True))) for key, rows in groups.items()
    )


def _value(*cells: str) -> tuple[Any, ...]:
    start, end, quantity, quality = cells
    if quality not in _QUALITIES:
        raise ValueError(f"{quoted(quality)} is not a quality")
    if bool(quantity) == (quality == "missing"):
        raise ValueError("A value must be empty exactly where its quality is missing")
    first, last = (time.seconds(time.parse_iso(cell)) if cell else None for cell in (start, end))
    return first, last, numbers.plain(numbers.parse(quantity)) if quantity else None, quality


def _unguarded(cell: str) -> str | None:
    return cell[1:] if cell and as_text(cell[1:]) == cell else cell or None


def _one(*cells: str | None, values: Values) -> Series:
    name, location, product, unit = cells
    meaning = units.obis_meaning(product)
    kind: SeriesKind = (
        "reading" if not any(values.ends) else "amount" if meaning.kind == "amount" else "profile"
    )
    return Series(values, name, kind, location, product=product, direction=meaning.direction, unit=unit)
