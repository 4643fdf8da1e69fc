"""One series of MSCONS or UTILTS D:10A: whose it is, its unit, and how its values are laid out."""

from bisect import bisect_right
from datetime import date
from operator import attrgetter

from msgspec.structs import replace

from gateway.formats import series as shared
from gateway.formats.edifact import value_times
from gateway.formats.edifact.guides.use_cases import UseCase, use_cases
from gateway.formats.series import recast
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.left_out import report_left_out
from gateway.mapping.syntax import Context
from gateway.model import grid, time, units
from gateway.model.base import Period
from gateway.model.series import Detail, Nature, Series, SeriesKind, Values

USUAL_DELIVERY_POINT = "DP"
# Each of these labels stands in LOC, in place of a location.
OWNER_LABELS = ("profile", "profileFamily", "balancingArea")
_LONGEST_STEP = 1440  # minutes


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
    read_on: date | None = None
    use_case: str | None = None
    delivery_point: str | None = None
    position: str | None = None


def _read_series(wire: WireSeries, context: Context) -> Series:
    use_case = use_cases(context).get(wire.use_case)
    values, period = _timed(wire, units.medium_of(wire.product) == "gas", context)
    unit, labels = _stated_unit(wire), wire.labels
    if wire.position and "profileFamily" in labels:  # it has one profile for each temperature number
        labels = labels | {"temperature": wire.position}
    return recast(
        wire,
        Series,
        values=values,
        unit=unit,
        kind=_kind(values, wire.product, use_case.kind if use_case else None),
        nature=evident_nature(values),
        period=period,
        labels=labels,
        attributes=_attributes(wire, use_case, context),
        form=_form(wire, values, unit),
    )


def evident_nature(values: Values) -> Nature:
    """Returns "forecast" if all values are marked as such, whatever the use case, and else "actual"."""
    qualities = values.qualities
    return "forecast" if qualities[:1] == ("forecast",) and len(set(qualities)) == 1 else "actual"


def _attributes(wire: WireSeries, use_case: UseCase | None, context: Context) -> dict[str, str]:
    """Returns what the source states differently from how we would write it."""
    attributes = dict(wire.attributes)
    if product_list := _unusual_product_list(wire, context):
        attributes["productList"] = product_list
    if wire.position and "profileFamily" not in wire.labels and wire.position != _place_in_location(context):
        attributes["position"] = wire.position
    if wire.delivery_point not in (None, use_case.party if use_case else USUAL_DELIVERY_POINT):
        attributes["deliveryPoint"] = str(wire.delivery_point)
    if wire.start is None and wire.end is not None:
        attributes["periodEnd"] = time.iso_seconds(wire.end)
    if wire.end is None and wire.start is not None and not wire.step_minutes:
        attributes["periodStart"] = time.iso_seconds(wire.start)
    return attributes


def _form(wire: WireSeries, values: Values, unit: str | None) -> dict[str, str]:
    """What we would spell or order in another way."""
    form = dict(wire.form)
    if unit and unit == units.obis_meaning(wire.product).unit:
        form["unit"] = "stated"
    if not grid.step_of(values.starts, values.ends):
        rows = sorted(range(len(values)), key=lambda row: values.starts[row] or 0)
        if rows != sorted(rows):
            form["order"] = " ".join(map(str, rows))
    return form


def _in_stated_order(series: Series) -> Values:
    places = series.form.get("order", "").split()
    if len(places) != len(series.values) or not all(place.isdecimal() for place in places):
        return series.values
    return series.values.take(sorted(range(len(places)), key=lambda row: int(places[row])))


def _place_in_location(context: Context) -> str | None:
    node = context.node
    if node is None or node.parent is None:
        return None
    return str(bisect_right(node.parent.all(node.name), node.number, key=attrgetter("number")))


def _usual_product_list(product: str | None) -> str:
    return "SRW" if units.is_obis(product or "") else "Z08"


def _unusual_product_list(wire: WireSeries, context: Context) -> str | None:
    stated = wire.product_list
    if len(stated or "") > 3:
        raise Fault("too-many-parts", f"The colon in the OBIS code {wire.product}:{stated} is not released")
    if stated == "SWR":
        context.report.warning("unknown-code", "The code list SWR was read as SRW.", context.place())
        stated = "SRW"
    return None if stated == _usual_product_list(wire.product) else stated


def _stated_unit(wire: WireSeries) -> str | None:
    if not any(wire.values.units):
        return None
    found = set(wire.values.units)
    stated = sorted(filter(None, found))
    if len(stated) > 1:
        raise Fault("mixed-units", f"The values of one position come in {' and '.join(stated)}")
    if None in found and stated[0] != units.obis_meaning(wire.product).unit:
        raise Fault("mixed-units", f"Only some values of the position state the unit {stated[0]}")
    return stated[0]


