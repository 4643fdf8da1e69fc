"""Finds a calculation's formula and inputs, and stores its result as a series."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.formats.series import flow_of
from gateway.handlers.formula import calculation_tables, tables
from gateway.handlers.formula.calculation_tables import Outcome, Remark
from gateway.handlers.formula.evaluation import Budget, Failure, evaluate, input_name
from gateway.handlers.locations import tables as locations
from gateway.handlers.timeseries import listing, precedence
from gateway.handlers.timeseries import tables as series
from gateway.handlers.timeseries.intervals import Interval, described, intervals_of, stretches
from gateway.handlers.timeseries.tables import Version
from gateway.model import steps, time, units
from gateway.model.base import Header
from gateway.model.calculation import CalculationRequest
from gateway.model.findings import quoted
from gateway.model.formula import Constant, FormulaMessage, Metered, Step, TimeSlice, Variable
from gateway.model.series import Direction, Series, SeriesMessage, Values
from gateway.pipeline.handler import Handler, Work, number_of, origin_of
from gateway.store import clients
from gateway.store.clients import Client
from gateway.translation.results import Transaction

_FLOWS: dict[str, Direction] = {"consumption": "consumption", "production": "generation"}
_FOREVER = 2**40
_SHORTEST_DAY = 23 * 3600


class _Done(NamedTuple):
    outcome: Outcome
    result: Sequence[Version] = ()
    refusal: Remark | None = None


def prepare(connection: Connection, work: Work) -> list[_Done]:
    client = _caller(connection, work)
    return [_calculate(connection, work, client, transaction) for transaction in work.transactions]


def handle(connection: Connection, batch: Sequence[Work]) -> None:
    for work in batch:
        for transaction, (outcome, result, refusal) in zip(work.transactions, work.prepared, strict=True):
            if refusal:
                work.reject(transaction, refusal.code, refusal.message)
            else:
                series.add(connection, result)
                work.result = outcome
            if not refusal or work.entry.deliver_answer:  # its caller was told PENDING
                calculation_tables.save(connection, origin_of(work), outcome)


def pending(request: CalculationRequest, message_id: str, accepted: str) -> Outcome:
    return Outcome(request.id or f"CALC-{message_id}", "PENDING", accepted, request.location, request.slice)


def _caller(connection: Connection, work: Work) -> Client:
    """A calculation reads what its client may read. Only the demo's client has no account and no party."""
    name = work.entry.client
    if configured := next((each for each in work.config.clients if each.id == name), None):
        return Client(name, configured.parties)
    if account := clients.find(connection, name):
        return account.client
    return Client(name, (work.sender,)) if work.sender else Client(name, unrestricted=True)


def _calculate(connection: Connection, work: Work, client: Client, transaction: Transaction) -> _Done:
    request = transaction.content
    assert isinstance(request, CalculationRequest)
    outcome = pending(request, work.entry.id, time.iso(work.received))
    history = tables.history(connection, client, "formula", request.location)
    stored = history.version(request.formula_version)
    if stored is None:
        return _refused(outcome, "unknown-location", f"No formula found for {quoted(request.location)}.")
    run = _Run(connection, client, request, stored.message)
    if not run.slices:
        text = f"The formula of {request.location} has no time slice {request.slice}."
        return _refused(outcome, "unknown-reference", text)
    run.note_rivals(f"a formula for {request.location}", stored.owner, history.other_senders)
    outcome, result = replace(outcome, formula_version=stored.message_id), []
    try:
        values = run.values()
    except Failure as failure:
        outcome = replace(outcome, status="FAILED", errors=failure.remarks)
    else:
        name = request.output_id or f"TS-CALC-{work.entry.id}"
        message = run.result(name, values, Header(created=work.received))
        origin = origin_of(work)._replace(receiver=None)
        result = series.versions_of(message, origin, number_of(transaction), calculated=True)
        outcome = replace(
            outcome,
            status="COMPLETED",
            output_time_series_id=name,
            completed_at=time.iso(time.now()),
            intervals_calculated=len(values) - values.quantities.count(None),
        )
    warnings = tuple(each for each in dict.fromkeys(run.warnings) if each not in outcome.errors)
    return _Done(replace(outcome, warnings=warnings), result)


def _refused(outcome: Outcome, code: str, text: str) -> _Done:
    failed = replace(outcome, status="FAILED", errors=(Remark("NO_FORMULA", text),))
    return _Done(failed, refusal=Remark(code, text))


