"""What holds for the model whichever mapping filled it. The engine runs these on every object it reads."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from gateway.formats.series import complete_series
from gateway.mapping.syntax import Context
from gateway.model import identifiers, steps, time
from gateway.model.base import Party
from gateway.model.formula import Formula, Metered, TimeSlice
from gateway.model.series import Series


def check_party(party: Party, context: Context) -> Party:
    if fault := identifiers.party_fault(party.id):
        context.report.warning("identifier", fault, context.place())
    scheme = party.scheme or identifiers.party_scheme(party.id)
    return party if scheme == party.scheme else replace(party, scheme=scheme)


def check_formula(formula: Formula, context: Context) -> Formula:
    report = context.report
    if fault := identifiers.location_fault(formula.location):
        report.warning("identifier", fault, context.place())
    if len({time_slice.id for time_slice in formula.slices}) < len(formula.slices):
        report.error("formula-slices", "Two time slices have the same id.", context.place())
    if not formula.slices:
        report.error("missing", "A formula needs at least one time slice.", context.place())
    for earlier, later in pairwise(sorted(formula.slices, key=lambda time_slice: time_slice.start)):
        if earlier.end is None or earlier.end > later.start:
            report.warning(
                "slices-overlap", f"The time slices {earlier.id} and {later.id} overlap.", context.place()
            )
    for time_slice in formula.slices:
        _check_slice(time_slice, context)
    return formula


def _check_slice(time_slice: TimeSlice, context: Context) -> None:
    report, name = context.report, f"Time slice {time_slice.id}"
    if time_slice.end is not None and time_slice.end <= time_slice.start:
        report.error("interval", f"{name} does not end after it starts.", context.place())
    for bound in filter(None, (time_slice.start, time_slice.end)):
        if not time.is_midnight(bound):
            report.warning(
                "not-midnight", f"The bound {time.iso(bound)} is not German midnight.", context.place()
            )
    if time_slice.status != "formula":
        return
    try:
        needed = steps.ordered(time_slice)
    except steps.GraphError as error:
        report.error(error.code, f"{name}: {error}.", context.place())
        return
    for number in sorted({step.id for step in time_slice.steps} - {step.id for step in needed}):
        report.warning("unused-step", f"{name}: the result does not use step {number}.", context.place())
    for leaf in steps.leaves(time_slice):
        if isinstance(leaf, Metered):
            if identifiers.location_kind(leaf.melo) != "melo":
                report.warning("identifier", f"{leaf.melo!r} has not the form of a MeLo id.", context.place())
            if not 0 <= leaf.split_factor <= 1 or min(leaf.transformer_factor, leaf.line_factor) < 0:
                message = f"{name}: {leaf.melo} has a negative factor or a split factor above 1."
                report.error("factor", message, context.place())


CHECKS: dict[type, Callable[[Any, Context], Any]] = {
    Party: check_party,
    Series: complete_series,
    Formula: check_formula,
}
