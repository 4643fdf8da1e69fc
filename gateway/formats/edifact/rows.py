"""Splits a run of value groups into columns, with one expression made from the mapping's paths.

The expression expects every row to be laid out like the first. What it does not match ends up in a
row's rest, or inside a captured text; the engine notices both and then reads segment by segment.
"""

import re
from functools import lru_cache

from gateway.formats.edifact import regular
from gateway.formats.edifact.grammar import Entry, Layout
from gateway.formats.edifact.regular import Expression
from gateway.formats.edifact.tokens import COMPONENT, ELEMENT, END, split
from gateway.mapping.paths import Path
from gateway.mapping.tree import Columns

_LONGEST = 80  # bounds each capture, so that a text without separators cannot take quadratic time
_QUANTITY = "6060"
_VARYING = re.compile(r"[^\x1c-\x1f]{4,}|[0-9]*[.,][0-9]*")


def columns(text: str, segments: int, group: Entry, paths: tuple[Path, ...]) -> Columns | None:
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
def _expression(group: Entry, paths: tuple[Path, ...], row: str) -> Expression | None:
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


def _segment(text: str, waiting: dict[int, Path], layouts: dict[str, Layout]) -> str | None:
    """Takes the paths that it serves out of `waiting`. None unless they account for all of the segment."""
    (tag, *_), *elements = split(text)
    layout = layouts[tag].elements if tag in layouts else []
    if len(elements) > len(layout) or any(
        len(one) > len(slots) for one, slots in zip(elements, layout, strict=False)
    ):
        return None
    parts = [
        (COMPONENT if index else ELEMENT, slot.name, value)
        for components, slots in zip(elements, layout, strict=False)
        for index, (slot, value) in enumerate(zip(slots, components, strict=False))
    ]
    values = {name: value for _, name, value in parts}
    served = {
        index: path
        for index, path in waiting.items()
        if path.steps[0].name == tag
        and all(values.get(test.path.source) in test.values for test in path.steps[0].tests)
    }
    qualifiers = {test.path.source for path in served.values() for test in path.steps[0].tests}
    starts = {path.leaves[0]: index for index, path in served.items()}
    if not served or len(starts) < len(served) or qualifiers & starts.keys():
        return None
    expression, position = tag, 0
    while position < len(parts):
        separator, name, value = parts[position]
        leaves = served[starts[name]].leaves if name in starts else (name,)
        if tuple(part[1] for part in parts[position : position + len(leaves)]) != leaves:
            return None
        position += len(leaves)
        following = parts[position][0] if position < len(parts) else END
        if name in starts:
            expression += f"{separator}(?P<c{starts[name]}>[^{following}]{{0,{_LONGEST}}})"
        elif value and name not in qualifiers:
            return None
        else:
            expression += separator + re.escape(value)
    for index in served:
        del waiting[index]
    return expression + END
