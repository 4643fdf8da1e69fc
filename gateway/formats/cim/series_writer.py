"""A series as a TimeSeries. One that was read from this kind of document gets its own Periods back."""

import re
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.cim import declared, layout, periods, points, readings, structure
from gateway.formats.cim.points import FIRST, OTHER, READINGS, Column
from gateway.formats.cim.shapes import (
    FULL_ID,
    UNKNOWN_FLOW,
    Points,
    SeriesSettings,
    WirePeriod,
    WireSeries,
    usual_aggregation,
    usual_product,
)
from gateway.formats.market import CODES
from gateway.formats.series import recast
from gateway.mapping import rest
from gateway.mapping.codecs import fitted
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node
from gateway.model import units
from gateway.model.series import Detail, Series, Values

_NEAREST_UNIT = {"KVARH": "MVARH", "WH": "KWH", "GW": "MW"}
_CODED_UNITS = {*units.UNITS, "M3"}
_OF_PERIOD = re.compile(r"Period\[([0-9]+)\]/(.+)")


class Bundle(Series, frozen=True):
    """The series that one TimeSeries became."""

    parts: tuple[Series, ...] = ()


def converts_all(context: Context) -> bool:
    """A user's mapping is named for the sake of its defaults and spellings, unless it says `as_sent`."""
    mapping = context.mapping
    if mapping is None or mapping.rank == 0 or mapping.as_sent:
        return False
    return not context.settings.of(SeriesSettings).only_as_sent


def is_own(series: Series, context: Context) -> bool:
    if converts_all(context):
        return False
    return series.form.get("mapping") == context.mapping_name and series.form.get("kind") == series.kind


def bundled(all_series: Sequence[Series], context: Context) -> tuple[Series, ...]:
    groups: list[list[Series]] = []
    for series in all_series:
        if groups and is_own(series, context) and _continues(groups[-1][-1], series):
            groups[-1].append(series)
        else:
            groups.append([series])
    return tuple(
        group[0] if len(group) == 1 else recast(group[0], Bundle, parts=tuple(group)) for group in groups
    )


def lacks_a_side(series: Series) -> bool:
    """Whether an account lacks one of its two sides. Writing 0 for that side would state wrong values."""
    parts = series.parts if isinstance(series, Bundle) else (series,)
    columns = {part.form.get("column") for part in parts}
    return "part" in series.form and "idle" not in series.form and not columns >= {FIRST, OTHER}


def _continues(last: Series, series: Series) -> bool:
    same = all(last.form.get(key) == series.form.get(key) for key in ("mapping", "id", "periods"))
    is_later = int(series.form.get("part", 0)) > int(last.form.get("part", 0)) > 0
    return same and is_later and (last.location, last.area) == (series.location, series.area)


def write(series: Series, context: Context) -> WireSeries:
    if is_own(series, context):
        return _restored(series.parts if isinstance(series, Bundle) else (series,), context)
    return _made(series, context)


def _made(series: Series, context: Context) -> WireSeries:
    """Builds the TimeSeries for a series that came from another format or kind of document."""
    settings = context.settings.of(SeriesSettings)
    shared.require_flow(series, "This CIM document")
    direction = shared.flow_of(series.direction)
    if direction != series.direction:
        message = f"CIM has no word for {series.direction}; it was written as {direction}."
        context.report.note("approximated", message)
    series = shared.in_unit(series, _NEAREST_UNIT.get(series.unit or "", series.unit or ""), context)
    if series.unit not in _CODED_UNITS and series.unit == units.obis_meaning(series.product).unit:
        series = replace(series, unit=None)  # the OBIS code says it
    labels, attributes = dict(series.labels), layout.without_schemes(series.attributes)
    flow = direction if direction in ("consumption", "generation") else None
    if direction and not flow:
        context.report.warning("left-out", f"CIM has no code for the direction {direction}; it was left out.")
    business = CODES.cim.business_of(flow)
    column = FIRST
    if settings.other_value == "consumption":
        side = flow or {"in": "generation", "out": "consumption"}.get(labels.pop("value", ""))
        if not side:
            raise ValueError(f"an EnergyAccount needs a direction, and series {series.name()} has none")
        column = OTHER if side == "consumption" else FIRST
    if settings.other_value != "consumption" or not flow:  # else it tells which side of a Point counts
        business = _code("businessType", labels, attributes, business)
    is_reading = series.kind == "reading"
    if is_reading:
        labels.pop("touTierName", None)
    aggregation = usual_aggregation(series.kind, series.location)
    return _named(
        series, series.name(), labels, context, business=business, curve="points",
        flow=flow if series.location else None,
        periods=readings.filler(series) if is_reading else _new_periods(series, column, context),
        meter_readings=readings.write([series], context) if is_reading else (),
        cim_product=_code("energyProduct", labels, attributes, usual_product(series.unit)),
        aggregation=_code("objectAggregation", labels, attributes, aggregation),
        attributes=attributes,
        form=_schemes(series, context),
    )  # fmt: skip