def _kind(values: Values, product: str | None, usual: SeriesKind | None) -> SeriesKind:
    if values and not any(values.ends) and None not in values.starts:
        return "reading"
    if usual == "reading" or units.obis_meaning(product).kind == "other":
        return "other"
    return usual or "profile"


def _timed(wire: WireSeries, is_gas: bool, context: Context) -> tuple[Values, Period | None]:
    """The values with all their times, and the period that the location declares."""
    values, start, end = recast(wire.values, Values), wire.start, wire.end
    if wire.step_minutes is not None and start is not None and not any(values.starts):
        values = _stepped(values, start, wire.step_minutes)
    elif wire.step_minutes is not None:
        message = (
            f"The step of {wire.step_minutes} minutes was left out: the values do not count from a start."
        )
        context.report.warning("unmapped", message, context.place())
    if is_gas and value_times.has_dates(values):
        values = value_times.on_gas_days(values)
        start, end = _on_gas_day(start), _on_gas_day(end)
    read = Detail(read_at=None if wire.read_at is None else time.instant(wire.read_at), read_on=wire.read_on)
    if not grid.step_of(values.starts, values.ends) and (None in values.starts or None in values.ends):
        values = value_times.with_own_times(values, read, is_gas, context)
    elif read.read_at or read.read_on:
        value_times.report_reading_time_left_out(context)
    period = None if start is None or end is None else Period(time.instant(start), time.instant(end))
    return value_times.across_clock_change(values, context), period


def _on_gas_day(bound: int | None) -> int | None:
    return value_times.at_gas_day(bound) if bound and time.is_midnight(time.instant(bound)) else bound


def _stepped(values: Values, start: int, minutes: int) -> Values:
    if not 0 < minutes <= _LONGEST_STEP:
        raise Fault("resolution", f"A step of {minutes} minutes is not plausible")
    starts, ends = grid.intervals(start, minutes * 60, len(values))
    return replace(values, starts=starts, ends=ends)


def _write_series(series: Series, context: Context) -> WireSeries:
    """A series that its message has placed is a WireSeries already, and keeps what it has as such."""
    placed, labels, attributes = recast(series, WireSeries), dict(series.labels), dict(series.attributes)
    # Release 0.1.0 held the list as a label.
    product_list = labels.pop("productList", attributes.pop("productList", None))
    temperature = labels.pop("temperature", None) if "profileFamily" in labels else None
    position = attributes.pop("position", placed.position)
    start, end = (_bound(attributes.pop(name, None)) for name in ("periodStart", "periodEnd"))
    delivery_point = attributes.pop("deliveryPoint", placed.delivery_point)
    has_other_owner = series.balancing_group or any(name in labels for name in OWNER_LABELS)
    return replace(
        placed,
        values=_wire_values(series),
        location="" if has_other_owner and not series.location else series.location,  # "" has no LOC+172
        product_list=product_list or (_usual_product_list(series.product) if series.product else None),
        start=time.seconds(series.period.start) if series.period else start,
        end=time.seconds(series.period.end) if series.period else end,
        labels=labels,
        attributes=attributes,
        position=temperature or position or str(context.index + 1),
        delivery_point=delivery_point,
    )


def _bound(text: str | None) -> int | None:
    return time.seconds(time.parse_iso(text)) if text else None


def _wire_values(series: Series) -> WireValues:
    values = value_times.as_stated(_in_stated_order(series), units.medium_of(series.product) == "gas")
    if series.unit == units.obis_meaning(series.product).unit and "unit" not in series.form:
        return recast(values, WireValues)
    return recast(values, WireValues, units=(series.unit,) * len(values))


def _read_bare_series(wire: WireSeries, context: Context) -> Series:
    values, _ = _timed(wire, False, context)
    if wire.values.positions != tuple(range(1, len(values) + 1)) and any(wire.values.positions):
        message = "The values are not numbered from 1 without a gap; their numbers were left out."
        context.report.warning("unexpected-value", message, context.place())
    return recast(
        wire, Series, values=values, unit=_stated_unit(wire), kind="profile", nature=evident_nature(values)
    )


def _write_bare_series(series: Series, context: Context) -> WireSeries:
    shared.require_flow(series, "UTILTS D:10A")
    shared.require_intervals(series, "UTILTS D:10A")
    if series.direction or series.product:
        context.report.warning(
            "left-out", "UTILTS D:10A says neither direction nor product; they were left out."
        )
    if series.nature not in ("actual", evident_nature(series.values)):
        report_left_out("nature", series.nature, context.report)
    count = len(series.values)
    values = recast(
        series.values, WireValues, units=(series.unit,) * count, positions=tuple(range(1, count + 1))
    )
    return recast(series, WireSeries, values=values)


CODECS = {
    "mscons_series": Block(
        _read_series, _write_series, WireSeries, about="One LIN of MSCONS with its location, unit and times."
    ),
    "utilts_series": Block(
        _read_bare_series, _write_bare_series, WireSeries, about="One series of UTILTS D:10A."
    ),
}
