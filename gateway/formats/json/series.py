"""Logic over several fields of the time-series JSON: positions, the two marks of quality, and ids."""

from functools import cache
from typing import Any, Literal

from msgspec import field
from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.series import recast
from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model import identifiers, time, units
from gateway.model.base import Period
from gateway.model.findings import Leftover
from gateway.model.grid import grid
from gateway.model.series import Detail, Direction, Quality, Series, SeriesMessage, Values

PLACES = 6
State = Literal["confirmed", "estimated", "preliminary", "corrected"]
_FINAL = (None, "measured", "validated")
# In a forecast, these say no more than that the value is there.
_PLAIN_QUALITIES = frozenset({"unspecified", "measured", "validated", "calculated", "sum", "estimated"})
_MEASURED = frozenset({"measured", "validated", "delivered"})
_MEAN_LENGTHS = {"P1D": 86_400, "P7D": 604_800, "P1M": 2_629_746, "P1Y": 31_556_952}  # in seconds
_NEAREST_UNITS = {"GWH": "MWH", "WH": "KWH", "W": "KW", "GW": "MW"}
_METADATA = "metadata."  # starts the name of an attribute that is a member of `metadata`
_REMARKS = ("meteringMethod", "profileType", "businessProcess")  # members that tell no series apart


class WireValues(Values, frozen=True):
    positions: tuple[int | None, ...] = ()
    states: tuple[State | None, ...] = ()
    units: tuple[str | None, ...] = ()
    products: tuple[str | None, ...] = ()


class WireSeries(Series, frozen=True):
    values: WireValues = WireValues()
    direction: Literal[Direction, "calculated"] | None = None  # type: ignore[assignment]
    metering_point: str | None = None
    metadata_product: str | None = None
    is_exact: bool | None = None  # it has more decimals than the API allows, on purpose
    is_unlocated: bool | None = None  # its source named no location
    is_reading: bool | None = None  # although its OBIS code is not that of a register
    metadata: dict[str, str] = field(default_factory=dict)  # the members that no other rule reads


def _read_series(wire: WireSeries, context: Context) -> Series:
    labels, form = dict(wire.labels), dict(wire.form)
    attributes = wire.attributes | {_METADATA + name: text for name, text in wire.metadata.items()}
    attributes |= {_METADATA + name: labels.pop(name) for name in _REMARKS if name in labels}
    if wire.direction == "calculated":
        attributes["measurementType"] = "CALCULATED"
    meter_location = _read_meter_location(wire, attributes, form)
    location = wire.location or meter_location
    if not (location or _says_where(wire) or wire.is_unlocated):
        context.report.breach("missing", "The series names no marketLocationId.", context.place())
    for row in () if wire.is_exact else shared.longer_than(wire.values.quantities, PLACES):
        place = context.row_place(row)
        context.report.breach(
            "too-many-decimals",
            "Must have maximum 6 decimal places.",
            replace(place, path=f"{place.path}/quantity"),
        )
    values = _with_states(_placed(wire, context), wire.values.states)
    _read_positions(wire, values, form, context)
    return recast(
        wire,
        Series,
        values=values,
        location=location,
        meter_location=None if meter_location == location else meter_location,
        product=_read_product(wire, form, context),
        direction=None if wire.direction == "calculated" else wire.direction,
        nature=shared.nature_by_quality(values) if wire.nature == "actual" else wire.nature,
        labels=labels,
        attributes=attributes,
        form=form,
        kind="sum" if wire.balancing_group else "profile",
    )


def _says_where(series: Series) -> bool:
    """Sums and the series of ENTSO-E belong to no location, but to a group or an area."""
    return bool(series.balancing_group or series.area or series.labels.keys() - {"tariffStage", *_REMARKS})


def _read_meter_location(wire: WireSeries, attributes: dict[str, str], form: dict[str, str]) -> str | None:
    """Returns the MeLo, which clients name as meteringPointId, as meterLocationId, or as both."""
    if wire.metering_point and wire.meter_location:
        if wire.metering_point != wire.meter_location:
            attributes["meteringPointId"] = wire.metering_point
    elif wire.metering_point or wire.meter_location:
        form["meter"] = "meteringPointId" if wire.metering_point else "meterLocationId"
    return wire.meter_location or wire.metering_point


def _read_product(wire: WireSeries, form: dict[str, str], context: Context) -> str | None:
    if not wire.metadata_product:
        return wire.product
    if wire.product not in (None, wire.metadata_product):
        message = f"The series has two OBIS codes: {wire.product}, and {wire.metadata_product} in metadata."
        context.report.error("repeated", message, context.place())
    form["obisCode"] = "both" if wire.product else "metadata"
    return wire.metadata_product


