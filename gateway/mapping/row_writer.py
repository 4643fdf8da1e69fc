"""Writes the rows of a `rows` rule by column.

One row is serialised with placeholders, and that template is filled for all rows of its kind. Where series
differ only in their quantities, as those of one delivery do, the text around these is made once for them all.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from gateway.mapping import grid_texts
from gateway.mapping.codecs import Doubt
from gateway.mapping.grid_texts import GridTexts
from gateway.mapping.memo import Memo, is_constant
from gateway.mapping.paths import Path
from gateway.mapping.rules import Fields, Rule, Value
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Node, Raw
from gateway.model.findings import Report
from gateway.model.grid import Grid, as_grid
from gateway.model.numbers import is_complete

_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")
_HOLE = "\ue002"  # stands for each quantity in the text of a run
_MOST_RUNS = 16  # how many runs are kept for one rule
_LONGEST_RUN = 3_000  # rows; a month of quarter hours

Texts = Sequence[str | None]
_Column = tuple[Rule, Sequence[Any]]  # with the values of the model; empty for a rule that binds no field


class RowWriter:
    """Writes the rows of one rule, and keeps what the next series can use again."""

    def __init__(self, path: Path, fields: Fields) -> None:
        self.path = path
        self._written = [(rule, rule.keys[0] if rule.keys else "") for rule in fields.rules if rule.writes]
        self._memos: dict[Any, list[Memo]] = {}
        self._runs: dict[Any, list[str] | None] = {}  # by shape; None for one that was seen only once

    def text(self, values: Any, length: int, parent: Node, context: Context) -> str:
        columns: list[_Column] = []
        for rule, name in self._written:
            column = getattr(values, name, ())
            if type(rule) is Value and (column or rule.default):
                columns.append((rule, column or (None,) * length))
            elif not name or any(column):
                columns.append((rule, column))
        holder = self.path.reach_holder(parent)
        shortcut = self._from_run(columns, holder, context) if context.by_column else None
        return shortcut or self._table(columns, holder, context).text(length)

    def _from_run(self, columns: list[_Column], holder: Node, context: Context) -> str | None:
        """Writes the rows from a kept text.

        Returns None unless they differ from it only in their quantities.
        """
        shape: list[Any] = []
        quantities: Any = None
        for rule, column in columns:
            if not column:
                shape.append(context.index)
            elif type(rule) is not Value:
                return None
            elif rule.codec.column:
                if quantities or not is_complete(column) or len(column) > _LONGEST_RUN:
                    return None
                quantities = rule.codec.column(column, ".")
                if quantities is None:
                    return None
                shape.append((rule.label, len(column)))
            elif rule.codec.gives is int and (regular := as_grid(column)):
                shape.append((rule.label, regular.start, regular.step))
            elif is_constant(column):
                shape.append((rule.label, column[0]))
            else:
                return None
        if quantities is None:
            return None
        run = self._run(tuple(shape), columns, holder, context, len(quantities))
        if not run:
            return None
        pieces = run.copy()
        pieces[1::2] = quantities
        return "".join(pieces)

    def _run(self, shape: Any, columns: list[_Column], holder: Node, context: Context, length: int) -> Any:
        """Returns the texts between the quantities, with a slot for each.

        They are made when a shape comes again.
        """
        if shape not in self._runs:
            if len(self._runs) >= _MOST_RUNS:
                self._runs.clear()
            self._runs[shape] = None
            return None
        run = self._runs.get(shape)
        if run is None:
            report, context.report = context.report, Report()
            try:
                between = self._table(columns, holder, context, _HOLE).text(length).split(_HOLE)
                is_sound = len(between) == length + 1 and not context.report.findings
            finally:
                context.report = report
            run = [""] * (2 * length + 1) if is_sound else []  # what has findings takes the general way
            if is_sound:
                run[::2] = between
            self._runs[shape] = run
        return run

    def _table(self, columns: list[_Column], holder: Node, context: Context, hole: str = "") -> "_Table":
        table = _Table(Node(self.path.steps[-1].name, holder), context)
        for rule, column in columns:
            if type(rule) is not Value:
                table.add_objects(rule, column)
                continue
            leaves = self._encode(rule, column, context)
            sample = None if isinstance(leaves[0], GridTexts) else next(filter(None, leaves[0]), None)
            if rule.codec.column and sample:
                sample = rule.codec.encode(sample, context)
                leaves = [[hole] * len(column)] if hole else leaves
            table.add_texts(rule, leaves, isinstance(sample, Raw))
        return table

    def _encode(self, rule: Value, column: Sequence[Any], context: Context) -> list[Texts]:
        """Per leaf of the rule's path, the escaped text of every row."""
        codec, escape = rule.codec, context.syntax.escape
        if codec.column and (whole := codec.column(column, ".")) is not None:
            return [[text or rule.default for text in whole] if rule.default else whole]
        leaves = range(len(rule.path.leaves))

        def part(text: str | None, leaf: int) -> str | None:
            piece = text if len(leaves) == 1 else ((text or "") + JOIN * leaf).split(JOIN)[leaf]
            return None if not piece else piece if isinstance(piece, Raw) else escape(piece)

        if not (codec.column or rule.default or rule.fit):
            memos = self._memos.get((codec.encode, len(leaves)))  # starts and ends may share them
            if memos is None:
                blank = Context(context.syntax, Report(), context.options)
                memos = self._memos[codec.encode, len(leaves)] = [
                    Memo(lambda value, leaf=leaf: part(codec.encode(value, blank), leaf))  # type: ignore[misc]
                    for leaf in leaves
                ]
            day_width = codec.day_width if context.by_column else 0
            try:
                return [_converted(column, memo, day_width) for memo in memos]
            except (Doubt, ValueError):
                pass  # done again below, with findings
        texts = {
            value: rule.default if value is None else rule.encode(value, context, count)
            for value, count in Counter(column).items()
        }
        parts = [{value: part(text, leaf) for value, text in texts.items()} for leaf in leaves]
        return [list(map(by_value.__getitem__, column)) for by_value in parts]