def _schemes(series: Series, context: Context) -> dict[str, str]:
    """The coding schemes as sent. A user's mapping decides on all but the unusual, which are attributes."""
    stated = series.attributes if converts_all(context) else series.form
    return {key: text for key, text in stated.items() if key in series.form and key.endswith(layout.SCHEME)}


def _code(name: str, labels: dict[str, str], attributes: dict[str, str], usual: str | None) -> str | None:
    """Takes out a code that the source stated."""
    return labels.pop(name, attributes.pop(name, usual))


def _named(
    series: Series, name: str | None, labels: dict[str, str], context: Context, **fields: Any
) -> WireSeries:
    identifier = name and fitted(name, context.settings.of(SeriesSettings).id_length)
    if context.form and "full id" not in series.form:
        identifier = name  # it is written as it was sent, even if it is too long
    location, group = series.location, series.balancing_group
    return recast(
        series, WireSeries, values=Values(), labels=labels, id=identifier, nature="actual",
        product=series.product or labels.pop("name", None),
        remark=f"{FULL_ID}{name}" if identifier != name else labels.pop("remark", None),
        location_scheme=location and ("A10" if len(location) == 18 else "NDE"),
        group_scheme=group and layout.scheme_of(group), **fields,
    )  # fmt: skip


def _new_periods(series: Series, column: str, context: Context) -> tuple[WirePeriod, ...]:
    shared.require_intervals(series, "CIM")
    settings, values = context.settings.of(SeriesSettings), series.values
    if any(detail and detail != Detail(remarks=detail.remarks) for detail in values.details):
        context.report.note("left-out", "CIM has no place for remarks on single values, such as STS reasons.")
    if settings.missing == "gap" and None in values.quantities:
        context.report.warning(
            "missing-left-out",
            "This document has no missing values; their intervals were left out.",
            count=values.quantities.count(None),
        )
        values = values.take([row for row, quantity in enumerate(values.quantities) if quantity is not None])
    if series.nature == "forecast":
        values = _as_forecast(values, context)
    columns = [Column(column, (), values)]
    if settings.other_value == "consumption":
        columns.append(_idle_side(columns[0], "0 unspecified"))
    return _in_runs(*points.merged(columns, ()), series.resolution)


def _as_forecast(values: Values, context: Context) -> Values:
    """The document's process says so. Where the mapping writes none, the nearest quality must."""
    qualities: Any
    if context.mapping is None or context.mapping.writes_field("process"):
        qualities = tuple("unspecified" if one == "forecast" else one for one in values.qualities)
    else:
        qualities = tuple("missing" if one == "missing" else "forecast" for one in values.qualities)
    return replace(values, qualities=qualities)


def _idle_side(side: Column, stated: str) -> Column:
    quantity, _, quality = stated.partition(" ")
    qualities: Any = (quality,) * len(side.values)
    values = Values(side.values.starts, side.values.ends, (quantity,) * len(qualities), qualities)
    return Column(OTHER if side.name == FIRST else FIRST, (), values)


def _in_runs(starts: Any, ends: Any, table: Points, resolution: str | None) -> tuple[WirePeriod, ...]:
    result = []
    for step, interval, rows in periods.runs(starts, ends, resolution):
        positions = periods.counted(len(range(len(starts))[rows]))
        result.append(WirePeriod(step, interval, points.taken(table, rows, positions)))
    return tuple(result)


