"""Logic over several fields of the time-series JSON: positions, the two marks of quality, and ids."""

from functools import cache
from typing import Any, Literal

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.series import recast
from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model import identifiers, time, units
from gateway.model.base import Period
from gateway.model.series import Detail, Series, Values

PLACES = 6
State = Literal["confirmed", "estimated", "preliminary", "corrected"]
_FINAL = (None, "measured", "validated")


class WireValues(Values, frozen=True):
    positions: tuple[int | None, ...] = ()
    states: tuple[State | None, ...] = ()
    units: tuple[str | None, ...] = ()
    products: tuple[str | None, ...] = ()


class WireSeries(Series, frozen=True):
    values: WireValues = WireValues()
    metering_point: str | None = None


def _read_series(wire: WireSeries, context: Context) -> Series:
    meter_location, labels = wire.meter_location or wire.metering_point, wire.labels
    if wire.metering_point not in (None, meter_location):
        labels = labels | {"meteringPointId": str(wire.metering_point)}
    location = wire.location or meter_location
    if not location:
        context.report.breach("missing", "The series names no marketLocationId.", context.place())
    for row in shared.longer_than(wire.values.quantities, PLACES):
        place = context.row_place(row)
        context.report.breach(
            "too-many-decimals",
            "Must have maximum 6 decimal places.",
            replace(place, path=f"{place.path}/quantity"),
        )
    values = _with_states(_placed(wire, context), wire.values.states)
    meter_location = None if meter_location == location else meter_location
    kind = "sum" if wire.balancing_group else "profile"
    return recast(
        wire,
        Series,
        values=values,
        location=location,
        meter_location=meter_location,
        labels=labels,
        kind=kind,
    )


def _placed(wire: WireSeries, context: Context) -> Values:
    values = recast(wire.values, Values)
    if None not in values.starts:
        return values
    starts = list(values.starts)
    for row, (start, position) in enumerate(zip(values.starts, wire.values.positions, strict=True)):
        if start is None and wire.period and wire.resolution and position and position > 0:
            starts[row] = time.advance(time.seconds(wire.period.start), wire.resolution, position - 1)
        elif start is None:
            message = (
                "The interval has no start, and there is no period, resolution and position to find it by."
            )
            context.report.error("missing", message, context.row_place(row))
    return replace(values, starts=tuple(starts))


@cache
def _merged(quality: Any, state: State | None) -> tuple[Any, Detail | None]:
    """A status that weakens the quality becomes the quality, since other formats have only that one."""
    if state == "preliminary" and quality == "estimated":
        return "provisional", None
    if state in ("preliminary", "estimated") and quality in _FINAL:
        quality = "provisional" if state == "preliminary" else "estimated"
    return quality, Detail(state=state) if state else None


def _with_states(values: Values, states: tuple[State | None, ...]) -> Values:
    if not any(states):
        return values
    qualities, details = zip(*map(_merged, values.qualities, states), strict=True)
    return replace(values, qualities=qualities, details=details if any(details) else ())


def _write_series(series: Series, context: Context) -> WireSeries:
    shared.require_flow(series, "The time-series JSON")
    shared.require_intervals(series, "The time-series JSON")
    report, name = context.report, series.name()
    series = _in_known_unit(series, context)
    if lost := shared.needs_more_than(series.values.quantities, PLACES):
        report.warning(
            "too-many-decimals", "The API allows 6 decimals; more were written, exactly.", count=len(lost)
        )
    if not (series.location or series.balancing_group):
        report.warning("no-location", "The API asks for a marketLocationId, and the series has none.")
    start, end = series.values.span() or (0, 0)
    period = series.period
    if not period or time.seconds(period.start) > start or time.seconds(period.end) < end:
        period = Period(time.instant(start), time.instant(end))
    is_melo = identifiers.location_kind(series.location or "") == "melo"
    meter_location = series.meter_location or (series.location if is_melo else None)
    labels = dict(series.labels)
    metering_point = labels.pop("meteringPointId", meter_location)
    changes = {"meter_location": meter_location, "metering_point": metering_point, "labels": labels}
    return recast(series, WireSeries, values=_wire_values(series.values), id=name, period=period, **changes)


def _in_known_unit(series: Series, context: Context) -> Series:
    nearest = {"GWH": "MWH", "WH": "KWH", "W": "KW", "GW": "MW"}.get(series.unit or "", series.unit)
    if nearest not in (None, "KWH", "MWH", "KW", "MW"):
        context.report.warning("unit", f"The API has no unit {nearest}; it was written all the same.")
    return shared.in_unit(series, nearest, context) if nearest else series


def _wire_values(values: Values) -> WireValues:
    qualities, details = values.qualities, values.details
    states: tuple[Any, ...] = ()
    if "provisional" in qualities or any(detail and detail.state for detail in details):
        rows = list(zip(qualities, details or [None] * len(values), strict=True))
        marks = {row: _marks(*row) for row in set(rows)}
        qualities, states, details = zip(*map(marks.__getitem__, rows), strict=True)
    positions = tuple(range(1, len(values) + 1))
    return recast(
        values, WireValues, qualities=qualities, details=details, states=states, positions=positions
    )


def _marks(quality: str, detail: Detail | None) -> tuple[str, str | None, Detail | None]:
    state = detail.state if detail else None
    rest = detail and replace(detail, state=None)
    if quality == "provisional":
        quality, state = "measured" if state == "preliminary" else "estimated", "preliminary"
    return quality, state, rest if rest != Detail() else None


def _read_readings(wire: WireSeries, context: Context) -> list[Series]:
    """Each value names its own register and unit."""
    values, groups = recast(wire.values, Values), dict[tuple[Any, Any], list[int]]()
    for row, key in enumerate(zip(wire.values.products, wire.values.units, strict=True)):
        groups.setdefault(key, []).append(row)
    for product, _ in groups:
        if units.obis_meaning(product).kind not in (None, "reading"):
            message = (
                f"{product} is not a register, but its values have only a timestamp; they count as readings."
            )
            context.report.breach("no-time", message, context.place())
    return [
        recast(wire, Series, kind="reading", product=product, unit=unit, values=values.take(rows))
        for (product, unit), rows in groups.items()
    ]


def _write_readings(series: Series, context: Context) -> WireSeries:
    series, count = _in_known_unit(series, context), len(series.values)
    if not series.product and (product := units.obis_for("reading", series.direction)):
        context.report.note("product-derived", f"The OBIS code {product} was derived from the direction.")
        series = replace(series, product=product)
    values = recast(
        series.values, WireValues, units=(series.unit,) * count, products=(series.product,) * count
    )
    return recast(series, WireSeries, values=values)


CODECS = {
    "json_series": Block(_read_series, _write_series, WireSeries),
    "json_readings": Block(_read_readings, _write_readings, WireSeries),
}
