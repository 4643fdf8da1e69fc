"""Reads a run of values whose intervals follow each other evenly, without a look at any single time.

The first row tells the start and the step. From these the times of all rows are written out, a day at
a time, and compared with the input. Whatever differs is left to the general expression in `rows`.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from gateway.formats.edifact import times
from gateway.formats.edifact.tokens import END
from gateway.mapping.tree import Columns, Instants
from gateway.model import grid, time

_DAY = 86400
_LAST = time.seconds(time.EPOCH.replace(year=time.YEARS.stop)) - _DAY
_TODAY, _TOMORROW, _BETWEEN = "\x01", "\x02", "\0"  # the text of a file holds none of them


class Expression(NamedTuple):
    """For rows of one layout."""

    pattern: re.Pattern[str]
    captures: list[int]  # per path, the number of its group; 0 if the row has nothing there
    segments: list[str]  # the part of the pattern for each
    quantity: int  # the number of its group, or 0


class _Times(NamedTuple):
    """The two segments with the times of a row: what stands before, between and behind these."""

    before: str
    between: str
    behind: str
    start: int
    step: int


def columns(text: str, segments: int, expression: Expression) -> Columns | None:
    """For rows of three segments: the quantity, its start and its end. Others may follow each."""
    first = expression.pattern.match(text)
    count = expression.pattern.groups
    if not first or len(expression.segments) != 3 or not 0 < expression.quantity <= count - 2:
        return None
    opening = text.find(END) + 1
    if (
        first.start(count - 1) < opening
        or first.end(count - 2) > opening
        or first.end(count) != first.end() - 1
    ):
        return None
    start, end = times.plain_utc(first[count - 1]), times.plain_utc(first[count])
    if start is None or end is None or end <= start or _DAY % (end - start):
        return None
    before, between = text[opening : first.start(count - 1)], text[first.end(count - 1) : first.start(count)]
    layout = _Times(before, between, END, start, end - start)
    found = _all_alike(text, segments, first, expression, layout)
    found = found or _with_remarks(text, segments, first.end() - opening, expression, layout)
    if found is None:
        return None
    groups, rests = found
    rows = len(groups[0])
    groups += [Instants(column, times.utc_text) for column in grid.intervals(start, end - start, rows)]
    return Columns(
        [groups[capture - 1] if capture else [None] * rows for capture in expression.captures], rests
    )


_Found = tuple[list[Sequence[str | None]], list[str] | None]


def _all_alike(
    text: str, segments: int, first: re.Match[str], expression: Expression, layout: _Times
) -> _Found | None:
    """Where only the quantities and times differ, the whole run is put together again around them."""
    if segments % 3:
        return None
    left, right = first.span(expression.quantity)
    lead, opening = text[:left], text.find(END) + 1
    quantities = _quantities(lead, text[right], first.end() - right).findall(text)
    rows = len(quantities)
    tails = _written(layout._replace(before=text[right:opening] + layout.before, behind=END + lead), rows)
    if rows * 3 != segments or tails is None:
        return None
    pieces = [lead] * (2 * rows + 1)
    pieces[1::2], pieces[2::2] = quantities, tails
    pieces[-1] = pieces[-1].removesuffix(lead)
    if "".join(pieces) != text:
        return None
    groups: list[Sequence[str | None]] = [[group] * rows for group in first.groups()[:-2]]
    groups[expression.quantity - 1] = quantities
    return groups, None


@lru_cache(maxsize=64)
def _quantities(lead: str, following: str, length: int) -> re.Pattern[str]:
    return re.compile(f"{re.escape(lead)}([^{following}]{{0,80}}+).{{{length}}}", re.DOTALL)


def _with_remarks(
    text: str, segments: int, length: int, expression: Expression, layout: _Times
) -> _Found | None:
    """Where qualities differ, or further segments follow some values, only the times are compared."""
    pattern = _rows(expression.segments[0], length)
    pieces, width = pattern.split(text), pattern.groups + 1
    rests = pieces[width::width]
    if pieces[0] or pieces[width - 1 :: width] != _written(layout, len(rests)):
        return None
    if "".join(rests).count(END) + 3 * len(rests) != segments:  # a captured text has run over its segment
        return None
    return [pieces[group::width] for group in range(1, width - 1)], rests if any(rests) else None


@lru_cache(maxsize=64)
def _rows(first_segment: str, length: int) -> re.Pattern[str]:
    return re.compile(f"{first_segment}(.{{{length}}})", re.DOTALL)


@lru_cache(maxsize=16)
def _written(layout: _Times, rows: int) -> list[str] | None:
    """The times of each row as they must stand."""
    if layout.start + rows * layout.step > _LAST:
        return None
    day, clock = divmod(layout.start, _DAY)
    skipped, phase = divmod(clock, layout.step)
    template, texts = _day(layout._replace(start=phase)), list[str]()
    while len(texts) < skipped + rows:
        today = template.replace(_TODAY, times.day_text(day)).replace(_TOMORROW, times.day_text(day + 1))
        texts += today.split(_BETWEEN)
        day += 1
    return texts[skipped : skipped + rows]


@lru_cache(maxsize=64)
def _day(layout: _Times) -> str:
    """All rows that start on one day, with marks for the dates."""

    def stamp(clock: int) -> str:
        return (_TODAY if clock < _DAY else _TOMORROW) + times.utc_text(clock % _DAY)[8:]

    return _BETWEEN.join(
        f"{layout.before}{stamp(clock)}{layout.between}{stamp(clock + layout.step)}{layout.behind}"
        for clock in range(layout.start, _DAY, layout.step)
    )
