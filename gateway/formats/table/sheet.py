"""From the lines of a table to the tree that one mapping reads."""

import csv
import difflib
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from gateway.formats.table import cells, numbers
from gateway.formats.table.headings import Headings, unwrapped
from gateway.formats.table.layout import CELL, HEADING, ROW, SERIES, Layout, Level
from gateway.mapping.paths import ColumnTable, Path
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Columns, Node
from gateway.model.criteria import folded
from gateway.model.findings import Leftover, Place, Report, quoted, refusal

MOST_CELLS = 2_000_000  # that are looked at one by one; each is a node in memory
MOST_VALUE_CELLS = 40_000_000  # in a table that is read by column
MOST_LINES = 4_000_000
_RIGHT_OF = ">"  # `strasse>nr` is the column Nr. if it stands right of the column Straße

Line = tuple[int, list[str]]  # its number, and its cells


class Cell(Node):
    __slots__ = ("column", "heading")
    column: int
    heading: str

    def place(self) -> Place:
        return Place(f"column {self.heading}, cell {cells.name(self.column, self.number)}", self.number)


class Sheet(Node):
    """The root. Until a mapping is chosen it has only the headings: as `column`, and below `heading`."""

    __slots__ = ("headings", "source")

    def __init__(self, source: str, headings: Headings) -> None:
        super().__init__("")
        self.source = source
        self.headings = headings._replace(
            cells=[cells.repaired(cells.text_of(one)) for one in headings.cells]
        )
        by_name = self.add("heading")
        by_name.used = "match"
        for heading in map(folded, self.headings.cells):
            self.add("column", heading).used = "match"
            by_name.add(heading, heading)


class _Lines(ColumnTable):
    """The rows of a series, or of the table."""

    def __init__(self, parent: Node, lines: list[Line], columns: dict[str, int], reader: "Reader") -> None:
        self.parent, self.lines, self.indexes, self.reader = parent, lines, columns, reader
        self._nodes: list[Node] | None = None

    def nodes(self) -> list[Node]:
        if self._nodes is None:
            self.reader.count(len(self.lines) * len(self.indexes))
            self._nodes = [Node(ROW, self.parent, None, number) for number, _ in self.lines]
            for node, line in zip(self._nodes, self.lines, strict=True):
                self.reader.fill(node, line, self.indexes)
        return self._nodes

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        if not all(path.is_child for path in paths):
            return None
        if not self.indexes.keys() <= {leaf for path in paths for leaf in path.leaves}:
            return None
        rows = list(map(itemgetter(1), self.lines))
        found = {name: list(map(str.strip, map(itemgetter(at), rows))) for name, at in self.indexes.items()}
        if any(cells.UNUSUAL.search("\n".join(("", *set(column), ""))) for column in found.values()):
            return None
        absent = [""] * len(rows)
        return Columns([_joined([found.get(leaf, absent) for leaf in path.leaves]) for path in paths])


def _joined(parts: list[list[str]]) -> Sequence[str | None]:
    column = (
        parts[0] if len(parts) == 1 else [JOIN.join(row).rstrip(JOIN) for row in zip(*parts, strict=True)]
    )
    return column if all(column) else [text or None for text in column]


