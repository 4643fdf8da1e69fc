"""What a TimeSeries means. It becomes one series for each value that its Points state."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.cim import declared, layout, periods, points, readings, schedules, structure
from gateway.formats.cim.declared import Declared
from gateway.formats.cim.periods import Placed
from gateway.formats.cim.points import FIRST, OTHER, Column
from gateway.formats.cim.shapes import (
    FULL_ID,
    PRODUCTS,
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
from gateway.mapping.codecs import Fault
from gateway.mapping.rest import without_indexes
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node
from gateway.model import time, units
from gateway.model.base import Period
from gateway.model.series import Direction, Series

_POWER_UNITS = {"MAW": "MW", "KWT": "KW"}
_SUMS_OF_MONEY = ("Financial_Price", "congestionCost_Price")  # not prices for each unit of energy
_KEPT_IN_FORM = ("curve", "flow", "unit", "currency", "price_unit", "energy_price_unit")


def read(wire: WireSeries, context: Context) -> list[Series]:
    node = context.node or Node("")
    settings = context.settings.of(SeriesSettings)
    context.rows = None  # rows of several Periods are joined, so a row number names no Point
    _refuse_unread_points(wire, node)
    base = _described(wire, node, context)
    stated = (_loose_period(wire.loose_points, context),) if wire.loose_points else wire.periods
    names = [one.name for one in node.all(structure.PERIODS)]
    shares = list(_shares(stated, names if len(names) == len(stated) else ["Period"] * len(stated), settings))
    placed = [periods.place(period, wire.curve, context) for _, period in shares]
    if settings.check_schedule:
        schedules.check_series(wire, placed, context)
    names = [one.name for one, _ in shares]
    lanes = _lanes(placed, names, base)
    base.form["periods"] = declared.as_text(
        one._replace(lane=lane) for (one, _), lane in zip(shares, lanes, strict=True)
    )
    for number, period in enumerate(stated, 1):
        base.attributes.update({f"Period[{number}]/{name}": text for name, text in period.extras.items()})
    result = readings.read(wire, base, placed) if wire.meter_readings else []
    if result and not any(any(period.points.quantities) for period in stated):
        return _numbered(result, wire)
    for lane in range(max(lanes, default=-1) + 1):
        members = [index for index in range(len(placed)) if lanes[index] == lane]
        own = _derived(base, form={"lane": str(lane)}) if lane else base
        if len(set(names)) > 1:
            own = _derived(own, labels={"period": names[members[0]]})
        in_order = sorted((placed[index] for index in members), key=lambda one: one.period.interval.start)
        result += _series_of(own, wire, in_order, node, context)
    return _numbered(result or [base], wire)


def _refuse_unread_points(wire: WireSeries, node: Node) -> None:
    """Refuses Points that no rule has read, because a misspelt name must not pass for a gap."""
    if "Point" in node.children and not wire.loose_points:
        raise Fault("missing", f"{node.name} holds Points outside a Period")
    found = node.all(structure.PERIODS)
    known = {period.name for period in found if period.touched()}
    for period in found:
        if period.name not in known:
            raise Fault("missing", f"{period.name} holds values, but the mapping knows no such element")
    strays = [name for one in wire.periods for name in one.extras if name.endswith("/position")]
    strays += [one.name for period in found for one in period.unused() if "position" in one.children]
    if strays:
        raise Fault("missing", f"The Period holds {strays[0].partition('/')[0]}, where a Point is expected")


def _stated_unit(wire: WireSeries, context: Context) -> str | None:
    if wire.cim_product in (PRODUCTS["KVARH"], PRODUCTS["KVAR"]) and units.energy_unit(wire.unit) == "KWH":
        raise Fault("unit", f"The product {wire.cim_product} is reactive, but the unit {wire.unit} is active")
    if wire.unit:
        return wire.unit
    if wire.loose_points:  # a bare TimeSeries need not name one
        return context.options.unit or "KWH"
    return None


def _described(wire: WireSeries, node: Node, context: Context) -> Series:
    settings, root = context.settings.of(SeriesSettings), structure.root_of(node)
    unit = _stated_unit(wire, context)
    document_type = wire.document_type or root.value("type")
    process = wire.process or root.value("process.processType")
    kind = settings.kind_of(document_type, process)
    if kind == "profile" and wire.aggregation == "A03" and wire.balancing_group:
        kind = "sum"
    form = {"mapping": context.mapping_name, "element": structure.path_of(node), **(context.form or {})}
    form |= {name: text for name in _KEPT_IN_FORM if (text := getattr(wire, name))}
    base = recast(
        wire, Series, direction=_direction(wire), kind=kind,
        nature=settings.nature_of(document_type, process),
        labels=dict(wire.labels), attributes=wire.attributes | layout.record(node, form), form=form,
        unit=unit,
    )  # fmt: skip
    is_public = settings.codes_are_labels and not wire.location
    _file_codes(wire, base, is_public)
    base = _named(base, wire.remark)
    if wire.curve in periods.INSTANT_CURVES:
        base = labelled(replace(base, kind="other"), "curve", str(wire.curve))
    if settings.id_is_label and base.id:
        base = labelled(base, "mRID", base.id)
    return _with_surroundings(base, node, root) if is_public else base


def _file_codes(wire: WireSeries, base: Series, is_public: bool) -> None:
    """A code is a label if it tells series apart, form if the model implies it, and else an attribute."""
    if wire.business:
        if is_public or wire.business not in CODES.cim.plain_business:
            base.labels["businessType"] = wire.business
        elif wire.business in CODES.cim.directions or (wire.business, base.kind) == ("A14", "sum"):
            base.form["businessType"] = wire.business
        else:
            base.attributes["businessType"] = wire.business
    if wire.aggregation:
        if is_public:
            base.labels["objectAggregation"] = wire.aggregation
        elif wire.aggregation == (usual_aggregation(base.kind, base.location) or "A01"):
            base.form["objectAggregation"] = wire.aggregation
        else:
            base.attributes["objectAggregation"] = wire.aggregation
    if wire.cim_product:
        if wire.cim_product not in PRODUCTS.values():
            base.labels["energyProduct"] = wire.cim_product
        elif wire.cim_product == usual_product(wire.unit):
            base.form["energyProduct"] = wire.cim_product
        else:
            base.attributes["energyProduct"] = wire.cim_product
    if flow := base.form.get(UNKNOWN_FLOW):
        base.attributes["flow"] = flow


def _named(base: Series, remark: str | None) -> Series:
    """The `name` of a TimeSeries holds its OBIS code, and a remark the id that was too long for it."""
    if base.product and not units.is_obis(base.product):
        base = replace(base, product=None, labels=base.labels | {"name": base.product})
    if remark and remark.startswith(FULL_ID):
        return replace(base, id=remark.removeprefix(FULL_ID), form=base.form | {"full id": "true"})
    return replace(base, labels=base.labels | {"remark": remark}) if remark else base


def _direction(wire: WireSeries) -> Direction | None:
    if "outBiddingZone" in wire.labels:
        return "consumption"
    if "inBiddingZone" in wire.labels:
        return "generation"
    implied = CODES.cim.directions.get(wire.business or "")
    if wire.flow and shared.flow_of(implied) not in (None, wire.flow):
        raise Fault("direction-conflict", f"businessType {wire.business} contradicts the point's {wire.flow}")
    return wire.flow or implied


def _with_surroundings(base: Series, node: Node, root: Node) -> Series:
    """The document's areas, and an element that wraps the series, describe the series too."""
    areas = {name: root.value(name) or "" for name in root.children if name.lower().endswith("domain.mrid")}
    labels = {name: text for name, text in areas.items() if text and name not in base.labels}
    wrapper = node.parent
    while wrapper and wrapper is not root:
        texts = {name: wrapper.value(name) for name in wrapper.children if name != "revisionNumber"}
        labels |= {f"{wrapper.name}/{name}": text for name, text in texts.items() if text}
        wrapper = wrapper.parent
    if node.name.endswith("_TimeSeries") and node.name != "Bid_TimeSeries":
        labels["element"] = node.name
    return _derived(replace(base, area=base.area or next(iter(areas.values()), None)), labels=labels)


