"""Cuts messages of any size down to what a page shows. It may run in another process."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from msgspec.structs import replace

from gateway.console.chart import Chart, chart
from gateway.mapping.options import Options
from gateway.model import numbers, steps, time, units
from gateway.model.findings import Finding
from gateway.model.formula import Formula, FormulaMessage, Metered, TimeSlice
from gateway.model.messages import Message, to_json
from gateway.model.series import Series, SeriesMessage, Values
from gateway.translation import explaining
from gateway.translation.explaining.glossary import Words
from gateway.translation.explaining.outline import Outline, omission
from gateway.translation.expressions import STATUSES, equations
from gateway.translation.formats import catalog

PER_PAGE = 4  # series or formulas
_EXPLAINED_BYTES = 128 * 1024  # beyond this, reading row by row would take too long
_FIRST_LINES, _MOST_MARKS, _LONGEST_LINE = 250, 100, 600
_TABLE_ROWS, MOST_ENTRIES = 12, 50


class SeriesView(NamedTuple):
    series: Series  # without its values
    length: int
    total: str | None  # where adding makes sense
    chart: Chart | None
    rows: list[tuple[datetime | None, datetime | None, str | None, str]]  # where a chart would not do
    facts: list[tuple[str, str, str]]  # what tells it apart: a name, its text, and what that means


class SliceView(NamedTuple):
    start: datetime
    end: datetime | None
    status: str
    equations: list[tuple[str, str]]
    meters: dict[tuple[str, str], str]  # the short name of each MeLo and direction


class FormulaView(NamedTuple):
    location: str
    slices: list[SliceView]
    omitted: int


class Contents(NamedTuple):
    series: list[SeriesView]
    formulas: list[FormulaView]
    first: int
    total: int


class Stages(NamedTuple):
    original: Outline
    canonical: Outline
    answers: list[Outline]
    contents: Contents


def stages(
    original: bytes,
    findings: list[Finding],
    messages: list[Message],
    answers: list[bytes],
    options: Options,
    first: int,
) -> Stages:
    canonical = to_json(messages) if messages else b""
    return Stages(
        explained(original, findings, options),
        _shortened(explaining.outline(canonical, [], len(canonical))),
        [explained(answer, [], options) for answer in answers],
        contents(messages, first),
    )


def explained(data: bytes, findings: list[Finding], options: Options) -> Outline:
    if len(data) <= _EXPLAINED_BYTES and not data.startswith(b"\x1f\x8b"):
        return _shortened(explaining.explain(data, options, findings=findings)[1])
    result = _shortened(explaining.outline(data, findings, options.max_bytes))
    explaining.describe(result, options)
    return result


def _shortened(outline: Outline) -> Outline:
    """The first lines, the last, and those around findings."""
    lines = outline.lines
    marked = [index for index, line in enumerate(lines) if line.findings]
    marked.sort(key=lambda index: all(finding.severity != "error" for finding in lines[index].findings))
    near = {index + step for index in marked[:_MOST_MARKS] for step in range(-3, 4)}
    kept, skipped = [], 0
    for index, line in enumerate(lines):
        if index < _FIRST_LINES or index in near or index >= len(lines) - 3:
            kept += [omission(skipped, "lines"), line] if skipped else [line]
            skipped = 0
            line.text = line.text if len(line.text) <= _LONGEST_LINE else line.text[:_LONGEST_LINE] + "…"
        else:
            skipped += line.omitted or 1
    return Outline(kept, outline.unplaced[:_MOST_MARKS])


def contents(messages: Sequence[Message], first: int = 0) -> Contents:
    items: list[Series | Formula] = []
    for message in messages:
        if isinstance(message, SeriesMessage | FormulaMessage):
            items += message.series if isinstance(message, SeriesMessage) else message.formulas
    shown = items[first : first + PER_PAGE]
    words = Words(catalog())
    owners = {id(one): each for each in messages if isinstance(each, SeriesMessage) for one in each.series}
    series = [_series(item, owners[id(item)], words) for item in shown if isinstance(item, Series)]
    return Contents(
        series, [_formula(item) for item in shown if isinstance(item, Formula)], first, len(items)
    )


def _series(series: Series, message: SeriesMessage, words: Words) -> SeriesView:
    values = series.values
    drawn = chart(values) if len(values) > 1 else None
    head = values.take(slice(0 if drawn and len(values) > _TABLE_ROWS else _TABLE_ROWS))
    starts, ends = (
        [None if at is None else time.instant(at) for at in column] for column in (head.starts, head.ends)
    )
    rows = list(zip(starts, ends, head.quantities, map(str, head.qualities), strict=True))
    stated = {
        "nature": series.nature if series.nature != "actual" else None,
        "status": message.status,
        "process": message.process,
        **series.labels,
    }
    facts = [(name, text, words.of_code(name, text)) for name, text in stated.items() if text]
    return SeriesView(
        replace(series, values=Values()), len(values), total_of(series, values), drawn, rows, facts
    )


def total_of(series: Series, values: Values) -> str | None:
    """None where adding makes no sense."""
    adds_up = units.is_energy(series.unit) and series.kind != "reading"
    return numbers.plain(numbers.total(values.quantities)) if adds_up else None


def _formula(formula: Formula) -> FormulaView:
    slices = sorted(formula.slices, key=lambda one: one.start)
    return FormulaView(
        formula.location, list(map(slice_view, slices[:MOST_ENTRIES])), len(slices[MOST_ENTRIES:])
    )


def slice_view(time_slice: TimeSlice) -> SliceView:
    meters: dict[tuple[str, str], str] = {}
    written = []
    if time_slice.status == "formula":
        for leaf in steps.leaves(time_slice):
            if isinstance(leaf, Metered):
                meters.setdefault((leaf.melo, leaf.direction), f"{leaf.direction}[{len(meters) + 1}]")
        written = equations(time_slice, lambda leaf: meters[leaf.melo, leaf.direction])
    return SliceView(time_slice.start, time_slice.end, STATUSES[time_slice.status], written, meters)