class _Run:
    def __init__(
        self, connection: Connection, client: Client, request: CalculationRequest, message: FormulaMessage
    ) -> None:
        self.connection, self.client, self.request = connection, client, request
        self.header, self.formula = message.header, message.formulas[0]
        self.slices = [each for each in self.formula.slices if request.slice in (None, each.id)]
        self.master_data = locations.get(connection, request.location)
        self.warnings: list[Remark] = []
        self.budget = Budget()
        self.metered: list[Metered] = []
        self.unused = {*request.inputs, *request.variables}

    def values(self) -> Values:
        period = self.request.period
        start, end = (
            (time.seconds(period.start), time.seconds(period.end)) if period else (-_FOREVER, _FOREVER)
        )
        windows = sorted(
            (
                (max(start, time.seconds(each.start)), min(end, time.seconds(each.end) if each.end else end)),
                each.id,
            )
            for each in self.slices
        )
        windows = [(window, number) for window, number in windows if window[0] < window[1]]
        for (earlier, one), (later, other) in pairwise(windows):
            if later[0] < earlier[1]:
                text = f"The time slices {one} and {other} overlap. Name one by timeSliceId."
                raise Failure(Remark("AMBIGUOUS_TIME_SLICE", text))
        if not windows:
            raise Failure(Remark("OUTSIDE_TIME_SLICE", "The period lies outside the formula's time slices."))
        slices = {each.id: each for each in self.slices}
        values = precedence.joined([self._slice(slices[number], window) for window, number in windows])
        for name in sorted(self.unused)[:20]:
            self.warnings.append(Remark("UNUSED_INPUT", f"The formula does not use {quoted(name)}."))
        if not any(values.quantities):
            raise Failure(*self.warnings or [Remark("MISSING_INPUT", "The period holds no whole interval.")])
        if period:
            bounds = [
                start,
                *(bound for stretch in stretches(intervals_of(values)) for bound in stretch),
                end,
            ]
            if left := [gap for gap in zip(bounds[::2], bounds[1::2], strict=True) if gap[0] < gap[1]]:
                text = f"There is no formula or no input for {described(left)}."
                self.warnings.append(Remark("NOT_CALCULATED", text))
        return values

    def _slice(self, time_slice: TimeSlice, window: Interval) -> Values:
        if time_slice.status == "single_meter":
            time_slice = self._single_meter(time_slice)
        if time_slice.status != "formula":
            status = time_slice.status.replace("_", " ")
            self.warnings.append(
                Remark("NO_FORMULA", f"Time slice {time_slice.id} has no formula: {status}.")
            )
            return Values()
        leaves = [leaf for leaf in steps.leaves(time_slice) if not isinstance(leaf, Constant)]
        self.metered += [leaf for leaf in leaves if isinstance(leaf, Metered)]
        self.unused -= {*map(input_name, leaves), *(leaf.melo for leaf in self.metered)}
        inputs, faults = {}, list[Remark]()
        for name, leaf in {input_name(leaf): leaf for leaf in leaves}.items():
            try:
                if not (isinstance(leaf, Variable) and name in self.request.variables):
                    inputs[name] = self._input(leaf, window)
            except Failure as failure:
                faults += failure.remarks
            except ValueError as error:
                faults.append(Remark("UNUSABLE_INPUT", f"{name}: {error}."))
        if not (inputs or faults or self.request.period):
            faults.append(Remark("MISSING_PERIOD", "A formula without input series needs a period."))
        if faults:
            raise Failure(*faults)
        for name in (name for name, values in inputs.items() if not values):
            self.warnings.append(
                Remark("MISSING_INPUT", f"{name} has no values in time slice {time_slice.id}.")
            )
        return evaluate(
            steps.ordered(time_slice), inputs, self.request.variables, window, self.warnings, self.budget
        )

    def _single_meter(self, time_slice: TimeSlice) -> TimeSlice:
        """UTILTS does not name the meter, so the master data or the request must."""
        known = [each.id for each in locations.meter_locations(self.connection, self.request.location) or ()]
        meters = list(known or {name.partition(":")[0] for name in self.request.inputs})
        if len(meters) != 1:
            return time_slice
        step = Step(1, "sum", (Metered(meters[0], self._direction()),))
        return replace(time_slice, status="formula", steps=(step,), result=1)

    def _input(self, leaf: Metered | Variable, window: Interval) -> Values:
        inputs, name = self.request.inputs, input_name(leaf)
        if isinstance(leaf, Variable):
            if name not in inputs:
                raise Failure(Remark("UNBOUND_VARIABLE", f"The request has no value for {quoted(name)}."))
            one = self._named(inputs[name], window)
            return _energy(one) if units.energy_unit(one.unit) == "KWH" else one.values
        flow = _FLOWS[leaf.direction]
        if series_id := inputs.get(name) or inputs.get(leaf.melo):
            one = self._named(series_id, window)
            if flow_of(one.direction) == flow:
                return _energy(one)
            both_ways = any(
                each.melo == leaf.melo and each.direction != leaf.direction for each in self.metered
            )
            if name in inputs or not both_ways:
                if one.direction:
                    text = f"Series {quoted(series_id)} is {one.direction}, and was used as {name}, as asked."
                    self.warnings.append(Remark("DIRECTION_MISMATCH", text))
                return _energy(one)
            if flow_of(one.direction) not in _FLOWS.values():
                raise ValueError(f"series {quoted(series_id)} has no direction; name it by the key {name}")
        found = precedence.sources(self.connection, self.client, [leaf.melo], flow, *window).get(
            leaf.melo, []
        )
        if senders := list(dict.fromkeys(source.owner for source in found)):
            self.note_rivals(f"values for {name}, which fill any gaps", senders[0], senders[1:])
        return precedence.combined(found, "KWH", *window)[0]

    def _named(self, series_id: str, window: Interval) -> Series:
        found = listing.named(self.connection, self.client, series_id)
        entry = found.entry
        if entry is None:
            raise Failure(Remark("MISSING_INPUT", f"There is no time series {quoted(series_id)}."))
        self.note_rivals(f"a series {quoted(series_id)}", entry.latest.owner, found.other_senders)
        if count := listing.superseded(self.connection, self.client, entry):
            text = f"{count} values of series {quoted(series_id)} were since superseded under another id."
            self.warnings.append(Remark("SUPERSEDED_INPUT", text))
        if count := found.beside(entry):
            text = f"The id {quoted(series_id)} names several series; {count} values were not used."
            self.warnings.append(Remark("AMBIGUOUS_INPUT", text))
        one = entry.message(*window).series[0]
        if None in one.values.starts or None in one.values.ends:
            raise ValueError(f"series {quoted(series_id)} does not consist of intervals")
        return one

    def note_rivals(self, what: str, followed: str, others: list[str]) -> None:
        if others:
            text = f"{', '.join(others)} also sent {what}; {followed} was followed."
            self.warnings.append(Remark("SEVERAL_SENDERS", text))

    def _direction(self) -> Any:
        known = self.request.direction or self.formula.direction
        known = known or (self.master_data.market.direction if self.master_data else None)
        return known or next((leaf.direction for leaf in self.metered), "consumption")

    def result(self, name: str, values: Values, header: Header) -> SeriesMessage:
        direction = _FLOWS[self._direction()]
        one = Series(
            values,
            name,
            location=self.request.location,
            product=units.obis_for("profile", direction),
            direction=direction,
            unit="KWH",
            resolution=_resolution(intervals_of(values)),
        )
        # It goes from the caller to the formula's other party; in doubt, back to whoever sent the formula.
        sender, receiver = self.header.receiver, self.header.sender
        if receiver and receiver.id in self.client.parties:
            sender, receiver = receiver, sender
        return SeriesMessage(replace(header, sender=sender, receiver=receiver), (one,))


def _resolution(intervals: list[Interval]) -> str | None:
    lengths = {end - start for start, end in intervals}
    if len(lengths) == 1 and max(lengths) < _SHORTEST_DAY:
        return time.duration(max(lengths))
    for step in ("P1D", "P1M"):
        with suppress(ValueError):
            if all(time.advance(start, step) == end for start, end in intervals):
                return step
    return None


def _energy(one: Series) -> Values:
    if one.unit is None:
        raise ValueError(f"series {quoted(one.name())} states no unit")
    return replace(one.values, quantities=units.convert(one.values, one.unit, "KWH"))


HANDLER = Handler(
    "calculation",
    ("calculation",),
    handle,
    scope="calculations.execute",
    prepare=prepare,
    kept_kinds=("calculation",),
)