def _derived(
    series: Series, labels: dict[str, str] | None = None, form: dict[str, str] | None = None
) -> Series:
    """With labels that no element of the TimeSeries states, so that writing it back needs none for them."""
    changes = dict(form or {})
    if labels:
        changes["derived"] = " ".join([*series.form.get("derived", "").split(), *labels])
    return replace(series, labels=series.labels | (labels or {}), form=series.form | changes)


def labelled(series: Series, name: str, text: str) -> Series:
    return _derived(series, labels={name: text})


def _loose_period(loose: Points, context: Context) -> WirePeriod:
    start, resolution = context.options.start, context.options.resolution
    if not (start and resolution):
        lacking = " and ".join(
            name for name, given in (("--start", start), ("--resolution", resolution)) if not given
        )
        text = "This TimeSeries does not say when its points are: it needs"
        raise Fault("missing", context.report.advised(text, lacking, "a time interval and a resolution"))
    end = time.advance(time.seconds(start), resolution, max(loose.positions))
    return WirePeriod(resolution, Period(start, time.instant(end)), loose)


def _shares(
    stated: Sequence[WirePeriod], names: Sequence[str], settings: SeriesSettings
) -> Iterator[tuple[Declared, WirePeriod]]:
    """A Period may list each position once for each category of a price. Then each category is a share."""
    for number, (period, name) in enumerate(zip(stated, names, strict=True), 1):
        table, whole = period.points, Declared(name, period.interval, period.resolution, "", 0)
        groups = points.shares(table, settings.point_remarks)
        if not groups:
            yield whole._replace(positions=periods.as_ranges(table.positions)), period
        for rows in groups:
            positions = tuple(table.positions[row] for row in rows)
            counted = periods.as_ranges([row + 1 for row in rows])
            share = whole._replace(positions=periods.as_ranges(positions), whole=number, rows=counted)
            yield share, replace(period, points=points.taken(table, rows, positions))