def _read_positions(wire: WireSeries, values: Values, form: dict[str, str], context: Context) -> None:
    """Positions count the intervals that are there, or the steps from the start of the period."""
    stated = wire.values.positions
    if not any(stated) and 0 not in stated:
        return
    starts: Any = values.starts
    if None in starts or (stated == _counted(len(stated)) and list(starts) == sorted(starts)):
        return
    ranks = {start: rank for rank, start in enumerate(sorted(starts), 1)}
    wrong = [row for row, position in enumerate(stated) if position not in (None, ranks[starts[row]])]
    if wrong and stated == _steps(values, wire.period, wire.resolution):
        form["positions"] = "steps"
    elif wrong:
        message = "The position does not fit the time of the interval. The time was taken."
        context.report.warning("position", message, context.row_place(wrong[0]), len(wrong))
        positions = " ".join(map(str, stated))
        context.report.leftovers.append(Leftover("position", positions, message=context.report.message))


def _counted(count: int) -> tuple[int, ...]:
    return grid(1, 1, count)


def _steps(values: Values, period: Period | None, resolution: str | None) -> tuple[int, ...] | None:
    """For each value, the number of the step of the period that it starts in."""
    if not (period and resolution):
        return None
    first, length = time.seconds(period.start), time.fixed_length(resolution)
    length = length or _MEAN_LENGTHS.get(resolution)
    return tuple(round(((start or 0) - first) / length) + 1 for start in values.starts) if length else None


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
        weakened = "provisional" if state == "preliminary" else "estimated"
        return weakened, Detail(state=state, stated_quality=quality or "unspecified")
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
    is_long = bool(shared.longer_than(series.values.quantities, PLACES))
    if is_long and (lost := shared.needs_more_than(series.values.quantities, PLACES)):
        report.warning(
            "too-many-decimals", "The API allows 6 decimals; more were written, exactly.", count=len(lost)
        )
    if not (series.location or series.balancing_group):
        report.warning("no-location", "The API asks for a marketLocationId, and the series has none.")
    start, end = series.values.span() or (0, 0)
    period = series.period
    if not period or time.seconds(period.start) > start or time.seconds(period.end) < end:
        period = Period(time.instant(start), time.instant(end))
    series = _with_nature_marked(series, context)
    attributes, labels, metadata = {}, dict(series.labels), {}
    for key, text in series.attributes.items():
        member = key.removeprefix(_METADATA)
        if member == key:
            attributes[key] = text
        elif member in _REMARKS:
            labels[member] = text
        else:
            metadata[member] = text
    is_calculated = attributes.pop("measurementType", None) == "CALCULATED"
    meter_location, metering_point = _meter_members(series, attributes, labels)
    product_place = series.form.get("obisCode")
    steps = (
        _steps(series.values, period, series.resolution) if series.form.get("positions") == "steps" else None
    )
    return recast(
        series,
        WireSeries,
        values=_wire_values(series.values, steps or _counted(len(series.values))),
        id=name,
        period=period,
        direction="calculated" if is_calculated else series.direction,
        meter_location=meter_location,
        metering_point=metering_point,
        product=None if product_place == "metadata" else series.product,
        metadata_product=series.product if product_place else None,
        labels=labels,
        attributes=attributes,
        metadata=metadata,
        is_exact=True if is_long else None,
        is_unlocated=None if series.location or meter_location or _says_where(series) else True,
    )


def _meter_members(
    series: Series, attributes: dict[str, str], labels: dict[str, str]
) -> tuple[str | None, str | None]:
    """meterLocationId and meteringPointId. Release 0.1.0 kept the second as a label."""
    meter_location = series.meter_location
    if not meter_location and identifiers.location_kind(series.location or "") == "melo":
        meter_location = series.location
    metering_point = attributes.pop("meteringPointId", labels.pop("meteringPointId", meter_location))
    only = series.form.get("meter")
    if only == "meteringPointId":
        return None, metering_point or series.location
    if only == "meterLocationId":
        return meter_location or series.location, None
    return meter_location, metering_point


def _with_nature_marked(series: Series, context: Context) -> Series:
    """A forecast says so in each value. Afterwards, only a nature that the values do not show is left."""
    if series.nature == "actual":
        return series
    values = series.values
    if series.nature == "forecast":
        qualities: tuple[Quality, ...] = tuple(
            "forecast" if quality in _PLAIN_QUALITIES else quality for quality in values.qualities
        )
        values = replace(values, qualities=qualities)
        if shared.nature_by_quality(values) == "forecast":
            return replace(series, values=values, nature="actual")
    elif _MEASURED.intersection(values.qualities):
        message = (
            f"The values are of the nature {series.nature}. Only the metadata say so, "
            "and a reader who skips them takes the values for metered ones."
        )
        context.report.warning("nature-in-metadata", message)
    return replace(series, values=values)


