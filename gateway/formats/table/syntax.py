"""CSV as a spreadsheet saves it. The tree has a `column` for each heading and a `row` for each line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta

from gateway.formats.checks import CHECKS
from gateway.formats.json import locations
from gateway.formats.table import master_data
from gateway.mapping.codecs import COMMON, Codec, Doubt, simple
from gateway.mapping.syntax import Document, Syntax
from gateway.mapping.tree import Node
from gateway.model import time
from gateway.model.criteria import folded
from gateway.model.findings import Place, Report, quoted, refusal

MOST_CELLS = 2_000_000  # each is a node in memory
_LONGEST_HEADING = 20_000  # characters of the first line that are looked at
_HINT = re.compile(r"sep=(.)\r?\n?", re.IGNORECASE)
_FIRST_LINE = re.compile(r"[^\r\n]*")
_AS_TEXT = re.compile(r'="(.*)"', re.DOTALL)
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+")
_CLOCK = r"(?: (\d\d?):(\d\d)(?::(\d\d))?)?"
_GERMAN_DATE = re.compile(rf"(\d\d?)\.(\d\d?)\.(\d{{4}}){_CLOCK}", re.ASCII)
_ISO_DATE = re.compile(rf"(\d{{4}})-(\d\d)-(\d\d){_CLOCK}", re.ASCII)


def _local_time(text: str) -> datetime | None:
    """A date or time without an offset is German. The year 9999 is no end at all."""
    if match := _GERMAN_DATE.fullmatch(text):
        day, month, year, hour, minute, second = (int(part or 0) for part in match.groups())
    elif match := _ISO_DATE.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    elif "T" in text:
        return locations.open_end(text)
    else:
        raise ValueError(f"{quoted(text)} is not a date like 31.01.2026 or 2026-01-31")
    if year == 9999:
        return None
    try:
        local = datetime(year if year in time.YEARS else 0, month, day, hour, minute, second, 0, time.BERLIN)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a possible date") from None
    return time.from_german(local)


def _local_end(text: str) -> datetime | None:
    moment = _local_time(text)
    if moment and time.is_midnight(moment) and (moment.astimezone(time.BERLIN) + timedelta(days=1)).day == 1:
        message = f"The end {text} excludes that day. To include it, give the first of the next month."
        raise Doubt(moment, "end-excluded", message)
    return moment


def _postcode(text: str) -> str:
    if re.fullmatch("[0-9]{4}", text):
        raise Doubt("0" + text, "leading-zero", "Postcodes of four digits got their leading zero back.")
    return text


def _layout(text: str) -> tuple[int, str]:
    """Where the headings start, and the separator."""
    if hint := _HINT.match(text):
        return hint.end(), hint[1]
    start = len(text) - len(text.lstrip("\r\n"))
    line = _FIRST_LINE.match(text, start, start + _LONGEST_HEADING)
    return start, max(";\t,", key=(line[0] if line else "").count)


class Table(Syntax):
    name = "table"
    is_extensible = True
    codecs = (
        COMMON
        | locations.CODECS
        | master_data.CODECS
        | {
            "local_time": simple(_local_time, time.iso, datetime),
            "local_end": simple(_local_end, time.iso, datetime),
            "postcode": simple(_postcode, str),
            "any_decimal": Codec(master_data.decimal, COMMON["decimal"].encode, COMMON["decimal"].gives),
        }
    )
    checks = CHECKS

    def headings(self, text: str) -> Node:
        """A tree of the first line alone, which is enough to choose a mapping."""
        start, separator = _layout(text)
        line = _FIRST_LINE.match(text, start, start + _LONGEST_HEADING)
        root = Node("")
        for cell in (line[0] if line else "").split(separator):
            root.add("column", folded(cell)).used = "match"
        return root

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        report.begin_message()
        start, separator = _layout(text)
        if text.count(separator) + text.count("\n") > MOST_CELLS:
            raise refusal("too-large", f"The table has more than {MOST_CELLS:,} cells. Send it in parts.")
        skipped = text.count("\n", 0, start)
        root = self.headings(text)
        reader = csv.reader(io.StringIO(text[start:], newline=""), delimiter=separator, strict=True)
        try:
            names = [folded(cell) for cell in next(reader)]
            if twice := next((name for name, count in Counter(names).items() if name and count > 1), None):
                raise refusal(
                    "repeated", f"The column {quoted(twice)} stands twice.", Place(line=skipped + 1)
                )
            for cells in reader:
                if any(map(str.strip, cells)):
                    self._fill(root.add("row", None, reader.line_num + skipped), names, cells, report)
        except csv.Error as error:
            place = Place(line=reader.line_num + skipped)
            raise refusal("not-csv", f"This is not CSV: {error}.", place) from None
        yield Document(root)

    def _fill(self, row: Node, names: list[str], cells: list[str], report: Report) -> None:
        if len(cells) < len(names) or any(map(str.strip, cells[len(names) :])):
            message = f"The line has {len(cells)} cells, but there are {len(names)} columns."
            report.error("not-csv", message, self.locate(row))
        for name, cell in zip(names, map(str.strip, cells), strict=False):
            if cell.startswith("=") and (match := _AS_TEXT.fullmatch(cell)):
                cell = match[1]
            if cell:
                node = row.add(name, cell, row.number)
                if _ROUNDED.fullmatch(cell):
                    node.used = "refused"
                    message = f"The spreadsheet has rounded this number to {cell}. Format the column as text."
                    report.error("rounded-number", message, self.locate(node))

    def locate(self, node: Node) -> Place:
        is_cell = node.parent is not None and node.parent.parent is not None
        return Place(f"column {node.name}" if is_cell else "", node.number or None)

    def describe(self, node: Node) -> str:
        return f"The column {quoted(node.name)}"

    def identify(self, root: Node) -> str:
        return "a table with these columns"


SYNTAX = Table()
