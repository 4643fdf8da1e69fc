"""Finds a calculation's formula and inputs, and stores its result as a series."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.formula import calculation_tables, tables
from gateway.handlers.formula.calculation_tables import Outcome, Remark
from gateway.handlers.formula.evaluation import Budget, Failure, evaluate, input_name
from gateway.handlers.formula.history import Term, history_of
from gateway.handlers.formula.inputs import FLOWS, Inputs
from gateway.handlers.locations import tables as locations
from gateway.handlers.timeseries import tables as series
from gateway.handlers.timeseries.authority import Viewer
from gateway.handlers.timeseries.intervals import ALWAYS, Interval, described, intervals_of, joined, stretches
from gateway.handlers.timeseries.tables import Version
from gateway.mapping.options import Options
from gateway.model import steps, time, units
from gateway.model.base import Header
from gateway.model.calculation import CalculationRequest
from gateway.model.findings import quoted
from gateway.model.formula import Constant, Metered, Step, TimeSlice, Variable
from gateway.model.series import Series, SeriesMessage, Values
from gateway.pipeline.handler import Handler, Work, number_of, origin_of
from gateway.pipeline.submission import Submission
from gateway.store import clients
from gateway.store.clients import Client
from gateway.translation import inspect
from gateway.translation.results import Reading, Transaction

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


def with_sender(submission: Submission) -> Submission:
    """Takes `sentBy` from the route, which the journal keeps, so that a replay knows it too."""
    sender = submission.channel.partition("?sentBy=")[2]
    return replace(submission, subject=sender, read=partial(_read, sender=sender)) if sender else submission


def _read(data: bytes, options: Options, sender: str) -> Reading:
    reading = inspect(data, options)
    transactions = [
        replace(each, content=replace(each.content, sent_by=sender)) if each.content else each
        for each in reading.transactions
    ]
    return replace(reading, transactions=transactions)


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
    viewer = Viewer(client, work.config.parties, request.sent_by)
    terms, rivals = _terms(connection, viewer, request)
    if not terms:
        text = f"No formula found for {quoted(request.location)}."
        if rivals:
            text += f" Those of {', '.join(rivals)} do not hold; name a sender by sentBy."
        return _refused(outcome, "unknown-location", text)
    run = _Run(connection, viewer, request, terms)
    if not run.slices:
        text = f"The formula of {request.location} has no time slice {request.slice}."
        return _refused(outcome, "unknown-reference", text)
    run.inputs.note_rivals(f"a formula for {request.location}", rivals)
    outcome, result = replace(outcome, formula_version=run.latest.message_id), []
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


def _terms(
    connection: Connection, viewer: Viewer, request: CalculationRequest
) -> tuple[list[Term], list[str]]:
    """The formulas to apply, each with its period, and the senders of the others."""
    found = history_of(connection, viewer, "formula", request.location)
    if viewer.sent_by and not found.terms:  # that sender gave only values
        found = history_of(connection, viewer._replace(sent_by=None), "formula", request.location)
    terms = found.terms
    if request.formula_version:
        known = (*found.versions, *(term.document for term in terms))
        terms = [Term(*ALWAYS, each) for each in known if each.message_id == request.formula_version][:1]
    senders = {*found.other_senders, *(each.owner for each in found.versions)}
    return terms, sorted(senders - {term.document.owner for term in terms})


def _refused(outcome: Outcome, code: str, text: str) -> _Done:
    failed = replace(outcome, status="FAILED", errors=(Remark("NO_FORMULA", text),))
    return _Done(failed, refusal=Remark(code, text))


class _Run:
    def __init__(
        self, connection: Connection, viewer: Viewer, request: CalculationRequest, terms: list[Term]
    ) -> None:
        self.connection, self.client, self.request = connection, viewer.client, request
        period = request.period
        self.period = (time.seconds(period.start), time.seconds(period.end)) if period else ALWAYS
        self.slices = [
            (_overlap(self.period, term[:2], _validity(each)), each, term.document)
            for term in terms
            for each in term.document.message.formulas[0].slices
            if request.slice in (None, each.id)
        ]
        used = [document for (start, end), _, document in self.slices if start < end]
        self.latest = used[-1] if used else terms[-1].document
        self.master_data = locations.get(connection, request.location)
        self.warnings: list[Remark] = []
        for document in {each[:2]: each for each in used}.values():
            self._warn_if_rejected(document)
        self.inputs = Inputs(connection, viewer, request, self.warnings)
        self.budget = Budget()
        self.metered: list[Metered] = []
        self.unused = {*request.inputs, *request.variables}

    def values(self) -> Values:
        due = [(window, each) for window, each, _ in self.slices if window[0] < window[1]]
        due.sort(key=lambda pair: pair[0])
        for (earlier, one), (later, other) in pairwise(due):
            if later[0] < earlier[1]:
                text = f"The time slices {one.id} and {other.id} overlap. Name one by timeSliceId."
                raise Failure(Remark("AMBIGUOUS_TIME_SLICE", text))
        if not due:
            raise Failure(Remark("OUTSIDE_TIME_SLICE", "The period lies outside the formula's time slices."))
        values = joined([self._slice(each, window) for window, each in due])
        for name in sorted(self.unused)[:20]:
            self._warn("UNUSED_INPUT", f"The formula does not use {quoted(name)}.")
        if not any(values.quantities):
            raise Failure(*self.warnings or [Remark("MISSING_INPUT", "The period holds no whole interval.")])
        if self.request.period and (left := _gaps(values, self.period)):
            self._warn("NOT_CALCULATED", f"There is no formula or no input for {described(left)}.")
        return values

    def _slice(self, time_slice: TimeSlice, window: Interval) -> Values:
        if time_slice.status == "single_meter":
            time_slice = self._single_meter(time_slice)
        if time_slice.status != "formula":
            status = time_slice.status.replace("_", " ")
            self._warn("NO_FORMULA", f"Time slice {time_slice.id} has no formula: {status}.")
            return Values()
        ordered, inputs = steps.ordered(time_slice), self._inputs(time_slice, window)
        for name in (name for name, values in inputs.items() if not values):
            self._warn("MISSING_INPUT", f"{name} has no values in time slice {time_slice.id}.")
        return evaluate(ordered, inputs, self.request.variables, window, self.warnings, self.budget)

    def _inputs(self, time_slice: TimeSlice, window: Interval) -> dict[str, Values]:
        """Returns the values by `input_name`. Raises a Failure that names all inputs that cannot be used."""
        leaves = [leaf for leaf in steps.leaves(time_slice) if not isinstance(leaf, Constant)]
        self.metered += [leaf for leaf in leaves if isinstance(leaf, Metered)]
        self.unused -= {*map(input_name, leaves), *(leaf.melo for leaf in self.metered)}
        inputs, faults = {}, list[Remark]()
        for name, leaf in {input_name(leaf): leaf for leaf in leaves}.items():
            try:
                if not (isinstance(leaf, Variable) and name in self.request.variables):
                    inputs[name] = self.inputs.values(leaf, window, self.metered)
            except Failure as failure:
                faults += failure.remarks
            except ValueError as error:
                faults.append(Remark("UNUSABLE_INPUT", f"{name}: {error}."))
        if not (inputs or faults or self.request.period):
            faults.append(Remark("MISSING_PERIOD", "A formula without input series needs a period."))
        if faults:
            raise Failure(*faults)
        return inputs

    def _warn(self, code: str, text: str) -> None:
        self.warnings.append(Remark(code, text))

    def _warn_if_rejected(self, formula: tables.Document) -> None:
        answers = tables.answers(self.connection, self.client, formula)
        if answers and not answers[-1].message.verdicts[0].accepted:
            text = f"The formula of message {formula.message_id} was rejected by {formula.receiver}."
            self._warn("REJECTED_FORMULA", text)

    def _single_meter(self, time_slice: TimeSlice) -> TimeSlice:
        """UTILTS does not name the meter, so the master data or the request must."""
        known = [each.id for each in locations.meter_locations(self.connection, self.request.location) or ()]
        meters = list(known or {name.partition(":")[0] for name in self.request.inputs})
        if len(meters) != 1:
            return time_slice
        step = Step(1, "sum", (Metered(meters[0], self._direction()),))
        return replace(time_slice, status="formula", steps=(step,), result=1)

    def _direction(self) -> Any:
        known = self.request.direction or self.latest.message.formulas[0].direction
        known = known or (self.master_data.market.direction if self.master_data else None)
        return known or next((leaf.direction for leaf in self.metered), "consumption")

    def result(self, name: str, values: Values, header: Header) -> SeriesMessage:
        direction = FLOWS[self._direction()]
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
        asked = self.latest.message.header
        sender, receiver = asked.receiver, asked.sender
        if receiver and receiver.id in self.client.parties:
            sender, receiver = receiver, sender
        return SeriesMessage(replace(header, sender=sender, receiver=receiver), (one,))


def _validity(time_slice: TimeSlice) -> Interval:
    return time.seconds(time_slice.start), time.seconds(time_slice.end) if time_slice.end else ALWAYS[1]


def _overlap(*periods: Interval) -> Interval:
    """Returns the common part of the periods. If there is none, it ends before it starts."""
    return max(start for start, _ in periods), min(end for _, end in periods)


def _gaps(values: Values, period: Interval) -> list[Interval]:
    bounds = [period[0], *chain.from_iterable(stretches(intervals_of(values))), period[1]]
    return [(start, end) for start, end in zip(bounds[::2], bounds[1::2], strict=True) if start < end]


def _resolution(intervals: list[Interval]) -> str | None:
    lengths = {end - start for start, end in intervals}
    if len(lengths) == 1 and max(lengths) < _SHORTEST_DAY:
        return time.duration(max(lengths))
    for step in ("P1D", "P1M"):
        with suppress(ValueError):
            if all(time.advance(start, step) == end for start, end in intervals):
                return step
    return None


HANDLER = Handler(
    "calculation",
    ("calculation",),
    handle,
    scope="calculations.execute",
    prepare=prepare,
    on_replay=with_sender,
    kept_kinds=("calculation",),
)
