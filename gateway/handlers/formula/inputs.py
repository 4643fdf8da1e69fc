"""Finds the values that a calculation's operands stand for."""

from collections.abc import Sequence

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.formats.series import flow_of
from gateway.handlers.formula.calculation_tables import Remark
from gateway.handlers.formula.evaluation import Failure, input_name
from gateway.handlers.timeseries import listing, selection
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import Interval, rows_within
from gateway.model import units
from gateway.model.calculation import CalculationRequest
from gateway.model.findings import quoted
from gateway.model.formula import Metered, Variable
from gateway.model.series import Direction, Series, Values

FLOWS: dict[str, Direction] = {"consumption": "consumption", "production": "generation"}


class Inputs:
    """Its methods raise ValueError for values that are there but of no use."""

    def __init__(
        self, connection: Connection, viewer: Viewer, request: CalculationRequest, warnings: list[Remark]
    ) -> None:
        self.connection, self.viewer, self.named, self.warnings = connection, viewer, request.inputs, warnings

    def values(self, leaf: Metered | Variable, window: Interval, metered: Sequence[Metered]) -> Values:
        """`metered` are all the meters of the formula."""
        name = input_name(leaf)
        if isinstance(leaf, Variable):
            if name not in self.named:
                raise Failure(Remark("UNBOUND_VARIABLE", f"The request has no value for {quoted(name)}."))
            one = self._series(self.named[name], window)
            return _energy(one) if units.energy_unit(one.unit) == "KWH" else one.values
        series_id = self.named.get(name) or self.named.get(leaf.melo)
        if not series_id:
            return self._held(leaf, window)
        one = self._series(series_id, window)
        if flow_of(one.direction) == FLOWS[leaf.direction]:
            return _energy(one)
        both_ways = any(each.melo == leaf.melo and each.direction != leaf.direction for each in metered)
        if name in self.named or not both_ways:
            if one.direction:
                text = f"Series {quoted(series_id)} is {one.direction}, and was used as {name}, as asked."
                self.warnings.append(Remark("DIRECTION_MISMATCH", text))
            return _energy(one)
        if flow_of(one.direction) not in FLOWS.values():
            raise ValueError(f"series {quoted(series_id)} has no direction; name it by the key {name}")
        return self._held(leaf, window)

    def _held(self, leaf: Metered, window: Interval) -> Values:
        name, viewer = input_name(leaf), self.viewer
        if viewer.sent_by and not selection.has_sent(self.connection, viewer, leaf.melo):
            text = f"{viewer.sent_by} has sent no values for {leaf.melo}; those that hold were used."
            self.warnings.append(Remark("OTHER_SENDER", text))
            viewer = viewer._replace(sent_by=None)
        found = selection.energy_at(
            self.connection, viewer, [leaf.melo], FLOWS[leaf.direction], window, any_type=True
        )
        rulings = found.get(leaf.melo, [])
        self.note_rivals(f"values for {name}", selection.overruled(rulings))
        # A formula names only the direction, so either measurement type is what it asked for.
        for code in sorted(selection.remarks(rulings).keys() - {"other-measurement-type"}):
            self.warnings.append(Remark(code.upper().replace("-", "_"), f"{name}: {selection.REMARKS[code]}"))
        values, faults = selection.kilowatt_hours(rulings)
        if faults:
            raise ValueError(faults[0].reason)
        return values

    def _series(self, series_id: str, window: Interval) -> Series:
        found, name = listing.named(self.connection, self.viewer, series_id), quoted(series_id)
        if self.viewer.sent_by and not found.versions:
            found = listing.named(self.connection, self.viewer._replace(sent_by=None), series_id)
        entry = found.entry
        if entry is None:
            raise Failure(Remark("MISSING_INPUT", f"There is no time series {name}."))
        self.note_rivals(f"a series {name}", found.other_senders)
        passed_over = listing.passed_over(self.connection, self.viewer, entry)
        if count := passed_over["superseded"]:
            text = f"{count} values of series {name} were since superseded under another id."
            self.warnings.append(Remark("SUPERSEDED_INPUT", text))
        if count := passed_over["overruled"]:
            text = f"{count} values of series {name} do not hold at their location, and were used as asked."
            self.warnings.append(Remark("OVERRULED_INPUT", text))
        if count := found.beside(entry):
            text = f"The id {name} names several series; {count} values were not used."
            self.warnings.append(Remark("AMBIGUOUS_INPUT", text))
        one = entry.message().series[0]
        if None in one.values.starts or None in one.values.ends:
            raise ValueError(f"series {name} does not consist of intervals")
        values = one.values.take(rows_within(one.values, window))
        return replace(one, values=selection.marked_as(values, one.nature))

    def note_rivals(self, what: str, others: list[str]) -> None:
        if others:
            text = f"{', '.join(others)} also sent {what}, and was not followed. Name a sender by sentBy."
            self.warnings.append(Remark("SEVERAL_SENDERS", text))


def _energy(one: Series) -> Values:
    if one.unit is None:
        raise ValueError(f"series {quoted(one.name())} states no unit")
    return replace(one.values, quantities=units.convert(one.values, one.unit, "KWH"))
