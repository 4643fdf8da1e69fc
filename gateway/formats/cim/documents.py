"""CIM logic over several fields: what a TimeSeries means, and which codes say so."""

from datetime import datetime
from decimal import Decimal
from itertools import chain, pairwise
from typing import Any, Literal

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.cim.periods import Points, WirePeriod, intervals, periods_of
from gateway.formats.series import recast
from gateway.mapping.codecs import Block, Fault, fitted
from gateway.mapping.syntax import Context
from gateway.model import identifiers, numbers, time, units
from gateway.model.base import Party, Period, Record
from gateway.model.findings import quoted
from gateway.model.series import Direction, Series, SeriesMessage, Values

_PRODUCTS = {"KWH": "8716867000030", "KW": "8716867000016", "KVARH": "8716867000047", "KVAR": "8716867000023"}
_NEAREST_UNIT = {"KVARH": "MVARH", "WH": "KWH", "GW": "MW"}
_FULL_ID = "Full id: "
_BUSINESS: dict[str | None, Direction] = {
    "A04": "consumption",
    "A01": "generation",
    "A93": "generation",
    "A94": "generation",
}


class Reading(Record, frozen=True):
    at: datetime
    value: Decimal | None = None


class WireSeries(Series, frozen=True):
    periods: tuple[WirePeriod, ...] = ()
    loose_points: Points | None = None  # in a Period that states neither start nor resolution
    curve: Literal["points", "blocks"] = "points"
    business: str | None = None
    flow: Direction | None = None
    cim_product: str | None = None
    aggregation: str | None = None
    location_scheme: str | None = None
    group_scheme: str | None = None
    currency: str | None = None
    price_unit: str | None = None
    remark: str | None = None
    meter_readings: tuple[Reading, ...] = ()
    document_type: str | None = None
    process: str | None = None


class WireMessage(SeriesMessage, frozen=True):
    period: Period | None = None
    area: str | None = None
    final: bool = True


def _read_series(wire: WireSeries, context: Context) -> list[Series]:
    base = _described(wire, context)
    if wire.meter_readings:
        starts = tuple(time.seconds(reading.at) for reading in wire.meter_readings)
        quantities = tuple(
            None if one.value is None else numbers.plain(one.value) for one in wire.meter_readings
        )
        nothing: tuple[Any, ...] = (None,) * len(starts)
        return [replace(base, kind="reading", values=Values(starts, nothing, quantities, nothing))]
    context.rows = None  # rows of several Periods are joined, so a row number names no Point
    periods = [_loose_period(wire.loose_points, context)] if wire.loose_points else wire.periods
    forecast = wire.process in context.settings.get("forecast_processes", ())
    placed = [(period, *intervals(period, wire.curve == "blocks", context)) for period in periods]
    result = []
    for group in _without_overlap(placed):
        first, other = (
            _values(group, *names, forecast)
            for names in (("quantities", "qualities"), ("others", "other_qualities"))
        )
        result += _sides(base, wire, first, other, context)
    return result


def _described(wire: WireSeries, context: Context) -> Series:
    settings, labels = context.settings, dict(wire.labels)
    direction = wire.flow or _BUSINESS.get(wire.business)
    if "outBiddingZone" in labels or "inBiddingZone" in labels:
        direction = "consumption" if "outBiddingZone" in labels else "generation"
    elif wire.flow and shared.flow_of(_BUSINESS.get(wire.business)) not in (None, wire.flow):
        raise Fault("direction-conflict", f"businessType {wire.business} contradicts the point's {wire.flow}")
    if wire.cim_product in (_PRODUCTS["KVARH"], _PRODUCTS["KVAR"]) and units.energy_unit(wire.unit) == "KWH":
        raise Fault("unit", f"The product {wire.cim_product} is reactive, but the unit {wire.unit} is active")
    if wire.business and wire.business not in ("A01", "A04", "A14", "A13"):
        labels["businessType"] = wire.business
    kinds = settings.get("kinds", {})
    kind = (
        kinds.get(f"{wire.document_type} {wire.process}")
        or kinds.get(wire.document_type)
        or settings.get("kind", "profile")
    )
    product = wire.product if wire.product and units.is_obis(wire.product) else None
    if wire.product and not product:
        labels["name"] = wire.product
    remark = wire.remark or ""
    if remark and not remark.startswith(_FULL_ID):
        labels["remark"] = remark
    return recast(
        wire, Series, direction=direction, product=product, labels=labels,
        id=remark.removeprefix(_FULL_ID) if remark.startswith(_FULL_ID) else wire.id,
        kind="sum" if kind == "profile" and wire.aggregation == "A03" and wire.balancing_group else str(kind),
        unit=wire.unit or (wire.loose_points and (context.options.unit or "KWH")) or None,
    )  # fmt: skip