def _lanes(placed: Sequence[Placed], names: Sequence[str], base: Series) -> list[int]:
    """Periods that cover the same hours are series of their own. Gives the number of each one's series."""
    intervals = [one.period.interval for one in placed]
    order = sorted(range(len(placed)), key=lambda index: intervals[index].start)
    keys: list[Any] = list(names)
    if any(intervals[one].end > intervals[other].start for one, other in pairwise(order)):
        keys = [(name, one.period.resolution) for name, one in zip(names, placed, strict=True)]
        if not base.location and base.kind != "schedule":  # there an overlap is a fault, which is reported
            ends: dict[Any, list[Any]] = {}
            for index in order:
                own = ends.setdefault(keys[index], [])
                free = next((at for at, end in enumerate(own) if end <= intervals[index].start), len(own))
                own[free : free + 1] = [intervals[index].end]
                keys[index] = (keys[index], free)
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys[index] for index in order))}
    return [numbers[key] for key in keys]


def _series_of(
    base: Series, wire: WireSeries, lane: Sequence[Placed], node: Node, context: Context
) -> list[Series]:
    settings, form = context.settings.of(SeriesSettings), dict[str, str]()
    columns = points.columns_of(lane, settings.point_remarks, form)
    if len(columns) > 1 and not any(columns[0].values.quantities):
        columns = columns[1:]
    if settings.other_value == "consumption":
        columns = _without_idle_side(columns, base, form)
    result = []
    for column in columns:
        own = form | {"column": column.name}
        if column.described:
            own["described"] = " ".join(name for name, _ in column.described)
        values = points.with_known_qualities(column.values, base.nature == "forecast", own)
        if values and not any(values.quantities) and not _has_unread_leaves(node):
            values = replace(values, qualities=("missing",) * len(values))
        labels = {without_indexes(name): text for name, text in column.described}
        series = _derived(replace(base, values=values), labels, own)
        result.append(_as_column(series, column.name, wire, settings))
    return result


