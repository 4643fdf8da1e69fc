"""The JSON answers of the formula and time-series APIs."""

import re
from datetime import datetime

from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model import identifiers
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import Header, Record
from gateway.model.findings import Place

_PROBLEMS = "https://api.mabis-hub.de/problems/"  # the specification's own names for problem types
_SLICE = re.compile(r"/calculationFormulaTimeSlices/(\d+)")
_INTERVAL = re.compile(r"/intervals/(\d+)")


class WireError(Record, frozen=True):
    text: str | None = None
    code: str | None = None
    field: str | None = None
    position: int | None = None


class WireResult(Record, frozen=True):
    valid: bool = True
    id: str | None = None
    slice: int | None = None
    errors: tuple[WireError, ...] = ()


class WireAnswer(Record, frozen=True):
    """What any of the four answers holds; each mapping takes its share."""

    verdict: Verdict = "rejected"
    original_id: str | None = None
    time: datetime | None = None
    location: str | None = None
    location_type: str | None = None
    count: int | None = None
    accepted_ids: tuple[str, ...] = ()
    results: tuple[WireResult, ...] = ()
    type: str | None = None
    title: str | None = None
    status: int | None = None
    detail: str | None = None
    errors: tuple[WireError, ...] = ()
    sentences: tuple[str, ...] = ()


def field_name(place: Place) -> str:
    """A JSON pointer as the specifications write a field: timeSeries[0].intervals[5].quantity."""
    if not place.path.startswith("/"):
        return str(place) or "body"
    return re.sub(r"/(\d+)", r"[\1]", place.path).replace("/", ".").lstrip(".") or "body"


def _error(reason: Reason) -> WireError:
    interval = _INTERVAL.search(reason.place.path)
    return WireError(
        reason.text or reason.code,
        reason.code,
        field_name(reason.place),
        int(interval[1]) + 1 if interval else None,
    )


def _all_reasons(answer: Acknowledgement) -> list[Reason]:
    return list(
        dict.fromkeys(
            [*answer.reasons, *(reason for outcome in answer.outcomes for reason in outcome.reasons)]
        )
    )


def _sentence(reason: Reason) -> str:
    text, where = (reason.text or reason.code).removesuffix("."), _SLICE.match(reason.place.path)
    if not where:
        return (
            text
            if reason.place.path in ("/", "") and not reason.place.line
            else f"{field_name(reason.place)}: {text}"
        )
    inner = field_name(Place(reason.place.path[where.end() :]))
    return f"timeSlice[{where[1]}]: {text}" + (
        "" if inner in ("body", "calculationFormula") else f" (at {inner})"
    )


def _write_formula_answer(answer: Acknowledgement, context: Context) -> WireAnswer:
    if answer.verdict != "accepted":
        return WireAnswer(
            original_id=answer.original.id, sentences=tuple(map(_sentence, _all_reasons(answer)))
        )
    outcome = next(iter(answer.outcomes), Outcome())
    kind = identifiers.location_kind(outcome.location or "")
    results = tuple(WireResult(slice=number) for number in outcome.slices)
    return WireAnswer(
        "accepted",
        answer.original.id,
        answer.header.created,
        outcome.location,
        kind and f"{kind}Id",
        len(results),
        results=results,
    )


def _write_acceptance(answer: Acknowledgement, context: Context) -> WireAnswer:
    accepted = tuple(outcome.id for outcome in answer.outcomes if outcome.accepted and outcome.id)
    results = tuple(
        WireResult(one.accepted, one.id, None, tuple(map(_error, one.reasons))) for one in answer.outcomes
    )
    results = results if answer.verdict != "accepted" else ()
    return WireAnswer(
        answer.verdict, answer.original.id, answer.header.created, accepted_ids=accepted, results=results
    )


def _write_problem(answer: Acknowledgement, context: Context) -> WireAnswer:
    reasons = _all_reasons(answer)
    errors = tuple(map(_error, reasons))
    if answer.level == "syntax":
        first = next(iter(errors), WireError())
        detail = first.text if first.field == "body" else f"{first.text} ({first.field})"
        return WireAnswer(
            type=_PROBLEMS + "bad-request", title="Bad Request", status=400, detail=detail, errors=errors
        )
    detail = "Time series data validation failed" if answer.original_kind == "series" else "Validation failed"
    return WireAnswer(
        type=_PROBLEMS + "validation-error",
        title="Validation Error",
        status=422,
        detail=detail,
        errors=errors,
    )


def _read_answer(wire: WireAnswer, context: Context) -> Acknowledgement:
    def reasons(errors: tuple[WireError, ...]) -> tuple[Reason, ...]:
        return tuple(
            Reason(error.code or "rejected", error.text, Place(error.field or "")) for error in errors
        )

    outcomes = [
        Outcome(result.id, result.valid, reasons(result.errors))
        for result in wire.results
        if result.slice is None
    ]
    outcomes += [
        Outcome(name) for name in wire.accepted_ids if name not in {outcome.id for outcome in outcomes}
    ]
    if wire.location:
        slices = tuple(result.slice for result in wire.results if result.slice is not None)
        outcomes.append(Outcome(location=wire.location, slices=slices))
    whole = reasons(wire.errors) + tuple(Reason("rejected", sentence) for sentence in wire.sentences)
    if wire.verdict == "rejected" and not whole and wire.detail:
        whole = (Reason("rejected", wire.detail),)
    kind = context.settings.get("answers")
    return Acknowledgement(
        Header(created=wire.time),
        wire.verdict,
        "application",
        Header(wire.original_id),
        kind and str(kind),
        whole,
        tuple(outcomes),
    )


CODECS = {
    "json_formula_answer": Block(_read_answer, _write_formula_answer, WireAnswer),
    "json_acceptance": Block(_read_answer, _write_acceptance, WireAnswer),
    "json_problem": Block(_read_answer, _write_problem, WireAnswer),
}
