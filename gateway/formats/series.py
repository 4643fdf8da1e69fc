"""Completes and checks a series after any mapping has read it, and helps to fit one to a target."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from itertools import pairwise
from operator import attrgetter, sub
from typing import Any, TypeVar

import msgspec
from msgspec.structs import astuple, replace

from gateway.mapping.syntax import Context
from gateway.model import grid, identifiers, numbers, time, units
from gateway.model.findings import Leftover, quoted
from gateway.model.series import Nature, Quality, Series, Values

_Shape = TypeVar("_Shape", bound=msgspec.Struct)
_HOUR, _DAY = 3600, 86400
# Each may be an hour shorter or longer across a clock change.
_CALENDAR_DAYS = {"P1D": (1, 1), "P7D": (7, 7), "P1M": (28, 31), "P1Y": (365, 366)}
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_SAME_FLOW = {"withdrawal": "consumption", "feed_in": "generation"}


def recast(source: msgspec.Struct, shape: type[_Shape], **changes: Any) -> _Shape:
    """The fields that two classes share, as an object of the second."""
    # A wire form of these two only adds fields at the end, so the shared ones go by position.
    own = type(source)
    if shape.__base__ is own and own in (Series, Values):
        result = shape(*astuple(source))
    elif own.__base__ is shape and shape in (Series, Values):
        result = shape(*astuple(source)[: len(shape.__struct_fields__)])
    else:
        names, values_of = _shared_fields(own, shape)
        return shape(**dict(zip(names, values_of(source), strict=True)) | changes)
    return replace(result, **changes) if changes else result


@cache
def _shared_fields(source: Any, shape: Any) -> tuple[list[str], Callable[[Any], Iterable[Any]]]:
    names = [name for name in shape.__struct_fields__ if name in source.__struct_fields__]
    if len(names) > 1:
        return names, attrgetter(*names)
    return names, lambda record: [getattr(record, name) for name in names]


def complete_series(series: Series, context: Context) -> Series:
    product = series.product or context.options.product
    meaning = units.obis_meaning(product)
    _check_description(series, context)
    values = _with_qualities(series.values, context)
    is_regular = bool(grid.step_of(values.starts, values.ends))  # then all its times are there, in order
    if not is_regular:
        values = _with_ends(values, series, context)
    moments = values.ends[-1:] if is_regular else values.starts + values.ends
    if max(filter(None, moments), default=0) >= time.LATEST:
        message = f"The values must end before the year {time.YEARS.stop}."
        context.report.error("interval", message, context.place())
        return series
    resolution = None
    if is_regular or _is_timed(values):
        values = values if is_regular or _is_contiguous(values) else _in_order(values, context)
        resolution = _resolution(values, series.resolution, context)
        _check_period(series, values, context)
    else:
        values = _in_order(values, context)
        _check_untimed(series, context)
    return replace(
        series,
        values=values,
        resolution=resolution,
        product=product,
        kind="amount" if (series.kind, meaning.kind) == ("profile", "amount") else series.kind,
        unit=series.unit or meaning.unit or context.options.unit,
        direction=series.direction or meaning.direction,
    )


def _check_description(series: Series, context: Context) -> None:
    report = context.report
    for location in (series.location, series.meter_location):
        if location and (fault := identifiers.location_fault(location)):
            report.warning("identifier", fault, context.place())
    if series.unit and series.unit not in units.KNOWN and series.kind != "price":
        report.warning(
            "unit", f"The unit {quoted(series.unit)} is unknown, and is kept as it is.", context.place()
        )
    if series.direction and contradicts_product(series):
        implied = units.obis_meaning(series.product).direction
        message = f"OBIS {series.product} means {implied}, but the series says {series.direction}."
        report.breach("direction-conflict", message, context.place())


def _is_timed(values: Values) -> bool:
    """Whether there are values, and each has an interval."""
    if grid.step_of(values.starts, values.ends):
        return True
    return bool(values) and None not in values.starts and None not in values.ends


def _check_untimed(series: Series, context: Context) -> None:
    """A monthly maximum has only its month, and a profile family lists the quarter hours of any day."""
    values = series.values
    if "profileFamily" in series.labels:
        return
    rows = enumerate(zip(values.starts, values.details or [None] * len(values), strict=True))
    lacking = [row for row, (start, detail) in rows if start is None and not (detail and detail.month)]
    if lacking:
        context.report.warning(
            "no-time", "The value has no time.", context.row_place(lacking[0]), len(lacking)
        )


def nature_by_quality(values: Values) -> Nature:
    """Some formats mark single values as forecast. A series that has no others is a forecast."""
    qualities = values.qualities
    if qualities and qualities[0] in ("forecast", "missing") and set(qualities) - {"missing"} == {"forecast"}:
        return "forecast"
    return "actual"


def flow_of(direction: str | None) -> str | None:
    """Consumption or generation, whichever word the source had for it."""
    return _SAME_FLOW.get(direction or "", direction)


def contradicts_product(series: Series) -> bool:
    implied = units.obis_meaning(series.product).direction
    return bool(implied and series.direction and implied != flow_of(series.direction))


def _with_qualities(values: Values, context: Context) -> Values:
    """Afterwards a value is missing exactly where its quality says so."""
    present = values.distinct_qualities()
    if numbers.is_complete(values.quantities) and "missing" not in present:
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
    if not series.resolution or series.kind == "reading" or None not in values.ends:
        return values
    try:
        rows = zip(values.starts, values.ends, strict=True)
        ends = tuple(end or (start and time.advance(start, series.resolution)) for start, end in rows)
    except ValueError as error:
        context.report.error("resolution", f"{error}.", context.place())
        return values
    return replace(values, ends=ends)


def _is_contiguous(values: Values) -> bool:
    starts: Any = values.starts
    return bool(starts[1:] == values.ends[:-1] and min(map(sub, values.ends, starts)) > 0)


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
    step = grid.step_of(starts, ends)
    if step and step < _DAY - _HOUR and (not declared or time.fixed_length(declared) == step):
        return time.duration(step)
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
        context.report.leftovers.append(Leftover("resolution", declared, message=context.report.message))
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
    """Returns the rows with more decimal places than that, even if these are only zeros."""
    if type(quantities) is numbers.UsualColumn and places >= numbers.USUAL_PLACES:
        return []
    text = " ".join(filter(None, quantities)).encode().translate(_DIGITS_AS_ZEROS)
    if b"." + b"0" * (places + 1) not in text:
        return []
    return [row for row, one in enumerate(quantities) if one and len(one.partition(".")[2]) > places]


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
            f"{target} holds energy, and series {series.name()} holds {what}. "
            "Write it as csv in the dialect labelled, or as canonical"
        )
    if not series.values:
        raise ValueError(f"series {series.name()} has no values")


def require_intervals(series: Series, target: str) -> None:
    if series.values and not _is_timed(series.values):
        raise ValueError(
            f"{target} needs a start and an end for each value, and series {series.name()} lacks them"
        )