def _has_unread_leaves(node: Node) -> bool:
    """Whether a Point has unread elements.

    Its quantity may then stand under a name that the mapping lacks.
    """
    return any(one.parent and one.parent.name in ("Point", "Interval") for one in node.unused())


def _is_directed(series: Series, settings: SeriesSettings) -> bool:
    business = series.labels.get("businessType")
    return business is None or not settings.directed or business in settings.directed


def _without_idle_side(columns: list[Column], base: Series, form: dict[str, str]) -> list[Column]:
    """Drops the side of an account that is all zero. The format demands it, but it is not a real series."""
    idle_name = {"consumption": FIRST, "generation": OTHER}.get(base.direction or "")
    idle = next((column for column in columns if column.name == idle_name), None)
    if idle is None or len(columns) < 2 or not idle.values:
        return columns
    values = idle.values
    if any(not text or Decimal(text) for text in set(values.quantities)) or len(set(values.qualities)) > 1:
        return columns
    others = [column for column in columns if column is not idle]
    if values.details:
        if others[0].values.starts != values.starts:
            return columns
        others[0] = others[0]._replace(values=replace(others[0].values, details=values.details))
    form["idle"] = f"{values.quantities[0]} {values.qualities[0] or 'unspecified'}"
    return others


def _as_column(series: Series, column: str, wire: WireSeries, settings: SeriesSettings) -> Series:
    """Gives the series the kind, unit and direction of that value of its Points."""
    meaning = settings.other_value
    if meaning == "consumption" and column in (FIRST, OTHER):
        if _is_directed(series, settings):
            return replace(series, direction="generation" if column == FIRST else "consumption")
        return labelled(series, "value", "in" if column == FIRST else "out")
    if column == FIRST:
        return series
    if column == OTHER and meaning != "price":
        return labelled(series, "value", meaning or "other")
    name = without_indexes(column)
    if column != OTHER:
        series = labelled(series, "value", name)
    if column != OTHER and not name.endswith("amount") and "price" not in name.lower():
        is_metered = series.location and not name.startswith("quantity")
        return replace(series, kind="other", product=None, direction=None) if is_metered else series
    per = wire.energy_price_unit if name.startswith("energy_Price") else wire.price_unit
    if per == wire.currency or name.startswith(_SUMS_OF_MONEY):
        per = None
    unit = "/".join(filter(None, (wire.currency, _POWER_UNITS.get(per or "", per)))) or None
    return replace(series, kind="price", unit=unit, direction=None, product=None)


def _numbered(found: list[Series], wire: WireSeries) -> list[Series]:
    """The first series keeps the id of the TimeSeries, and the others get one of their own."""
    for series in found:
        series.form["kind"] = series.kind
    if len(found) == 1:
        return found
    result, taken, name = [], set[str | None](), found[0].id
    for number, series in enumerate(found, 1):
        if taken and name:
            own = f"{name}-{_suffix(series)}"
            series = replace(series, id=f"{own}-{number}" if own in taken else own)
        taken.add(series.id)
        result.append(replace(series, form=series.form | {"part": str(number), "id": name or ""}))
    return result


def _suffix(series: Series) -> str:
    if "value" in series.labels:
        return series.labels["value"].replace("/", ".")
    if series.kind == "price":
        return "price"
    if series.form.get("column") == OTHER and series.direction:
        return series.direction
    return "part"