def _loose_period(points: Points, context: Context) -> WirePeriod:
    start, resolution = context.options.start, context.options.resolution
    if not (start and resolution):
        lacking = " and ".join(
            name for name, given in (("--start", start), ("--resolution", resolution)) if not given
        )
        raise Fault("missing", f"This TimeSeries does not say when its points are: it needs {lacking}")
    end = time.advance(time.seconds(start), resolution, max(points.positions))
    return WirePeriod(resolution, Period(start, time.instant(end)), points)


def _without_overlap(placed: list[Any]) -> list[list[Any]]:
    """Periods of several resolutions may cover the same hours; those are series of their own."""
    placed = sorted(placed, key=lambda entry: entry[0].interval.start)
    if all(earlier[0].interval.end <= later[0].interval.start for earlier, later in pairwise(placed)):
        return [placed]
    resolutions = dict.fromkeys(entry[0].resolution for entry in placed)
    return [[entry for entry in placed if entry[0].resolution == resolution] for resolution in resolutions]


def _values(placed: list[Any], quantity: str, quality: str, forecast: bool) -> Values:
    def column(name: str) -> tuple[Any, ...]:
        columns = ((getattr(period.points, name), rows) for period, _, _, rows in placed)
        return tuple(
            chain.from_iterable(own if rows is None else map(own.__getitem__, rows) for own, rows in columns)
        )

    starts, ends = (tuple(chain.from_iterable(entry[index] for entry in placed)) for index in (1, 2))
    quantities = column(quantity)
    qualities: Any = tuple(text and "forecast" for text in quantities) if forecast else column(quality)
    return Values(starts, ends, quantities, qualities)


def _sides(base: Series, wire: WireSeries, first: Values, other: Values, context: Context) -> list[Series]:
    """A point may hold two values, and then each makes a series."""
    meaning = context.settings.get("other_value")
    sides = [replace(base, values=first)]
    if meaning == "price" and any(other.quantities):
        per = wire.price_unit if wire.price_unit != wire.currency else None
        price = replace(
            base,
            values=other,
            kind="price",
            unit="/".join(filter(None, (wire.currency, per))) or None,
            direction=None,
        )
        sides = [*sides, price] if any(first.quantities) else [price]
    elif meaning == "consumption":
        sides = [
            replace(base, values=first, direction="generation"),
            replace(base, values=other, direction="consumption"),
        ]
        flowing = [side for side in sides if any(text and Decimal(text) for text in side.values.quantities)]
        stated = [side for side in sides if side.direction == base.direction]
        sides = stated if stated and flowing in ([], stated) else sides
    elif meaning and any(other.quantities):
        sides.append(replace(base, values=other, labels=base.labels | {"value": str(meaning)}))
    if len(sides) > 1:
        sides[1] = replace(sides[1], id=f"{base.id}-{meaning}")
    return sides


def _write_series(series: Series, context: Context) -> WireSeries:
    shared.require_flow(series, "This CIM document")
    name, direction = series.name(), shared.flow_of(series.direction)
    if direction != series.direction:
        context.report.note(
            "approximated", f"CIM has no word for {series.direction}; it was written as {direction}."
        )
    series = shared.in_unit(series, _NEAREST_UNIT.get(series.unit or "", series.unit or ""), context)
    labels = dict(series.labels)
    flow = direction if direction in ("consumption", "generation") else None
    if direction and not flow:
        context.report.warning("left-out", f"CIM has no code for the direction {direction}; it was left out.")
    business = {"consumption": "A04", "generation": "A01"}.get(flow or "")
    if context.settings.get("other_value") != "consumption":  # there it tells which side of a Point counts
        business = labels.pop("businessType", business)
    is_melo = identifiers.location_kind(series.location or "") == "melo"
    identifier = fitted(name, int(context.settings.get("id_length", 60)))
    is_reading, group = series.kind == "reading", series.balancing_group
    return recast(
        series, WireSeries, values=Values(), labels=labels, id=identifier, business=business,
        flow=flow if series.location else None,
        product=series.product or labels.pop("name", None),
        remark=_FULL_ID + name if identifier != name else labels.pop("remark", None),
        periods=_reading_period(series) if is_reading else _periods(series, flow, context),
        meter_readings=_readings(series.values, context) if is_reading else (),
        cim_product=_PRODUCTS.get(units.UNITS.get(series.unit or "", ("",))[0]),
        aggregation="A03" if series.kind == "sum" else series.location and ("A02" if is_melo else "A05"),
        location_scheme=series.location and ("A10" if len(series.location) == 18 else "NDE"),
        group_scheme=group and ("A01" if identifiers.party_scheme(group) == "eic" else "NDE"),
    )  # fmt: skip


