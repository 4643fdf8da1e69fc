"""The values of MSCONS and UTILTS D:10A: their layouts, units and local times."""

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.edifact.times import Ambiguous, MonthStart
from gateway.formats.series import recast
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.syntax import Context
from gateway.model import time, units
from gateway.model.base import Period
from gateway.model.series import Detail, Series, Values


class WireValues(Values, frozen=True):
    units: tuple[str | None, ...] = ()
    positions: tuple[int | None, ...] = ()


class WireSeries(Series, frozen=True):
    values: WireValues = WireValues()
    product_list: str | None = None
    start: int | None = None  # of the whole location
    end: int | None = None
    step_minutes: int | None = None  # the LG layout: one start, and no time on the values
    read_at: int | None = None
    use_case: str | None = None


def _read_series(wire: WireSeries, context: Context) -> Series:
    if len(wire.product_list or "") > 3:
        raise Fault(
            "too-many-parts", f"The colon in the OBIS code {wire.product}:{wire.product_list} is not released"
        )
    stated = set(wire.values.units) - {None}
    if len(stated) > 1:
        raise Fault(
            "mixed-units", f"The values of one position come in {' and '.join(sorted(map(str, stated)))}"
        )
    unit = stated.pop() if stated else None
    implied = units.obis_meaning(wire.product)
    if unit and None in wire.values.units and unit != implied.unit:
        raise Fault("mixed-units", f"Only some values of the position state the unit {unit}")
    values = _timed(recast(wire.values, Values), wire, context)
    kind = context.settings.get("use_cases", {}).get(wire.use_case, {}).get("kind")
    if values and None not in values.starts and not any(values.ends):
        kind = "reading"
    elif kind == "reading" or implied.kind == "other":
        kind = "other"
    period = None
    if wire.start is not None and wire.end is not None:
        period = Period(time.instant(wire.start), time.instant(wire.end))
    product_list = wire.product_list if wire.product_list not in (None, "SRW", "SWR") else None
    labels = wire.labels | ({"productList": product_list} if product_list else {})
    return recast(
        wire, Series, values=values, unit=unit, kind=str(kind or "profile"), period=period, labels=labels
    )


def _timed(values: Values, wire: WireSeries, context: Context) -> Values:
    if wire.step_minutes and wire.start is not None and not any(values.starts):
        if not 0 < wire.step_minutes <= 1440:
            raise Fault("resolution", f"A step of {wire.step_minutes} minutes is not plausible")
        bounds = tuple(wire.start + row * wire.step_minutes * 60 for row in range(len(values) + 1))
        return replace(values, starts=bounds[:-1], ends=bounds[1:])
    if None in values.starts or None in values.ends:
        values = _readings(values, wire, context)
    if not _plain_times(values):
        values = _across_clock_change(values, context)
    return values


def _plain_times(values: Values) -> bool:
    return Ambiguous not in set(map(type, values.ends)) and not isinstance(
        next(iter(values.starts), 0), Ambiguous
    )


def _readings(values: Values, wire: WireSeries, context: Context) -> Values:
    """Values without an interval: readings have an instant, and monthly maxima only their month."""
    starts, details = list(values.starts), list(values.details or [None] * len(values))
    for row, (start, end) in enumerate(zip(values.starts, values.ends, strict=True)):
        detail = details[row] or Detail()
        if isinstance(start, MonthStart) and end is None:
            month = f"{time.instant(start).astimezone(time.BERLIN):%Y-%m}"
            starts[row], detail = None, replace(detail, month=month)
        elif (start is None) != (end is None):
            lacking = "DTM+163" if start is None else "DTM+164"
            context.report.error(
                "missing", f"The value has only one bound: {lacking} is missing.", context.row_place(row)
            )
        elif start is None:
            moment = detail.used_at or detail.read_at
            starts[row] = time.seconds(moment) if moment else wire.read_at
            detail = replace(detail, used_at=None)
        details[row] = detail if detail != Detail() else None
    return replace(values, starts=tuple(starts), details=tuple(details) if any(details) else ())


def _across_clock_change(values: Values, context: Context) -> Values:
    """Local times repeat for an hour in autumn; only an unbroken run of intervals tells which is meant."""
    starts, ends = list(values.starts), list(values.ends)
    for row, (start, end) in enumerate(zip(values.starts, values.ends, strict=True)):
        if isinstance(start, Ambiguous):
            previous = ends[row - 1] if row else None
            if previous not in (start, start + 3600):
                message = "This time has no offset, and occurs twice in the night of the clock change."
                context.report.error("ambiguous-time", message, context.row_place(row))
            start = starts[row] = previous
        if isinstance(end, Ambiguous):
            ends[row] = int(end) if start is None or end > start else end + 3600
    return replace(values, starts=tuple(starts), ends=tuple(ends))


def _write_series(series: Series, context: Context) -> WireSeries:
    values = series.values
    product = series.product or ""
    product_list = series.labels.get("productList", "SRW" if units.is_obis(product) else "Z08")
    labels = {name: value for name, value in series.labels.items() if name != "productList"}
    if series.kind == "reading":
        rows = zip(values.starts, values.details or [None] * len(values), strict=True)
        details = tuple(
            replace(detail or Detail(), used_at=time.instant(start or 0)) for start, detail in rows
        )
        values = replace(values, starts=values.ends, details=details)
    stated = (series.unit,) * len(values) if series.unit != units.obis_meaning(product).unit else ()
    start, end = (
        map(time.seconds, (series.period.start, series.period.end)) if series.period else (None, None)
    )
    wire = recast(values, WireValues, units=stated)
    return recast(
        series, WireSeries, values=wire, product_list=product_list, start=start, end=end, labels=labels
    )


def _read_bare_series(wire: WireSeries, context: Context) -> Series:
    return replace(_read_series(wire, context), kind="profile")


def _write_bare_series(series: Series, context: Context) -> WireSeries:
    shared.require_flow(series, "UTILTS D:10A")
    shared.require_intervals(series, "UTILTS D:10A")
    if series.direction or series.product:
        context.report.warning(
            "left-out", "UTILTS D:10A says neither direction nor product; they were left out."
        )
    count = len(series.values)
    values = recast(
        series.values, WireValues, units=(series.unit,) * count, positions=tuple(range(1, count + 1))
    )
    return recast(series, WireSeries, values=values)


CODECS = {
    "mscons_series": Block(_read_series, _write_series, WireSeries),
    "utilts_series": Block(_read_bare_series, _write_bare_series, WireSeries),
}
