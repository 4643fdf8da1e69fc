"""Splits a run of value groups into columns, with one expression made from the mapping's paths.

The expression expects every row to be laid out like the first. What it does not match ends up in a
row's rest, or inside a captured text; the engine notices both and then reads segment by segment.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from gateway.formats.edifact import regular
from gateway.formats.edifact.grammar import Layout, Member
from gateway.formats.edifact.regular import Expression
from gateway.formats.edifact.tokens import COMPONENT, ELEMENT, END, split
from gateway.mapping.paths import Path
from gateway.mapping.tree import Columns

_LONGEST = 80  # bounds each capture, so that a text without separators cannot take quadratic time
_QUANTITY = "6060"
_VARYING = re.compile(r"[^\x1c-\x1f]{4,}|[0-9]*[.,][0-9]*")


def columns(text: str, segments: int, group: Member, paths: tuple[Path, ...]) -> Columns | None:
    first_row = text[: text.find(END + group.tag) + 1 or len(text)]
    if len(first_row) >= 1000:
        return None
    expression = _expression(group, paths, _VARYING.sub("0", first_row))
    if expression is None:
        return None
    return regular.columns(text, segments, expression) or _irregular(text, expression)


def _irregular(text: str, expression: Expression) -> Columns | None:
    pieces, width = expression.pattern.split(text), expression.pattern.groups + 1
    if pieces[0]:
        return None
    rests = pieces[width::width]
    texts = [pieces[capture::width] if capture else [None] * len(rests) for capture in expression.captures]
    return Columns(list(texts), rests if any(rests) else None)


@lru_cache(maxsize=256)
def _expression(group: Member, paths: tuple[Path, ...], row: str) -> Expression | None:
    if any(len(path.steps) != 2 for path in paths):
        return None
    waiting, parts = dict(enumerate(paths)), []
    for segment in row.split(END)[:-1]:
        one = _segment(segment, waiting, group.grammar.layouts)
        if one is None:
            break  # the rest
        parts.append(one)
    if not parts:
        return None
    pattern = re.compile(parts[0] + "".join(f"(?:{one}|)" for one in parts[1:]))
    captures = [pattern.groupindex.get(f"c{index}", 0) for index in range(len(paths))]
    quantities = (
        capture for capture, path in zip(captures, paths, strict=True) if path.leaves == (_QUANTITY,)
    )
    return Expression(pattern, captures, parts, next(quantities, 0))


class _Part(NamedTuple):
    """One data element of a segment of the first row."""

    separator: str  # before it
    name: str
    value: str


def _segment(text: str, waiting: dict[int, Path], layouts: dict[str, Layout]) -> str | None:
    """Takes the paths that it serves out of `waiting`. None unless they account for all of the segment."""
    tag = split(text)[0][0]
    parts = _parts(text, layouts[tag]) if tag in layouts else None
    if parts is None:
        return None
    served = {index: path for index, path in waiting.items() if _is_served(path, tag, parts)}
    elements = _elements(parts, served) if served else None
    if elements is None:
        return None
    for index in served:
        del waiting[index]
    return tag + elements + END


def _parts(text: str, layout: Layout) -> list[_Part] | None:
    """None if the segment has more than its layout."""
    elements, parts = split(text)[1:], []
    if len(elements) > len(layout.elements):
        return None
    for components, slots in zip(elements, layout.elements, strict=False):
        if len(components) > len(slots):
            return None
        for index, value in enumerate(components):
            parts.append(_Part(COMPONENT if index else ELEMENT, slots[index].name, value))
    return parts


def _is_served(path: Path, tag: str, parts: list[_Part]) -> bool:
    values, step = {part.name: part.value for part in parts}, path.steps[0]
    return step.name == tag and all(values.get(test.path.source) in test.values for test in step.tests)


def _elements(parts: list[_Part], served: dict[int, Path]) -> str | None:
    """A capture for each path, and the qualifiers as they stand. None if anything else has a value."""
    qualifiers = {test.path.source for path in served.values() for test in path.steps[0].tests}
    starts = {path.leaves[0]: index for index, path in served.items()}
    if len(starts) < len(served) or qualifiers & starts.keys():
        return None
    expression, position = "", 0
    while position < len(parts):
        separator, name, value = parts[position]
        leaves = served[starts[name]].leaves if name in starts else (name,)
        if tuple(part.name for part in parts[position : position + len(leaves)]) != leaves:
            return None
        position += len(leaves)
        following = parts[position].separator if position < len(parts) else END
        if name in starts:
            expression += f"{separator}(?P<c{starts[name]}>[^{following}]{{0,{_LONGEST}}})"
        elif value and name not in qualifiers:
            return None
        else:
            expression += separator + re.escape(value)
    return expression
