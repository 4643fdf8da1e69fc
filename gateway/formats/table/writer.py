"""From the trees of several messages to one table."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from gateway.formats.table import cells
from gateway.formats.table.layout import CELL, HEADING, ROW, SERIES, Layout, layout_of
from gateway.mapping.mapping import Mapping
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Node, Written
from gateway.model.criteria import folded

# Rows are serialised before the columns around them are known. These stand in for what comes later.
_ROW_END, _SHARED, _WIDE = "\x1e", "\x1c", "\x1d"
_MARKS = re.compile("[\x1c-\x1e]")
_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


@lru_cache(maxsize=256)
def columns_of(mapping: Mapping) -> list[tuple[str, str | None]]:
    """Each heading, with the name that the rules have for its column."""
    layout = layout_of(mapping)
    names = {folded(name): name for name in layout.written if name not in (HEADING, CELL)}
    chosen = [(heading, names.pop(folded(heading), None)) for heading in layout.settings.columns]
    return chosen + [(name, name) for name in names.values()]


def escape(text: str) -> str:
    """A cell of a row, safe beside any separator. A decimal comma is left to `row`."""
    if _NUMBER.fullmatch(text):
        return text
    return _cell(text.replace(JOIN, " "), ",;\t|")


def _cell(text: str, separators: str) -> str:
    text = cells.guarded(_MARKS.sub(" ", text))
    if any(special in text for special in f'{separators}"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def row(node: Node, mapping: Mapping) -> str:
    """One line, with a mark for each run of columns that it shares with the other lines of its series."""
    layout = layout_of(mapping)

    def own(name: str) -> str:
        text = node.value(name) or ""
        return (
            f'"{text}"' if text and name in layout.with_comma and layout.settings.separator == "," else text
        )

    pieces = [own(run) if isinstance(run, str) else f"{_SHARED}{at}{_SHARED}" for at, run in _runs(mapping)]
    return layout.settings.separator.join(pieces) + (_WIDE + own(CELL) if layout.is_wide else "") + _ROW_END


@lru_cache(maxsize=256)
def _runs(mapping: Mapping) -> list[tuple[int, str | list[str | None]]]:
    """The columns of a row one by one, and the others in runs."""
    layout = layout_of(mapping)
    runs: list[str | list[str | None]] = []
    for _, name in columns_of(mapping):
        if name is not None and layout.written[name] == "row":
            runs.append(name)
        elif runs and isinstance(runs[-1], list):
            runs[-1].append(name)
        else:
            runs.append([name])
    return list(enumerate(runs))


def table(roots: Sequence[Node], mapping: Mapping, context: Context) -> bytes:
    layout = layout_of(mapping)
    separator = layout.settings.separator
    end = "\r\n" if layout.settings.line_end == "crlf" else "\n"
    holders = [holder for root in roots for holder in (root.all(SERIES) if layout.has_series else [root])]
    headings = [heading for heading, _ in columns_of(mapping)]
    if layout.is_wide:
        further, lines = _side_by_side(holders, mapping, end, context)
    else:
        bound = {ROW, *layout.written}
        names = (name for holder in holders for name in holder.children if name not in bound)
        further = list(dict.fromkeys(names)) if layout.takes_others else []
        lines = [_lines(holder, mapping, further, end) for holder in holders]
    first = separator.join(_cell(heading, separator) for heading in (*headings, *further))
    try:
        return "".join((first, end, *lines)).encode(layout.settings.encoding)
    except UnicodeEncodeError as error:
        character = error.object[error.start]
        context.report.error("cannot-write", f"The encoding {layout.settings.encoding} has no {character!a}.")
        return b""


def _lines(holder: Node, mapping: Mapping, further: list[str], end: str) -> str:
    layout = layout_of(mapping)
    separator = layout.settings.separator

    def shared(name: str | None) -> str:
        owner = holder.parent if name and layout.written.get(name) == "table" and holder.parent else holder
        return _cell(owner.value(name or "") or "", separator)

    text = "".join(_rows(holder, mapping, layout))
    for at, run in _runs(mapping):
        if isinstance(run, list):
            text = text.replace(f"{_SHARED}{at}{_SHARED}", separator.join(map(shared, run)))
    return text.replace(_ROW_END, "".join(separator + shared(name) for name in further) + end)


def _rows(holder: Node, mapping: Mapping, layout: Layout) -> Iterator[str]:
    rows = holder.children.get(ROW, [])
    if isinstance(rows, Written):
        yield rows.text
        return
    for node in holder.all(ROW):
        for name in node.children:
            for cell in node.all(name):
                is_number = name in layout.with_comma
                cell.text = cell.text if is_number else _cell(cell.text or "", layout.settings.separator)
        yield row(node, mapping)


def _side_by_side(
    holders: list[Node], mapping: Mapping, end: str, context: Context
) -> tuple[list[str], list[str]]:
    """A column for each series. Series that differ in more than its heading get lines of their own."""
    separator = layout_of(mapping).settings.separator
    headings = list(dict.fromkeys(holder.value(HEADING) or "" for holder in holders))
    blocks: dict[tuple[str, ...], dict[str, list[str]]] = {}
    for holder in holders:
        rows = [line.split(_WIDE) for line in _lines(holder, mapping, [], _ROW_END).split(_ROW_END)[:-1]]
        block, heading = blocks.setdefault(tuple(lead for lead, _ in rows), {}), holder.value(HEADING) or ""
        if not heading or heading in block:
            context.report.error("cannot-write", "Each series needs a heading of its own for its column.")
        block[heading] = [value for _, value in rows]
    if any(len(block) < len(headings) for block in blocks.values()):
        message = "The table has a column for each series, so all series must have the same times and marks."
        context.report.error("cannot-write", message)
        return headings, []
    return headings, [
        separator.join(line) + end
        for leads, block in blocks.items()
        for line in zip(leads, *(block[heading] for heading in headings), strict=True)
    ]
