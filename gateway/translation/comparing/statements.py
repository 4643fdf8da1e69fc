"""Compares all that a message states beside its values, formulas and verdicts.

It goes through the model's fields and leaves out only those named here, so a new field is compared at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.mapping.options import Options
from gateway.model import time
from gateway.model.acknowledgement import Acknowledgement
from gateway.model.base import Header, Period
from gateway.model.findings import TranslationError, quoted
from gateway.model.formula import FormulaMessage
from gateway.model.messages import Message
from gateway.model.series import Detail, Series, SeriesMessage
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, OwnerTest, Source, leaves
from gateway.translation.comparing.channels import FACET_FIELDS, facets_of, owner_of
from gateway.translation.reading import inspect
from gateway.translation.writing import render

_Span = tuple[int, int] | None


class _Statement(NamedTuple):
    owner: str  # the location, or the kind of message
    series: tuple[tuple[str, str], ...]  # which of the owner's series
    name: str
    value: str
    span: _Span = None
    own_check: bool = False  # within one format, the comparison of the values sees it


def formats_by_owner(side: Sequence[Source]) -> dict[str, set[str]]:
    formats: dict[str, set[str]] = {}
    for source in side:
        for one in _statements(source, with_parties=False):
            formats.setdefault(one.owner, set()).add(source.format)
    return formats


def compare_within_a_format(
    a: Sequence[Source], b: Sequence[Source], in_one_format: OwnerTest, result: Comparison
) -> None:
    ours, theirs = _by_subject(a), _by_subject(b)
    for subject in (subject for subject in ours if subject in theirs and in_one_format(subject[0])):
        for name in sorted(ours[subject].keys() | theirs[subject].keys()):
            one, other = ours[subject].get(name, {}), theirs[subject].get(name, {})
            if one.keys() != other.keys():
                texts = _shown(one), _shown(other)
            elif len(one) > 1 and _extents(one) != _extents(other):
                texts = _shown(one), "the same, but for other times"
            else:
                continue
            result.differences.append(Difference(name, subject[0], *texts, beside_values=True))


def report_losses(
    side: str,
    own: Sequence[Source],
    other: Sequence[Source],
    in_one_format: OwnerTest,
    options: Options,
    result: Comparison,
) -> None:
    """What one side states, the other does not, and a translation of the other would not bring back."""
    lost = {statement for statement in _stated(own) - _stated(other) if not in_one_format(statement[0])}
    for model in {source.format: source for source in own if source.messages}.values():
        if lost:
            lost -= _stated(_translated_like(model, other, options))
    for name in sorted({name for _, name, _ in lost}):
        result.only_stated_by(side, name)
        result.losses.append(name)


def _stated(side: Sequence[Source]) -> set[tuple[str, str, str]]:
    everything = (one for source in side for one in _statements(source, with_parties=False))
    return {(one.owner, one.name, one.value) for one in everything}


def _translated_like(model: Source, side: Sequence[Source], options: Options) -> list[Source]:
    like = model.messages[0].header
    options = Options(dialect=model.mapping, allow_loss=True, mappings=options.mappings, max_bytes=1 << 40)
    messages = [
        replace(one, header=replace(one.header, sender=like.sender, receiver=like.receiver))
        for source in side
        for one in source.messages
    ]
    try:
        documents = render(messages, model.format, options).documents
    except TranslationError:
        return []
    return [Source.of(inspect(document, options)) for document in documents]


def _by_subject(side: Sequence[Source]) -> dict[Any, dict[str, dict[str, list[_Span]]]]:
    found: dict[Any, Any] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for source in side:
        for one in _statements(source, with_parties=True):
            names = found[one.owner, one.series]
            if not one.own_check:
                names[one.name][one.value].append(one.span)
    return found


def _shown(values: dict[str, list[_Span]]) -> str:
    return ", ".join(quoted(value, 200) for value in sorted(values)) or ABSENT


def _extents(values: dict[str, list[_Span]]) -> dict[str, list[list[int]]]:
    """For each value, the stretches of time that it is stated for, however the messages split them."""
    extents: dict[str, list[list[int]]] = defaultdict(list)
    for value, spans in values.items():
        joined = extents[value]
        for start, end in sorted(filter(None, spans)):
            if joined and start <= joined[-1][1]:
                joined[-1][1] = max(joined[-1][1], end)
            else:
                joined.append([start, end])
    return extents


def _statements(source: Source, *, with_parties: bool) -> Iterator[_Statement]:
    """Roles and names of parties count only within one format: across formats, their ids stand for them."""
    for message in source.messages:
        shared = list(_of_header(message.header, with_parties))
        if isinstance(message, SeriesMessage):
            yield from _of_series_message(message, shared, source.format)
            continue
        for owner, fields in _of_other(message):
            yield _Statement(owner, (), "kind", message.kind)
            yield from (_Statement(owner, (), name, value) for name, value in (*shared, *fields))


def _of_header(header: Header, with_parties: bool) -> Iterator[tuple[str, str]]:
    if header.is_test:
        yield "test flag", "set"
    yield from _fields(header, "id", "created", "sender", "receiver", "contact", "envelope")
    for role in ("sender", "receiver") if with_parties else ():
        if party := getattr(header, role):
            yield from ((f"{role}'s {name}", value) for name, value in _fields(party, "id"))


def _of_series_message(
    message: SeriesMessage, shared: list[tuple[str, str]], source_format: str
) -> Iterator[_Statement]:
    shared = [*shared, *_fields(message, "header", "series", "period")]
    spans = [series.values.span() for series in message.series]
    shared += _declared("period of the document", message.period, [span for span in spans if span])
    if not message.series:
        yield from (_Statement(message.kind, (), name, value) for name, value in shared)
    for series, span in zip(message.series, spans, strict=True):
        owner, facets = owner_of(series) or "series", facets_of(series, source_format)
        key = tuple(sorted(facets.items()))
        for name, value in (*shared, *_of_series(series, span)):
            yield _Statement(owner, key, name, value, span)
        for name, value in (*facets_of(series, "csv").items(), *_detail_names(series)):
            yield _Statement(owner, key, name, value, span, own_check=True)


def _of_series(series: Series, span: _Span) -> Iterator[tuple[str, str]]:
    yield from _fields(series, "values", "id", "period", *FACET_FIELDS)
    yield from _fields(series.values, "starts", "ends", "quantities", "qualities", "details")
    yield from _declared("period of the series", series.period, [span] if span else [])
    if series.direction == "feed_in":  # for the values it is generation
        yield "measurement type", series.direction


def _detail_names(series: Series) -> Iterator[tuple[str, str]]:
    details = list(filter(None, series.values.details))
    for name in Detail.__struct_fields__ if details else ():
        if any(getattr(detail, name) for detail in details):
            yield f"{name.replace('_', ' ')} of a value", "stated"


def _declared(name: str, period: Period | None, spans: list[tuple[int, int]]) -> list[tuple[str, str]]:
    """A period that just covers the values says nothing of its own."""
    if period is None:
        return []
    covered = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
    if covered == (time.seconds(period.start), time.seconds(period.end)):
        return []
    return [(name, f"{time.iso(period.start)} to {time.iso(period.end)}")]


def _of_other(message: Message) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    if isinstance(message, FormulaMessage):
        for formula in message.formulas:
            fields = [*_fields(message, "header", "formulas"), *_fields(formula, "location", "slices", "id")]
            for one in formula.slices:
                fields += _fields(one, "id", "start", "end", "status", "steps", "result")
            yield formula.location, fields
    elif isinstance(message, Acknowledgement):
        yield message.kind, list(_fields(message, "header", "verdict"))
    else:
        yield message.kind, []


def _fields(record: msgspec.Struct, *left_out: str) -> Iterator[tuple[str, str]]:
    for name in record.__struct_fields__:
        if name not in left_out and name != "form":  # which is only a matter of spelling
            yield from leaves(getattr(record, name), name.replace("_", " "))