class Reader:
    def __init__(self, sheet: Sheet, layout: Layout, context: Context) -> None:
        self.sheet, self.layout, self.context = sheet, layout, context
        self.report: Report = context.report
        self.headings = sheet.headings.cells
        self.folded = [folded(heading) for heading in self.headings]
        self.cells = 0
        self.found = {level: self._columns(level) for level in layout.levels}
        taken = {index for columns in self.found.values() for index in columns.values()}
        self.others = [index for index in range(len(self.headings)) if index not in taken]

    def arrange(self) -> None:
        sheet, layout = self.sheet, self.layout
        self._check_headings()
        height = max(sheet.source.count("\n"), sheet.source.count("\r"))
        _check_size(
            height * len(self.headings), MOST_VALUE_CELLS if layout.by_column else MOST_CELLS, "cells"
        )
        _check_size(height, MOST_LINES, "lines")
        lines = list(self._lines())
        named = [index for index in self.others if self.headings[index]]
        labels = {self.headings[index]: index for index in named} if layout.takes_others else {}
        value_columns = named if layout.is_wide else []
        self._report_unread(
            [one for one in self.others if one not in (*labels.values(), *value_columns)], lines
        )
        quantities = [index for name, index in self.found["row"].items() if name in layout.quantities]
        texts = (line[index].strip() for _, line in lines for index in (*quantities, *value_columns))
        self.context.decimal_mark = numbers.decimal_mark(texts, sheet.headings.separator)
        for name, index in self.found["table"].items():
            for line in {line[1][index].strip(): line for line in reversed(lines)}.values():
                self.fill(sheet, line, {name: index})
        if not layout.has_series:
            sheet.children[ROW] = _Lines(sheet, lines, self.found["row"], self)
            return
        describing = self.found["series"] | labels
        for group in _grouped(lines, list(describing.values())):
            if not layout.is_wide:
                self._add_series(group, describing, self.found["row"])
            for index in value_columns:
                series = self._add_series(group, describing, self.found["row"] | {CELL: index})
                self.fill(series, (sheet.headings.line, self.headings), {HEADING: index})

    def _add_series(self, lines: list[Line], describing: dict[str, int], columns: dict[str, int]) -> Node:
        self.count(len(describing) + 1)
        series = self.sheet.add(SERIES, None, lines[0][0])
        self.fill(series, lines[0], describing)
        series.children[ROW] = _Lines(series, lines, columns, self)
        return series

    def count(self, more: int) -> None:
        self.cells += more
        _check_size(self.cells, MOST_CELLS, "cells that have to be looked at one by one")

    def fill(self, node: Node, line: Line, columns: dict[str, int]) -> None:
        number, texts = line
        for name, index in columns.items():
            if not (text := cells.text_of(texts[index])):
                continue
            if name in self.layout.identifiers:
                text = cells.as_identifier(text)
            cell = Cell(name, node, cells.repaired(text), number)
            cell.column, cell.heading = index, self.headings[index]
            node.children.setdefault(name, []).append(cell)  # type: ignore[union-attr]
            if cell.text != text:
                message = (
                    "A spreadsheet has opened the file in the wrong encoding. Its umlauts were restored."
                )
                self.report.warning("encoding", message, cell.place())
            if name not in self.layout.ignored and (damage := cells.damage(text)):
                cell.used = "refused"
                self.report.error(damage[0], f"{cell.heading}: {damage[1]}", cell.place())

    def _columns(self, level: Level) -> dict[str, int]:
        """For each name in the rules, the column of that heading."""
        found = {}
        for name in self.layout.levels[level]:
            left, _, own = name.rpartition(_RIGHT_OF)
            indexes = [
                index for index, heading in enumerate(self.folded) if heading and heading == folded(own)
            ]
            if left:
                indexes = [index for index in indexes if index and self.folded[index - 1] == folded(left)]
            if name in (HEADING, CELL) or not indexes:
                continue
            if len(indexes) > 1:
                raise self._twice(self.headings[indexes[1]])
            found[name] = indexes[0]
        return found

    def _twice(self, heading: str) -> Exception:
        place = Place(line=self.sheet.headings.line)
        return refusal("repeated", f"The column {quoted(heading)} stands twice.", place)

    def _check_headings(self) -> None:
        if twice := [heading for heading, count in Counter(self.headings).items() if heading and count > 1]:
            raise self._twice(twice[0])
        if titles := self.sheet.headings.titles:
            message = f"What stands above the headings was left out: {quoted(' '.join(titles))}."
            self.report.note("ignored", message, Place(line=1))
            self.report.leftovers.append(Leftover("title", " ".join(titles), True, self.report.message))

    def _lines(self) -> Iterator[Line]:
        head, width = self.sheet.headings, len(self.headings)
        source = islice(io.StringIO(self.sheet.source, newline=""), head.line, None)
        reader = csv.reader(source, delimiter=head.separator, strict=True)
        needed = max(index for index, heading in enumerate(self.headings) if heading) + 1
        share = {}.setdefault  # type: Any  # most texts recur, and one copy of each is enough
        try:
            for texts in reader:
                if len(texts) != width or head.padding:
                    texts = unwrapped(texts, head.separator, head.padding)
                if not "".join(texts).strip() or texts == self.headings:  # as in files that were joined
                    continue
                number = reader.line_num + head.line
                if len(texts) != width:
                    if len(texts) < needed or "".join(texts[width:]).strip():
                        message = f"The line has {len(texts)} cells, but there are {width} columns."
                        self.report.error("not-csv", message, Place(line=number))
                    texts += [""] * (width - len(texts))
                yield number, list(map(share, texts, texts))
        except csv.Error as error:
            place = Place(line=reader.line_num + head.line)
            raise refusal("not-csv", f"This is not CSV: {error}.", place) from None

    def _report_unread(self, indexes: list[int], lines: list[Line]) -> None:
        known = [name for names in self.layout.levels.values() for name in names if _RIGHT_OF not in name]
        for index in indexes:
            filled = [(number, texts[index]) for number, texts in lines if texts[index].strip()]
            if not filled:
                continue
            heading = self.headings[index]
            is_listed = len(self.report.leftovers) <= Report.LISTED_PER_CODE  # later ones are only counted
            close = difflib.get_close_matches(self.folded[index][:100], known, 1) if is_listed else []
            message = f"The column {quoted(heading)} is unknown and was left out."
            message += f" Is it {close[0]}?" if close else ""
            place = Place(f"column {heading}, cell {cells.name(index, filled[0][0])}", filled[0][0])
            self.report.warning("unmapped", message, place, len(filled))
            content = " ".join(text for _, text in filled)
            self.report.leftovers.append(Leftover(heading, content, False, self.report.message))


def _check_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise refusal("too-large", f"The table has more than {most:,} {what}. Send it in parts.")


def _grouped(lines: list[Line], indexes: list[int]) -> list[list[Line]]:
    """The lines that agree in these columns, in the order of their first."""
    if not indexes:
        return [lines] if lines else []
    key = itemgetter(*indexes)
    groups: dict[tuple[str, ...], list[Line]] = {}
    by_spelling: dict[Any, list[Line]] = {}
    for line in lines:
        spelling = key(line[1])
        group = by_spelling.get(spelling)
        if group is None:
            meaning = tuple(cells.text_of(line[1][index]) for index in indexes)
            group = by_spelling[spelling] = groups.setdefault(meaning, [])
        group.append(line)
    return list(groups.values())