def _in_known_unit(series: Series, context: Context) -> Series:
    nearest = _NEAREST_UNITS.get(series.unit or "", series.unit)
    if nearest not in (None, "KWH", "MWH", "KW", "MW"):
        context.report.warning("unit", f"The API has no unit {nearest}; it was written all the same.")
    return shared.in_unit(series, nearest, context) if nearest else series


def _wire_values(values: Values, positions: tuple[int, ...]) -> WireValues:
    qualities, details = values.qualities, values.details
    states: tuple[Any, ...] = ()
    if "provisional" in values.distinct_qualities() or (
        details and any(detail and detail.state for detail in details)
    ):
        rows = list(zip(qualities, details or [None] * len(values), strict=True))
        marks = {row: _marks(*row) for row in set(rows)}
        qualities, states, details = zip(*map(marks.__getitem__, rows), strict=True)
    return recast(
        values, WireValues, qualities=qualities, details=details, states=states, positions=positions
    )


def _marks(quality: str, detail: Detail | None) -> tuple[str, str | None, Detail | None]:
    state = detail.state if detail else None
    rest = detail and replace(detail, state=None, stated_quality=None)
    if detail and detail.stated_quality and quality != "missing":
        quality = detail.stated_quality
    elif quality == "provisional":
        quality, state = "measured" if state == "preliminary" else "estimated", "preliminary"
    return quality, state, rest if rest != Detail() else None


def _read_readings(wire: WireSeries, context: Context) -> list[Series]:
    """Each value names its own register and unit."""
    values, groups = recast(wire.values, Values), dict[tuple[Any, Any], list[int]]()
    for row, key in enumerate(zip(wire.values.products, wire.values.units, strict=True)):
        groups.setdefault(key, []).append(row)
    for product, _ in groups:
        if not (_may_be_register(product) or wire.is_reading):
            message = (
                f"{product} is not a register, but its values have only a timestamp; they count as readings."
            )
            context.report.breach("no-time", message, context.place())
    series = []
    for (product, unit), rows in groups.items():
        own = values.take(rows)
        series.append(
            recast(
                wire,
                Series,
                kind="reading",
                product=product,
                unit=unit,
                values=own,
                nature=shared.nature_by_quality(own),
            )
        )
    return series


def _may_be_register(product: str | None) -> bool:
    return units.obis_meaning(product).kind in (None, "reading")


def _write_readings(series: Series, context: Context) -> WireSeries:
    wire = _as_readings(series, context)
    return wire if all(map(_may_be_register, set(wire.values.products))) else replace(wire, is_reading=True)


def _as_readings(series: Series, context: Context) -> WireSeries:
    if isinstance(series, WireSeries):  # the registers of one meter, already joined
        return series
    series, count = _in_known_unit(series, context), len(series.values)
    if series.nature == "forecast":
        series = _with_nature_marked(series, context)
    if not series.product and (product := units.obis_for("reading", series.direction)):
        context.report.note("product-derived", f"The OBIS code {product} was derived from the direction.")
        series = replace(series, product=product)
    values = recast(
        series.values, WireValues, units=(series.unit,) * count, products=(series.product,) * count
    )
    return recast(series, WireSeries, values=values)


def _join_registers(message: SeriesMessage, context: Context) -> SeriesMessage:
    """One body holds all registers of a meter, in the order of their times."""

    def meter(series: WireSeries) -> WireSeries:
        return replace(series, values=WireValues(), product=None, unit=None, direction=None)

    bodies: list[list[WireSeries]] = []
    for register in (_as_readings(one, context) for one in message.series):
        body = bodies[-1] if bodies else []
        if (
            body
            and meter(body[0]) == meter(register)
            and all(one.product != register.product for one in body)
        ):
            body.append(register)
        else:
            bodies.append([register])
    joined = []
    for body in bodies:
        common, parts = meter(body[0]), [register.values for register in body]
        columns: dict[str, list[Any]] = {
            name: [entry for part in parts for entry in getattr(part, name) or (None,) * len(part)]
            for name in ("starts", "ends", "quantities", "qualities", "details", "units", "products")
        }
        order = sorted(range(len(columns["starts"])), key=lambda row: columns["starts"][row] or 0)
        ordered = {name: tuple(column[row] for row in order) for name, column in columns.items()}
        joined.append(replace(common, values=WireValues(**ordered)))
    return replace(message, series=tuple(joined))


CODECS = {
    "json_series": Block(
        _read_series, _write_series, WireSeries, about="A series of the time-series API, with its metadata."
    ),
    "json_readings": Block(
        _read_readings, _write_readings, WireSeries, about="Readings that each name their register and unit."
    ),
    "json_registers": Block(encode=_join_registers, about="Writes the registers of a meter as one body."),
}
