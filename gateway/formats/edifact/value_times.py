"""When the values of MSCONS hold: intervals, readings, days and months, and local times."""

from datetime import date, datetime
from datetime import time as clock
from types import NoneType

from msgspec.structs import replace

from gateway.formats.edifact.times import Ambiguous, DayStart, MonthStart
from gateway.mapping.syntax import Context
from gateway.model import grid, time
from gateway.model.series import Detail, Values

_HOUR = 3600
_NO_DETAIL = Detail()


def day_start(day: date, is_gas: bool) -> int:
    """A gas day starts at six in the morning."""
    return time.seconds(datetime.combine(day, clock(6 if is_gas else 0), time.BERLIN))


def day_bounds(day: date, is_gas: bool) -> tuple[int, int]:
    start = day_start(day, is_gas)
    return start, time.advance(start, "P1D")


def at_gas_day(midnight: int) -> int:
    return day_start(time.german_day(time.instant(midnight)), is_gas=True)


def has_dates(values: Values) -> bool:
    """Whether a bound was given as a date."""
    if grid.step_of(values.starts, values.ends):
        return False
    return DayStart in {*map(type, values.starts), *map(type, values.ends)}


def on_gas_days(values: Values) -> Values:
    starts, ends = (
        tuple(at_gas_day(bound) if isinstance(bound, DayStart) else bound for bound in column)
        for column in (values.starts, values.ends)
    )
    return replace(values, starts=starts, ends=ends)


def _editable(values: Values) -> tuple[list[int | None], list[int | None], list[Detail | None]]:
    return list(values.starts), list(values.ends), list(values.details or [None] * len(values))


def with_own_times(values: Values, of_location: Detail, is_gas: bool, context: Context) -> Values:
    """For values without an interval: a reading has an instant, others their day, their month or nothing."""
    starts, ends, details = _editable(values)
    for row, (start, end) in enumerate(zip(values.starts, values.ends, strict=True)):
        detail = details[row] or _NO_DETAIL
        if isinstance(start, MonthStart) and end is None:
            month = f"{time.instant(start).astimezone(time.BERLIN):%Y-%m}"
            starts[row], detail = None, replace(detail, month=month)
        elif (start is None) != (end is None):
            lacking = "DTM+163" if start is None else "DTM+164"
            message = f"The value has only one bound: {lacking} is missing."
            context.report.error("missing", message, context.row_place(row))
        elif start is None and detail.day:
            starts[row], ends[row] = day_bounds(detail.day, is_gas)
        elif start is None:
            detail = _with_reading_time(detail, of_location, context)
            starts[row], detail = _reading(detail, is_gas, row, context)
        details[row] = None if detail == _NO_DETAIL else detail
    return Values(
        tuple(starts),
        tuple(ends),
        values.quantities,
        values.qualities,
        tuple(details) if any(details) else (),
    )


def _with_reading_time(detail: Detail, of_location: Detail, context: Context) -> Detail:
    """Old versions say once for the whole location when it was read."""
    if of_location == _NO_DETAIL:
        return detail
    if not (detail.read_at or detail.read_on):
        return replace(detail, read_at=of_location.read_at, read_on=of_location.read_on)
    if (detail.read_at, detail.read_on) != (of_location.read_at, of_location.read_on):
        report_reading_time_left_out(context)
    return detail


def report_reading_time_left_out(context: Context) -> None:
    for node in context.node.parent.all("DTM") if context.node and context.node.parent else ():
        if node.value("2005") == "9":
            context.leave_out(node)


def _reading(detail: Detail, is_gas: bool, row: int, context: Context) -> tuple[int | None, Detail]:
    if detail.used_at:
        return time.seconds(detail.used_at), replace(detail, used_at=None)
    if detail.read_at:
        return time.seconds(detail.read_at), replace(detail, counts_when_read=True)
    if detail.read_on:
        message = "The reading has only a date, and counts from the start of that day."
        context.report.warning("date-only", message, context.row_place(row))
        return day_start(detail.read_on, is_gas), replace(detail, counts_when_read=True)
    return None, detail


def across_clock_change(values: Values, context: Context) -> Values:
    """Local times repeat for an hour in autumn; only an unbroken run of intervals tells which is meant."""
    if grid.step_of(values.starts, values.ends):
        return values
    if {*map(type, values.starts), *map(type, values.ends)} <= {int, NoneType}:
        return values
    starts, ends = list(values.starts), list(values.ends)
    for row, (start, end) in enumerate(zip(values.starts, values.ends, strict=True)):
        if isinstance(start, Ambiguous):
            previous = ends[row - 1] if row else None
            if previous not in (start, start + _HOUR):
                message = "This time has no offset, and occurs twice in the night of the clock change."
                context.report.error("ambiguous-time", message, context.row_place(row))
            start = starts[row] = previous
        if isinstance(end, Ambiguous):
            ends[row] = int(end) if start is None or end > start else end + _HOUR
    return replace(values, starts=_plain(starts), ends=_plain(ends))


def _plain(column: list[int | None]) -> tuple[int | None, ...]:
    """Without the marks of how each time was given."""
    return tuple(None if moment is None else int(moment) for moment in column)


def as_stated(values: Values, is_gas: bool) -> Values:
    """Undoes `with_own_times`.

    A reading's instant becomes its time of use, and a day stands for its bounds.
    """
    has_readings = not grid.step_of(values.starts, values.ends) and None in values.ends
    if not has_readings and not any(detail.day for detail in filter(None, values.details)):
        return values
    starts, ends, details = _editable(values)
    for row, (start, end) in enumerate(zip(values.starts, values.ends, strict=True)):
        detail = details[row] or _NO_DETAIL
        if detail.day and (start, end) == day_bounds(detail.day, is_gas):
            starts[row] = ends[row] = None
        elif start is not None and end is None:
            starts[row] = None
            if not detail.counts_when_read:
                details[row] = replace(detail, used_at=time.instant(start))
    return replace(values, starts=tuple(starts), ends=tuple(ends), details=tuple(details))
