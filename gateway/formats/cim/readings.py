"""The MeterReading of MeasurementData: registers at an instant."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from gateway.formats.cim import periods
from gateway.formats.cim.periods import Placed
from gateway.formats.cim.points import READINGS
from gateway.formats.cim.shapes import Points, Reading, WirePeriod, WireSeries
from gateway.mapping.syntax import Context
from gateway.model import numbers, time
from gateway.model.base import Period
from gateway.model.series import Detail, Series, Values

_TIER = "touTierName"


def read(wire: WireSeries, base: Series, placed: Sequence[Placed]) -> list[Series]:
    """One series for each tariff."""
    tiers: dict[str | None, list[tuple[int, Reading]]] = {}
    for number, reading in sorted(enumerate(wire.meter_readings, 1), key=lambda entry: entry[1].at):
        tiers.setdefault(reading.extras.get(_TIER), []).append((number, reading))
    stated = {quality for one in placed for quality in one.period.points.qualities}
    result = []
    for tier, entries in tiers.items():
        form = {"column": READINGS, "readings": periods.as_ranges([number for number, _ in entries])}
        form["idle"] = "missing" if stated == {"missing"} else "unspecified"
        result.append(
            replace(
                base,
                kind="reading",
                values=_values([reading for _, reading in entries], base.nature == "forecast"),
                labels=base.labels | ({_TIER: tier} if tier else {}),
                form=base.form | form,
            )
        )
    return result


def _values(found: Sequence[Reading], is_forecast: bool) -> Values:
    details, quantities = [], []
    qualities: list[Any] = []
    for reading in found:
        remarks = {name: text for name, text in reading.extras.items() if name != _TIER}
        if reading.position is not None:
            remarks["position"] = str(reading.position)
        details.append(Detail(remarks=tuple(remarks.items())) if remarks else None)
        quantities.append(None if reading.value is None else numbers.plain(reading.value))
        if reading.value is None or remarks.get("valueMissing") in ("true", "1", "A01"):
            qualities.append("missing")
        else:
            qualities.append("forecast" if is_forecast else None)
    starts = tuple(time.seconds(reading.at) for reading in found)
    remarked = tuple(details) if any(details) else ()
    return Values(starts, (None,) * len(found), tuple(quantities), tuple(qualities), remarked)


def write(parts: Sequence[Series], context: Context) -> tuple[Reading, ...]:
    numbered: list[tuple[int, Reading]] = []
    for series in parts:
        values = series.values
        _report_qualities(series, context)
        order = periods.from_ranges(series.form.get("readings", "none"), periods.MOST_POSITIONS)
        for row, (start, text) in enumerate(zip(values.starts, values.quantities, strict=True)):
            detail = values.details[row] if values.details else None
            extras = {_TIER: series.labels[_TIER]} if _TIER in series.labels else {}
            extras.update(detail.remarks if detail else ())
            position = extras.pop("position", None)
            reading = Reading(
                time.instant(start or 0),
                Decimal(text) if text else None,
                int(position) if position else None,
                extras,
            )
            numbered.append((order[row] if len(order) == len(values) else 0, reading))
    return tuple(reading for _, reading in sorted(numbered, key=lambda entry: entry[0]))


def _report_qualities(series: Series, context: Context) -> None:
    values = series.values
    qualities = set(values.qualities) - {"unspecified", "missing", series.nature}
    remarked = any(detail and detail != Detail(remarks=detail.remarks) for detail in values.details)
    if remarked or qualities - {"measured"}:
        context.report.warning("left-out", "A CIM reading has no quality or remarks; they were left out.")
    elif qualities:
        context.report.note("left-out", "A CIM reading has no quality; it was left out.")


def filler(series: Series) -> tuple[WirePeriod, ...]:
    """The schema wants a Period with a Point even beside readings: one minute, marked as not available."""
    start = (series.values.span() or (0, 0))[0] // 60 * 60
    minute = Period(time.instant(start), time.instant(start + 60))
    return (WirePeriod("PT1M", minute, Points((1,), (None,), ("missing",))),)