def _converted(column: Sequence[Any], memo: Memo, day_width: int) -> Texts:
    regular = as_grid(column) if day_width else None
    if regular and grid_texts.suits(regular) and memo[regular.start]:
        return grid_texts.texts(regular, memo.__getitem__, day_width)
    if type(column) is Grid and len(column) <= _LONGEST_RUN:
        return _of_grid(column.start, column.step, len(column), memo.__getitem__)
    if is_constant(column):
        return [memo[column[0]]] * len(column)
    return list(map(memo.__getitem__, column))


@lru_cache(maxsize=8)  # such as the positions of a month
def _of_grid(start: int, step: int, count: int, convert: Callable[[int], str | None]) -> Texts:
    return list(map(convert, range(start, start + step * count, step)))


class _Table:
    """Fills one template per kind of row: rows differ by which texts they lack, and by their objects."""

    def __init__(self, blank: Node, context: Context) -> None:
        self.blank, self.context = blank, context
        self.texts: list[Texts] = []
        self.kinds: list[Sequence[Any]] = []
        self.steps: list[Callable[[Node, int], None]] = []

    def add_texts(self, rule: Value, leaves: list[Texts], is_raw: bool) -> None:
        first = len(self.texts)
        self.texts += leaves
        are_whole = [isinstance(column, GridTexts) or is_complete(column) for column in leaves]
        for column, is_whole in zip(leaves, are_whole, strict=True):
            if not is_whole and any(column):
                self.kinds.append([text is None for text in column])
        if rule.needed and not are_whole[0]:
            rule.report_unwritable(self.context)

        def put(node: Node, row: int) -> None:
            holes = [
                f"\ue000{first + leaf}\ue001" if are_whole[leaf] or column[row] else ""
                for leaf, column in enumerate(leaves)
            ]
            if any(holes):
                text = JOIN.join(holes)
                rule.path.put(node, Raw(text) if is_raw else text)

        self.steps.append(put)

    def add_objects(self, rule: Rule, column: Sequence[Any]) -> None:
        if column:
            self.kinds.append(column)
        self.steps.append(lambda node, row: rule.write(column[row] if column else None, node, self.context))

    def template(self, row: int) -> list[str]:
        """Literal pieces, with the number of a column between each two."""
        node = Node(self.blank.name, self.blank.parent)
        for step in self.steps:
            step(node, row)
        return _PLACEHOLDER.split(self.context.syntax.row(node, self.context))

    def _alike(self, length: int) -> str:
        """The rows, where all are of one kind."""
        first, *pieces = self.template(0)
        separator = self.context.syntax.row_separator
        row = [separator + first]
        columns: dict[int, Any] = {}  # by their place in the row
        for number, literal in zip(pieces[::2], pieces[1::2], strict=True):
            column = self.texts[int(number)]
            if isinstance(column, GridTexts):
                columns |= {len(row): column.dates(), len(row) + 1: column.clocks(literal)}
                row += "", ""
            elif is_constant(column) and len(row) - 1 not in columns:
                row[-1] += f"{column[0]}{literal}"
            else:
                columns[len(row)] = column
                row += "", literal
        filled = row * length
        filled[0] = row[0].removeprefix(separator)
        for place, column in columns.items():
            filled[place :: len(row)] = column
        return "".join(filled)

    def text(self, length: int) -> str:
        if not self.kinds:
            return self._alike(length)
        formats: dict[Any, Callable[..., str]] = {}
        lines = []
        rows = zip(zip(*self.kinds, strict=True), zip(*self.texts, strict=True), strict=True)
        for row, (kind, texts) in enumerate(rows):
            fill = formats.get(kind)
            if fill is None:
                pieces = [piece.replace("{", "{{").replace("}", "}}") for piece in self.template(row)]
                pieces[1::2] = [f"{{{number}}}" for number in pieces[1::2]]
                fill = formats[kind] = "".join(pieces).format
            lines.append(fill(*texts))
        return self.context.syntax.row_separator.join(lines)
