"""Completes and checks a series after any mapping has read it, and helps to fit one to a target."""

import re
from decimal import Decimal
from itertools import pairwise
from operator import sub
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from gateway.mapping.syntax import Context
from gateway.model import identifiers, numbers, time, units
from gateway.model.findings import quoted
from gateway.model.series import Quality, Series, Values

_Shape = TypeVar("_Shape", bound=msgspec.Struct)
_HOUR, _DAY = 3600, 86400
_LATEST = time.seconds(time.EPOCH.replace(year=time.YEARS.stop))
# Each may be an hour shorter or longer across a clock change.
_CALENDAR_DAYS = {"P1D": (1, 1), "P7D": (7, 7), "P1M": (28, 31), "P1Y": (365, 366)}
_SAME_FLOW = {"withdrawal": "consumption", "feed_in": "generation"}


def recast(source: msgspec.Struct, shape: type[_Shape], **changes: Any) -> _Shape:
    """The fields that two classes share, as an object of the second."""
    shared = {
        name: getattr(source, name) for name in shape.__struct_fields__ if name in source.__struct_fields__
    }
    return shape(**(shared | changes))


def complete_series(series: Series, context: Context) -> Series:
    report, meaning = context.report, units.obis_meaning(series.product or context.options.product)
    for location in filter(None, (series.location, series.meter_location)):
        if fault := identifiers.location_fault(location):
            report.warning("identifier", fault, context.place())
    if series.unit and series.unit not in units.KNOWN and series.kind != "price":
        report.warning(
            "unit", f"The unit {quoted(series.unit)} is unknown, and is kept as it is.", context.place()
        )
    if contradicts_product(series):
        message = f"OBIS {series.product} means {meaning.direction}, but the series says {series.direction}."
        report.breach("direction-conflict", message, context.place())
    values = _with_ends(_with_qualities(series.values, context), series, context)
    timed = None not in values.starts and None not in values.ends
    is_contiguous = _is_contiguous(values, timed)
    if any(
        bound and bound >= _LATEST
        for bound in (values.ends[-1:] if is_contiguous else values.starts + values.ends)
    ):
        report.error("interval", f"The values must end before the year {time.YEARS.stop}.", context.place())
        return series
    if not is_contiguous:
        values = _in_order(values, context)
    if None in values.starts:
        message = "The value has no time."
        report.warning(
            "no-time", message, context.row_place(series.values.starts.index(None)), values.starts.count(None)
        )
    resolution = _resolution(values, series.resolution, context) if timed and values else None
    if series.period and timed and values:
        _check_period(series, values, context)
    return replace(
        series,
        values=values,
        resolution=resolution,
        product=series.product or context.options.product,
        kind="amount" if (series.kind, meaning.kind) == ("profile", "amount") else series.kind,
        unit=series.unit or meaning.unit or context.options.unit,
        direction=series.direction or meaning.direction,
    )


def flow_of(direction: str | None) -> str | None:
    """Consumption or generation, whichever word the source had for it."""
    return _SAME_FLOW.get(direction or "", direction)


def contradicts_product(series: Series) -> bool:
    implied = units.obis_meaning(series.product).direction
    return bool(implied and series.direction and implied != flow_of(series.direction))


def _with_qualities(values: Values, context: Context) -> Values:
    """Afterwards a value is missing exactly where its quality says so."""
    present = set(values.qualities)
    if None not in values.quantities and "missing" not in present:
        if None not in present:
            return values
        return replace(values, qualities=tuple(quality or "unspecified" for quality in values.qualities))
    if not any(values.quantities) and "missing" not in present:
        message = "No value has a quantity that the mapping knows, and none is marked as missing."
        context.report.error("missing", message, context.place())
    quantities, qualities = list(values.quantities), list[Quality]()
    for row, (quantity, quality) in enumerate(zip(values.quantities, values.qualities, strict=True)):
        if quantity is None and quality not in (None, "missing", "incomplete", "unusable"):
            message = f"A value marked as {quality} has no quantity, and counts as missing."
            context.report.breach("no-quantity", message, context.row_place(row))
        elif quantity is not None and quality == "missing":
            if Decimal(quantity):
                message = f"The quantity {quantity} is marked as missing, and is not used."
                context.report.warning("marked-missing", message, context.row_place(row))
            quantities[row] = None
        qualities.append("missing" if quantities[row] is None else quality or "unspecified")
    return replace(values, quantities=tuple(quantities), qualities=tuple(qualities))


