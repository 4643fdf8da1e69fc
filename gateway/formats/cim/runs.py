"""Runs of like Points, which are taken out of the text before it is parsed.

Nearly all of a document is such runs. One pattern proves that a run is well-formed and gives its columns,
which is several times as fast as building its elements. Whatever the pattern does not cover is left to lxml.
"""

import re
from functools import lru_cache
from typing import NamedTuple

MARK = "marktgate-run"
SHORTEST = 8
_OPENING, _CLOSING = "<Point>", "</Point>"
_BLANKS, _TEXT = "[ \\t\\r\\n]*+", "[0-9A-Za-z.+-]++"
_LEAF = re.compile(rf"<([A-Za-z_][A-Za-z0-9_.]*+)>{_TEXT}</\1>")
_CONTENT = re.compile(f">{_TEXT}</")
_POINT = re.compile(rf"{_OPENING}(?:{_BLANKS}{_LEAF.pattern})++{_BLANKS}{_CLOSING}({_BLANKS})")


class Run(NamedTuple):
    text: str
    columns: dict[str, list[str]]  # by the name of the leaf


def taken_out(text: str) -> tuple[str, list[Run]]:
    """The text with `<Point marktgate-run="0"/>` for each run, and with all its lines."""
    if MARK in text or "<![CDATA[" in text:
        return text, []
    parts, runs, copied = [], list[Run](), 0
    start = text.find(_OPENING)
    while start >= 0:
        limit = text.find("Period>", start)
        if limit < 0:
            break
        end = text.rfind(_CLOSING, start, limit) + len(_CLOSING)
        if end > start and (run := _run(text[start:end])):
            lines = "\n" * run.text.count("\n")
            parts += [text[copied:start], f'<Point {MARK}="{len(runs)}"/>{lines}']
            runs.append(run)
            copied = end
        start = text.find(_OPENING, limit)
    return "".join([*parts, text[copied:]]), runs


def _run(text: str) -> Run | None:
    first = _POINT.match(text)
    if first is None:
        return None
    gap = first[2]
    names, pattern = _like(_CONTENT.sub("></", first[0]))
    pieces, width = pattern.split(text + gap), len(names) + 1
    if len(pieces) <= SHORTEST * width or any(pieces[::width]) or len(set(names)) < len(names):
        return None
    return Run(text, {name: pieces[index::width] for index, name in enumerate(names, 1)})


@lru_cache(maxsize=64)
def _like(blank: str) -> tuple[list[str], re.Pattern[str]]:
    """The leaves of a Point without texts, and the pattern of all Points that look like it."""
    names = re.findall(r"<([^<>/]+)></\1>", blank)
    literals = re.split(r"(?<=>)(?=</(?!Point>))", blank)
    return names, re.compile(f"({_TEXT})".join(map(re.escape, literals)))