def _periods(series: Series, flow: str | None, context: Context) -> tuple[WirePeriod, ...]:
    shared.require_intervals(series, "CIM")
    values = series.values
    if any(values.details):
        context.report.note("left-out", "CIM has no place for remarks on single values, such as STS reasons.")
    if None in values.quantities and context.settings.get("missing") == "gap":
        context.report.warning(
            "missing-left-out",
            "This document has no missing values; their intervals were left out.",
            count=values.quantities.count(None),
        )
        values = values.take([row for row, quantity in enumerate(values.quantities) if quantity is not None])
    if context.settings.get("other_value") == "consumption" and not flow:
        raise ValueError(f"an EnergyAccount needs a direction, and series {series.name()} has none")
    result = []
    for resolution, interval, rows in periods_of(values, series.resolution):
        quantities = values.quantities[rows]
        qualities: Any = values.qualities[rows] if set(values.qualities) != {"unspecified"} else ()
        points = Points(tuple(range(1, len(quantities) + 1)), quantities, qualities)
        if context.settings.get("other_value") == "consumption":
            zeros = ("0",) * len(quantities)
            points = (
                Points(points.positions, zeros, (), quantities, qualities)
                if flow == "consumption"
                else replace(points, others=zeros)
            )
        result.append(WirePeriod(resolution, interval, points))
    return tuple(result)


def _reading_period(series: Series) -> tuple[WirePeriod, ...]:
    """The schema wants a Period with a Point even beside readings: one minute, marked as not available."""
    start = (series.values.span() or (0, 0))[0] // 60 * 60
    return (
        WirePeriod(
            "PT1M", Period(time.instant(start), time.instant(start + 60)), Points((1,), (None,), ("missing",))
        ),
    )


def _readings(values: Values, context: Context) -> tuple[Reading, ...]:
    if any(values.details) or set(values.qualities) - {"measured", "unspecified", "missing"}:
        context.report.warning("left-out", "A CIM reading has no quality or remarks; they were left out.")
    else:
        context.report.note("left-out", "A CIM reading has no quality; it was left out.")
    rows = zip(values.starts, values.quantities, strict=True)
    return tuple(Reading(time.instant(start or 0), Decimal(text) if text else None) for start, text in rows)


def _write_message(message: SeriesMessage, context: Context) -> WireMessage:
    spans = [span for series in message.series if (span := series.values.span())]
    if not spans:
        raise ValueError("CIM needs at least one value with a time")
    start, end = min(spans)[0] // 60 * 60, -(-max(end for _, end in spans) // 60) * 60
    areas = (
        series.area or series.labels.get("inDomain") or series.labels.get("outDomain")
        for series in message.series
    )
    final = not any("provisional" in series.values.qualities for series in message.series)
    period = Period(time.instant(start), time.instant(max(end, start + 60)))
    return recast(
        message, WireMessage, period=period, area=next(filter(None, areas), context.options.area), final=final
    )


def _read_party(party: Party, context: Context) -> Party:
    """NDE stands for any German code; its form tells which."""
    return (
        replace(party, scheme=identifiers.party_scheme(party.id) or "bdew")
        if party.scheme == "bdew"
        else party
    )


def _write_party(party: Party, context: Context) -> Party:
    if len(party.id) > 16:
        raise ValueError(f"a CIM party id has 16 characters at most, and {quoted(party.id)} has more")
    scheme = party.scheme or identifiers.party_scheme(party.id)
    return replace(party, scheme="bdew" if scheme in (None, "dvgw") else scheme)


CODECS = {
    "cim_message": Block(lambda wire, _: recast(wire, SeriesMessage), _write_message, WireMessage),
    "cim_series": Block(_read_series, _write_series, WireSeries),
    "cim_party": Block(_read_party, _write_party),
}
