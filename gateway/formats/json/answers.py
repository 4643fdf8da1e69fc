"""The JSON answers of the formula and time-series APIs."""

import re
from collections.abc import Callable
from datetime import datetime

import msgspec
from msgspec.structs import replace

from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model import identifiers
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import Header, Record
from gateway.model.findings import Place, quoted

_PROBLEMS = "https://api.mabis-hub.de/problems/"  # the specification's own names for problem types
_SLICE = re.compile(r"/calculationFormulaTimeSlices/(\d+)")
_INTERVAL = re.compile(r"/intervals/(\d+)")
_NO_CODE = "rejected"  # stands for a reason that came without a code
_WORDS = ("type", "title", "status", "detail", "instance", "error", "location_type", "count")


class AnswerSettings(msgspec.Struct, frozen=True):
    answers: str | None = None  # the kind of message that this body answers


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
    """All that an answer can hold. Each mapping binds the fields that its body has."""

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
    instance: str | None = None
    error: str | None = None


class WireCounts(Record, frozen=True):
    """The answer to readings, which are accepted one by one."""

    original_id: str | None = None
    time: datetime | None = None
    accepted: int = 0
    rejected: int = 0
    errors: tuple[WireError, ...] = ()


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


def _distinct_reasons(answer: Acknowledgement) -> list[Reason]:
    return list(dict.fromkeys(answer.all_reasons))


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
            error="Bad Request",
            original_id=answer.original.id,
            sentences=tuple(map(_sentence, _distinct_reasons(answer))),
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


def _write_counts(answer: Acknowledgement, context: Context) -> WireCounts:
    if any(one.values is None for one in answer.outcomes):
        raise ValueError("This answer counts values, and the acknowledgement does not say how many there are")
    accepted = sum(one.values or 0 for one in answer.outcomes if one.accepted)
    rejected = sum(one.values or 0 for one in answer.outcomes if not one.accepted)
    errors = tuple(map(_error, _distinct_reasons(answer)))
    return WireCounts(answer.original.id, answer.header.created, accepted, rejected, errors)


def _write_problem(answer: Acknowledgement, context: Context) -> WireAnswer:
    reasons = _distinct_reasons(answer)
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


def _read_answer(wire: WireAnswer, body: str, context: Context) -> Acknowledgement:
    """What the model has no field for stays, in the partner's words, among the attributes."""
    attributes = {name: str(getattr(wire, name)) for name in _WORDS if getattr(wire, name) is not None}
    form = {"body": body}
    listed = {result.id for result in wire.results}
    outcomes = [
        Outcome(result.id, result.valid, tuple(map(_reason, result.errors)))
        for result in wire.results
        if result.slice is None
    ]
    if outcomes:
        form["results"] = str(len(outcomes))
    outcomes += [Outcome(name) for name in wire.accepted_ids if name not in listed]
    for result in wire.results:
        if result.id and result.valid != (result.id in wire.accepted_ids):
            message = f"The two lists of the answer disagree on {quoted(result.id)}; its result was taken."
            context.report.warning("unexpected-value", message, context.place())
    for valid in (True, False):
        slices = tuple(one.slice for one in wire.results if one.slice is not None and one.valid == valid)
        if slices or (valid and wire.location):
            outcomes.append(Outcome(accepted=valid, location=wire.location, slices=slices))
    whole = (*map(_reason, wire.errors), *(Reason(_NO_CODE, sentence) for sentence in wire.sentences))
    if wire.verdict == "rejected" and not whole and wire.detail:
        whole = (Reason(_NO_CODE, wire.detail),)
        form["reasons"] = "detail"
    return Acknowledgement(
        Header(created=wire.time, attributes=attributes, form=form),
        wire.verdict,
        "application",
        Header(wire.original_id),
        context.settings.of(AnswerSettings).answers,
        whole,
        tuple(outcomes),
    )


def _reason(error: WireError) -> Reason:
    return Reason(error.code or _NO_CODE, error.text, Place(error.field or "", position=error.position))


def _as_it_came(answer: Acknowledgement) -> WireAnswer:
    def errors(reasons: tuple[Reason, ...]) -> tuple[WireError, ...]:
        return tuple(
            WireError(
                one.text, None if one.code == _NO_CODE else one.code, one.place.path, one.place.position
            )
            for one in reasons
        )

    attributes, form, outcomes = answer.header.attributes, answer.header.form, answer.outcomes
    words = msgspec.convert({name: attributes.get(name) for name in _WORDS}, WireAnswer, strict=False)
    reasons = () if "reasons" in form else answer.reasons
    listed = outcomes[: int(form.get("results", 0))]
    results = [WireResult(one.accepted, one.id, None, errors(one.reasons)) for one in listed]
    slices = sorted((number, one.accepted) for one in outcomes for number in one.slices)
    return replace(
        words,
        verdict=answer.verdict,
        original_id=answer.original.id,
        time=answer.header.created,
        location=next((one.location for one in outcomes if one.location), None),
        accepted_ids=tuple(one.id for one in outcomes if one.accepted and one.id),
        results=(*results, *(WireResult(valid, slice=number) for number, valid in slices)),
        errors=errors(reasons),
        sentences=tuple(one.text or one.code for one in reasons),
    )


def _block(body: str, compose: Callable[[Acknowledgement, Context], WireAnswer], about: str) -> Block:
    """A partner's answer goes out in its own words. Any other is composed in ours."""

    def read(wire: WireAnswer, context: Context) -> Acknowledgement:
        return _read_answer(wire, body, context)

    def write(answer: Acknowledgement, context: Context) -> WireAnswer:
        if answer.header.form.get("body") == body:
            return _as_it_came(answer)
        return compose(answer, context)

    return Block(read, write, WireAnswer, settings=AnswerSettings, about=about)


CODECS = {
    "json_formula_answer": _block("formula", _write_formula_answer, "The formula API's answers 202 and 400."),
    "json_acceptance": _block("acceptance", _write_acceptance, "The time-series API's answer 201."),
    "json_counts": Block(
        encode=_write_counts, shape=WireCounts, about="The answer 201 to readings. It is only written."
    ),
    "json_problem": _block("problem", _write_problem, "Problem details by RFC 7807."),
}
