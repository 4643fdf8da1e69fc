"""Reads a run of values whose intervals follow each other evenly, without a look at any single time.

The first row tells the start and the step. From these the times of all rows are written out, a day at
a time, and compared with the input. Whatever differs is left to the general expression in `rows`.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from msgspec import Struct
from msgspec.structs import replace

from gateway.formats.edifact import times
from gateway.formats.edifact.tokens import COMPONENT, END
from gateway.mapping.tree import Columns, Instants, Likeness
from gateway.model import grid, time

_DAY = 86400
_LAST = time.LATEST - _DAY
_ROWS_AT_A_TIME = 12
_TODAY, _TOMORROW = "\x01", "\x02"  # the text of a file holds neither


class Expression(Struct, frozen=True):
    """For rows of one layout."""

    pattern: re.Pattern[str]
    captures: list[int]  # per path, the number of its group; 0 if the row has nothing there
    segments: list[str]  # the part of the pattern for each
    quantity: int  # the number of its group, or 0


class _Times(Struct, frozen=True):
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
    if segments % 3 == 0 and (found := Alike(text, first, expression, layout, segments // 3).columns(text)):
        return found
    return _with_remarks(text, segments, first.end() - opening, expression, layout)


def _by_path(
    groups: list[Sequence[str | None]], expression: Expression, layout: _Times
) -> list[Sequence[str | None]]:
    """`groups` are all columns but those of the times."""
    rows = len(groups[0])
    instants = [
        Instants(column, times.utc_text) for column in grid.intervals(layout.start, layout.step, rows)
    ]
    every = [[None] * rows, *groups, *instants]
    return [every[capture] for capture in expression.captures]


class Alike(Likeness):
    """A run in which only the quantities and times differ. What stands between its quantities is known."""

    def __init__(self, text: str, first: re.Match[str], expression: Expression, layout: _Times, rows: int):
        super().__init__(expression.captures.index(expression.quantity))
        left, right = first.span(expression.quantity)
        self.rows, self._lead = rows, text[:left]
        closing = text[right : text.find(END) + 1]
        tails = _written(replace(layout, before=closing + layout.before, behind=END + self._lead), rows)
        self._tails = tails.removesuffix(self._lead)
        self._pattern = _quantities_and_tails(len(tails) // rows)
        self._last_tail = self._tails[right - first.end() :]
        self._texts = (
            _by_path([[group] * rows for group in first.groups()[:-2]], expression, layout) if tails else []
        )

    def columns(self, text: str) -> Columns | None:
        """Of this run, or of any other that has the same times."""
        if not (self._texts and text.startswith(self._lead) and text.endswith(self._last_tail)):
            return None
        found = list(chain.from_iterable(self._pattern.findall(text, len(self._lead))))
        if "".join(found[1::2]) != self._tails:
            return None
        texts = self._texts.copy()
        texts[self.varying] = found[: 2 * self.rows : 2]
        return Columns(texts, None, self)


@lru_cache(maxsize=64)
def _quantities_and_tails(tail: int) -> re.Pattern[str]:
    """Parts any text without a gap. It takes several rows at a time, since a match costs more than a row."""
    return re.compile(f"([^{END}-{COMPONENT}]{{0,80}}+)(.{{0,{tail}}}+)" * _ROWS_AT_A_TIME, re.DOTALL)


def _with_remarks(
    text: str, segments: int, length: int, expression: Expression, layout: _Times
) -> Columns | None:
    """Where qualities differ, or further segments follow some values, only the times are compared."""
    pattern = _rows(expression.segments[0], length)
    pieces, width = pattern.split(text), pattern.groups + 1
    rests = pieces[width::width]
    if pieces[0] or not rests or "".join(pieces[width - 1 :: width]) != _written(layout, len(rests)):
        return None
    if "".join(rests).count(END) + 3 * len(rests) != segments:  # a captured text has run over its segment
        return None
    texts = _by_path([pieces[group::width] for group in range(1, width - 1)], expression, layout)
    return Columns(texts, rests if any(rests) else None)


@lru_cache(maxsize=64)
def _rows(first_segment: str, length: int) -> re.Pattern[str]:
    return re.compile(f"{first_segment}(.{{{length}}})", re.DOTALL)


@lru_cache(maxsize=2)
def _written(layout: _Times, rows: int) -> str:
    """The times of all rows as they must stand; empty if they are beyond the calendar."""
    if layout.start + rows * layout.step > _LAST:
        return ""
    first_day, clock = divmod(layout.start, _DAY)
    skipped, phase = divmod(clock, layout.step)
    (*today, last), rows_a_day = _day(replace(layout, start=phase)), _DAY // layout.step
    days = [
        times.day_text(day).join([*today, last.replace(_TOMORROW, times.day_text(day + 1))])
        for day in range(first_day, first_day + (skipped + rows - 1) // rows_a_day + 1)
    ]
    width = len(days[0]) // rows_a_day
    return "".join(days)[skipped * width : (skipped + rows) * width]


@lru_cache(maxsize=64)
def _day(layout: _Times) -> list[str]:
    """All rows that start on one day, cut where its date stands. Only the last can end on the next day."""

    def stamp(clock: int) -> str:
        return (_TODAY if clock < _DAY else _TOMORROW) + times.utc_text(clock % _DAY)[8:]

    return "".join(
        f"{layout.before}{stamp(clock)}{layout.between}{stamp(clock + layout.step)}{layout.behind}"
        for clock in range(layout.start, _DAY, layout.step)
    ).split(_TODAY)
