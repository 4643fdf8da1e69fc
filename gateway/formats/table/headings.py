"""Finds the line of headings in a text, and the separator that goes with it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

SEPARATORS = ";\t,|"
_LOOKED_AT = 200_000  # characters
_MOST_LINES_ABOVE = 30  # titles and empty lines
_HINT = re.compile(r'"?sep=(.)"?[;,\t]*(?:\r\n?|\n|$)', re.IGNORECASE)


class Headings(NamedTuple):
    cells: list[str]
    separator: str
    line: int  # the last line that they take up
    titles: list[str]  # the texts above them
    padding: str = ""  # what a spreadsheet has added to each line, having read it as one cell


def candidates(text: str) -> Iterator[Headings]:
    """From the top, each line that is wide enough to head the table. A mapping has to confirm it."""
    hint = _HINT.match(text)
    head = text[:_LOOKED_AT]
    tables = [
        list(_lines(head, separator, skip=bool(hint)))
        for separator in (hint[1] if hint else SEPARATORS)
        if separator in head and separator not in '"\r\n'
    ] or [list(_lines(head, ";", skip=False))]
    widest = max((_width(line) for lines in tables for line in lines), default=0)
    lines = [line for lines in tables for line in lines if 2 * _width(line) >= widest]
    return iter(sorted(lines, key=lambda line: (line.line, -_width(line))))


def _width(line: Headings) -> int:
    return sum(map(bool, line.cells))


def _lines(text: str, separator: str, skip: bool) -> Iterator[Headings]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    titles: list[str] = []
    try:
        for record in islice(reader, int(skip), _MOST_LINES_ABOVE):
            padding = ";" if separator == "," and record and record[-1].endswith(";") else ""
            cells = [cell.strip() for cell in unwrapped(record, separator, padding)]
            if any(cells):
                yield Headings(cells, separator, reader.line_num, list(titles), padding)
                titles += filter(None, cells)
    except csv.Error:
        return


def unwrapped(cells: list[str], separator: str, padding: str) -> list[str]:
    """A spreadsheet that expects another separator takes each line for one cell, and saves it as such."""
    if padding and cells:
        cells[-1] = cells[-1].rstrip(padding)
    if len(cells) == 1 and separator in cells[0] and not re.search("[\r\n]", cells[0]):
        return next(csv.reader(cells, delimiter=separator))
    return cells