def _with_ends(values: Values, series: Series, context: Context) -> Values:
    if None not in values.ends or not series.resolution or series.kind == "reading":
        return values
    try:
        rows = zip(values.starts, values.ends, strict=True)
        ends = tuple(end or (start and time.advance(start, series.resolution)) for start, end in rows)
    except ValueError as error:
        context.report.error("resolution", f"{error}.", context.place())
        return values
    return replace(values, ends=ends)


def _is_contiguous(values: Values, timed: bool) -> bool:
    starts: Any = values.starts
    return timed and starts[1:] == values.ends[:-1] and min(map(sub, values.ends, starts), default=1) > 0


def _in_order(values: Values, context: Context) -> Values:
    """Sorted by start, with findings for empty intervals and overlaps."""
    starts, ends = values.starts, values.ends
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start is not None and end is not None and end <= start:
            message = (
                f"The interval from {time.iso_seconds(start)} ends at {time.iso_seconds(end)}, not after it."
            )
            context.report.error("interval", message, context.row_place(row))
    order = sorted(range(len(values)), key=lambda row: starts[row] or 0)
    for earlier, later in pairwise(order):
        start = starts[later]
        if start is not None and (start < (ends[earlier] or start) or start == starts[earlier]):
            message = f"The value at {time.iso_seconds(start)} overlaps the one before it."
            context.report.breach("overlap", message, context.row_place(later))
    return values.take(order)


def _resolution(values: Values, declared: str | None, context: Context) -> str | None:
    starts: Any = values.starts
    ends: Any = values.ends
    lengths = set(map(sub, ends, starts))
    fitting = [
        name
        for name, (fewest, most) in _CALENDAR_DAYS.items()
        if fewest * _DAY - _HOUR <= min(lengths) and max(lengths) <= most * _DAY + _HOUR
    ]
    if declared in fitting:
        return declared
    found = time.duration(min(lengths)) if len(lengths) == 1 and min(lengths) > 0 else None
    if fitting and tuple(_step(start, fitting[0]) for start in starts) == ends:
        found = fitting[0]
    if declared and lengths != {time.fixed_length(declared)}:
        if all(_step(start, declared) == end for start, end in zip(starts, ends, strict=True)):
            return declared
        row = next(row for row, start in enumerate(starts) if _step(start, declared) != ends[row])
        message = f"The interval is not as long as the resolution {declared[:20]} says."
        context.report.breach("resolution", message, context.row_place(row))
    return found


def _step(start: int, resolution: str) -> int | None:
    try:
        return time.advance(start, resolution)
    except ValueError:
        return None


def _check_period(series: Series, values: Values, context: Context) -> None:
    period = series.period
    first, last = values.starts[0] or 0, values.ends[-1] or 0
    if period and not time.seconds(period.start) <= first < last <= time.seconds(period.end):
        declared = f"{time.iso(period.start)} to {time.iso(period.end)}"
        message = f"The values reach outside the declared period {declared}."
        context.report.breach("outside-period", message, context.place())


def in_unit(series: Series, unit: str, context: Context) -> Series:
    """Raises ValueError unless the conversion is exact."""
    if series.unit in (None, unit):
        return series
    quantities = units.convert(series.values, str(series.unit), unit)
    context.report.note("converted", f"{series.unit} was converted to {unit}, exactly.")
    return replace(series, unit=unit, values=replace(series.values, quantities=quantities))


def longer_than(quantities: tuple[str | None, ...], places: int) -> list[int]:
    """The rows with more decimal places than that, be they only zeros."""
    pattern = re.compile(rf"\.[0-9]{{{places + 1}}}")
    if not pattern.search(" ".join(filter(None, quantities))):
        return []
    return [row for row, quantity in enumerate(quantities) if quantity and pattern.search(quantity)]


def needs_more_than(quantities: tuple[str | None, ...], places: int) -> list[int]:
    """The rows that rounding to so many places would change."""
    rows = longer_than(quantities, places)
    return [
        row for row in rows if (number := Decimal(quantities[row] or 0)) != numbers.rounded(number, places)
    ]


def require_flow(series: Series, target: str) -> None:
    if series.kind in ("price", "capacity"):
        what = "prices" if series.kind == "price" else "capacities"
        raise ValueError(
            f"{target} holds energy, and series {series.name()} holds {what}; csv and canonical can"
        )
    if not series.values:
        raise ValueError(f"series {series.name()} has no values")


def require_intervals(series: Series, target: str) -> None:
    if None in series.values.starts or None in series.values.ends:
        raise ValueError(
            f"{target} needs a start and an end for each value, and series {series.name()} lacks them"
        )
