"""What a system operator checks before it accepts a schedule."""

from collections.abc import Sequence

from gateway.formats.cim import declared
from gateway.formats.cim.periods import Placed
from gateway.formats.cim.shapes import WireMessage, WireSeries
from gateway.mapping.syntax import Context
from gateway.model import time
from gateway.model.base import Period
from gateway.model.findings import Place, quoted


def check_series(wire: WireSeries, placed: Sequence[Placed], context: Context) -> None:
    """Every position needs a quantity: a gap in a schedule is not a zero."""
    report = context.report
    if not placed:
        report.breach("series-incomplete", "The series of a schedule needs a Period.", context.place())
    for one in placed:
        period, name = one.period, f"Period from {time.iso(one.period.interval.start)}"
        if len(one.starts) < one.steps:
            stated = set(period.points.positions)
            first = next(at for at in range(1, one.steps + 1) if at not in stated)
            lacking = one.steps - len(one.starts)
            message = f"The {name} lacks {lacking} of its {one.steps} positions, the first being {first}."
            report.breach("position", message, context.place())
        if None in period.points.quantities:
            at = period.points.positions[period.points.quantities.index(None)]
            report.breach("no-quantity", f"Position {at} of the {name} has no quantity.", context.place())
        length = time.fixed_length(period.resolution)
        if length and (period.interval.end - period.interval.start).total_seconds() % length:
            message = f"The {name} is no whole number of steps of {period.resolution}."
            report.breach("resolution", message, context.place())


def check_document(wire: WireMessage, context: Context) -> None:
    """Each finding is about one series, which then stands or falls alone."""
    report, seen = context.report, set()
    nodes = context.node.all("TimeSeries") + context.node.all("ScheduleTimeSeries") if context.node else []
    for report.item, item in enumerate(context.items):
        place = context.place(nodes[report.item]) if len(nodes) == len(context.items) else Place()
        name = item.fields.get("id")
        if name and name in seen:
            report.breach("duplicate-series", f"An earlier series has the id {quoted(name)} too.", place)
        seen.add(name)
        revision = item.fields.get("revision")
        if revision and wire.header.revision and revision > wire.header.revision:
            message = f"The series has version {revision}, but its document only {wire.header.revision}."
            report.warning("series-version", message, place)
        if wire.period and item.results:
            spans = [one.interval for one in declared.of(item.results[0].form)]
            _check_period(wire, wire.period, spans, place, context)
    report.item = None


def _check_period(
    wire: WireMessage, whole: Period, spans: list[Period], place: Place, context: Context
) -> None:
    name = f"the schedule's interval, {time.iso(whole.start)} to {time.iso(whole.end)}"
    for span in spans:
        if span.start < whole.start or span.end > whole.end:
            message = (
                f"The Period from {time.iso(span.start)} to {time.iso(span.end)} reaches outside {name}."
            )
            context.report.breach("outside-period", message, place)
            return
    covered = sum((span.end - span.start).total_seconds() for span in spans)
    is_matched_in_part = any(key.lower().startswith("matching") for key in wire.header.attributes)
    if spans and covered < (whole.end - whole.start).total_seconds() and not is_matched_in_part:
        context.report.warning("period-not-covered", f"The series covers only a part of {name}.", place)