def _restored(parts: Sequence[Series], context: Context) -> WireSeries:
    first = next((part for part in parts if part.kind not in ("price", "other")), parts[0])
    form = dict(first.form)
    derived = form.get("derived", "").split()
    labels = {name: text for name, text in first.labels.items() if name not in derived}
    gauges = [part for part in parts if part.form.get("column") == READINGS]
    if gauges:
        labels.pop("touTierName", None)
    attributes, of_periods = {}, dict[int, dict[str, str]]()
    for name, text in layout.without_schemes(first.attributes).items():
        if match := _OF_PERIOD.fullmatch(name):
            of_periods.setdefault(int(match[1]) - 1, {})[match[2]] = text
        else:
            attributes[name] = text
    named = _periods(parts, form, context)
    form["period elements"] = " ".join(name for name, _ in named)
    business = _code("businessType", labels, attributes, form.get("businessType"))
    if context.form and UNKNOWN_FLOW in form:
        attributes.pop("flow", None)
    flow = shared.flow_of(first.direction) if "flow" in form else None
    tells_direction = business in CODES.cim.directions and business in CODES.cim.plain_business
    if tells_direction and "businessType" not in first.labels and len(parts) == 1:
        business = CODES.cim.business_of(flow or first.direction) or business
    price = next((part.unit for part in parts if part.kind == "price" and part.unit), None)
    return _named(
        first, form.get("id", first.id) or None, labels, context, business=business, flow=flow,
        periods=tuple(replace(one, extras=of_periods.get(index, {})) for index, (_, one) in enumerate(named)),
        meter_readings=readings.write(gauges, context),
        cim_product=_code("energyProduct", labels, attributes, form.get("energyProduct")),
        aggregation=_code("objectAggregation", labels, attributes, form.get("objectAggregation")),
        curve=form.get("curve", None if context.form else "points"),
        unit=first.unit if first.kind != "price" and "unit" in form else form.get("unit"),
        currency=price.partition("/")[0] if price and "currency" in form else form.get("currency"),
        price_unit=form.get("price_unit"), energy_price_unit=form.get("energy_price_unit"),
        attributes=attributes, form=form,
    )  # fmt: skip


def _periods(parts: Sequence[Series], form: dict[str, str], context: Context) -> list[tuple[str, WirePeriod]]:
    """Each Period with the name of its element: as declared, unless the values no longer fit that."""
    stated = declared.of(form)
    lanes: dict[int, list[Series]] = {}
    for part in parts:
        if part.values and part.form.get("column") != READINGS:
            lanes.setdefault(int(part.form.get("lane", 0)), []).append(part)
    found: dict[int, WirePeriod] = {}
    further = []
    for lane, members in lanes.items():
        starts, ends, table = _table(members)
        own = {index: one for index, one in enumerate(stated) if one.lane == lane}
        restored = declared.filled(own, form.get("curve"), (starts, ends, table), context)
        if restored is None:
            shared.require_intervals(members[0], "CIM")
            name = next((one.name for one in own.values()), "Period")
            further += [(name, period) for period in _in_runs(starts, ends, table, members[0].resolution)]
        found |= restored or {}
    if not lanes:  # beside readings, or without any Point
        for index, one in enumerate(stated):
            positions = periods.from_ranges(one.positions, periods.MOST_POSITIONS)
            qualities: Any = (form.get("idle"),) * len(positions)
            found[index] = WirePeriod(one.resolution, one.interval, Points(positions, (), qualities))
    return declared.rejoined([(stated[index], found[index]) for index in sorted(found)]) + further


def _table(members: Sequence[Series]) -> tuple[Any, Any, Points]:
    columns = []
    for series in members:
        names = series.form.get("described", "").split()
        described = tuple((name, series.labels.get(rest.without_indexes(name), "")) for name in names)
        name = series.form.get("column", FIRST)
        if not rest.is_path(name):
            raise ValueError(f"the form of series {series.name()} names no element for its values")
        columns.append(Column(name, described, points.as_stated(series)))
    form = members[0].form
    if "idle" in form and columns[0].name in (FIRST, OTHER):
        columns.append(_idle_side(columns[0], form["idle"]))
    return points.merged(columns, form.get("point", "").split())


def arrange(wire: WireSeries, node: Node, context: Context) -> None:
    """Gives the series and its periods their names, and their elements their order."""
    names = wire.form.get("period elements", "").split()
    for period, name in zip(node.all(structure.PERIODS), chain(names, repeat("Period")), strict=False):
        period.add("#name", name)
    order = wire.form.get("layout", "") if context.form else context.settings.of(SeriesSettings).order
    if context.form or wire.labels or wire.attributes or wire.form:
        layout.arrange(node, order, wire.form)
    if node.name == structure.SERIES and node.parent:
        root, path = node.parent, wire.form.get("element", "")
        del root.children[structure.SERIES]
        wrapper, _, node.name = path.rpartition("/")
        if not (rest.is_path(path) and structure.is_name(node.name)):
            wrapper, node.name = "", "TimeSeries"
        node.parent = rest.reach(root, wrapper) if wrapper else root
        node.parent.children[node.name] = [*node.parent.all(node.name), node]
