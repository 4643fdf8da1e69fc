"""The `rows` rule: many rows of one shape, read and written by column.

Speed comes from here alone. Reading asks the format for whole columns, and falls back to the
ordinary rules on anything unusual, so both ways give the same values and the same findings.
Writing serialises one row with placeholders, and fills that template for all rows of its kind.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway.mapping.codecs import Doubt
from gateway.mapping.rest import Rest
from gateway.mapping.rules import Fields, Group, Rule, Value
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Instants, Node, Raw, Table, Written
from gateway.model.findings import Report

SPARSE_COLUMN = "details"  # left empty, rather than full of None, where no row has one
_MEMO_SIZE = 1 << 16  # nearly two years of quarter hours
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")


class Memo(dict[Any, Any]):
    """Converts each distinct value once; mapping a column through it runs at C speed."""

    def __init__(self, convert: Callable[[Any], Any]) -> None:
        self.convert = convert

    def __missing__(self, key: Any) -> Any:
        if len(self) > _MEMO_SIZE:
            self.clear()
        value = self[key] = None if key is None or key == "" else self.convert(key)
        return value


class _Unusual(Exception):
    """These rows need the ordinary rules."""


@dataclass(slots=True, kw_only=True)
class Rows(Rule):
    fields: Fields
    _decoded: dict[Any, Memo] = field(default_factory=dict)
    _encoded: dict[Any, Memo] = field(default_factory=dict)

    def read(self, node: Node, context: Context) -> Any:
        holders = self.path.holders(node, self.label)
        table = holders[0].children.get(self.path.steps[-1].name) if len(holders) == 1 else None
        context.rows = (holders[0], self.path) if table is not None else None
        columns = None
        if isinstance(table, Table) and context.by_column and not self.path.steps[-1].tests:
            try:
                columns = self._read_by_column(table, context)
                table.used = self.label
            except (_Unusual, Doubt, ValueError):
                pass
        if columns is None:
            rows = self.select(node, context)
            if not rows:
                return None
            columns = self._read_by_row(rows, context)
        length = len(next(iter(columns.values())))
        for name in self.fields.shape.__struct_fields__:
            if name == SPARSE_COLUMN and not any(columns.get(name, ())):
                columns[name] = ()
            elif name not in columns:
                columns[name] = (None,) * length
        return self.fields.shape(**columns)

    def _read_by_row(self, rows: list[Node], context: Context) -> dict[str, tuple[Any, ...]]:
        read = []
        for context.index, row in enumerate(rows):
            if row.text and not row.children:
                context.report.error(
                    "wrong-type", f"Each of {row.name} must be an object.", context.place(row)
                )
            read.append(self.fields.read(row, context))
        names = [rule.keys[0] for rule in self.fields.rules if rule.keys]
        return {name: tuple(values.get(name) for values in read) for name in names}

    def _read_by_column(self, table: Table, context: Context) -> dict[str, tuple[Any, ...]]:
        plain = [rule for rule in self.fields.rules if rule.reads and type(rule) is Value]
        others = [rule for rule in self.fields.rules if rule.reads and type(rule) is not Value]
        found = table.columns(tuple(rule.path for rule in plain))
        if found is None or any(rule.required or not isinstance(rule, Group | Rest) for rule in others):
            raise _Unusual
        columns = {}
        for rule, texts in zip(plain, found.texts, strict=True):
            if rule.required and not isinstance(texts, Instants) and not all(texts):
                raise _Unusual
            columns[rule.keys[0]] = self._decode(rule, texts, context)
        if found.rests is not None:
            rests = Memo(lambda text: _read_rest(table.rest(text), others, context))
            extras = list(map(rests.__getitem__, found.rests))
            for index, other in enumerate(others):
                columns[other.keys[0]] = tuple(extra and extra[index] for extra in extras)
        return columns

    def _decode(self, rule: Value, texts: Sequence[str | None], context: Context) -> tuple[Any, ...]:
        codec = rule.codec
        if codec.column:
            whole = codec.column(texts, context.decimal_mark)
            if whole is None:
                whole = [codec.decode(text, context) if text else None for text in texts]
            return tuple(whole)
        memo = self._decoded.get(codec)
        if memo is None:
            blank = Context(context.syntax, Report(), context.options)  # keeps no tree alive
            memo = self._decoded[codec] = Memo(lambda text: codec.decode(_usual(text, rule), blank))
        if isinstance(texts, Instants):
            if (memo[texts[0]], memo[texts[-1]]) == (texts.grid[0], texts.grid[-1]):
                return texts.grid
        elif _is_constant(texts):
            return (memo[texts[0]],) * len(texts)
        return tuple(map(memo.__getitem__, texts))

    def write(self, value: Any, node: Node, context: Context) -> None:
        length = (
            max(len(getattr(value, name)) for name in value.__struct_fields__) if value is not None else 0
        )
        if not length:
            if self.needed:
                self.report_unwritable(context)
            return
        self.fields.report_unwritten(value, context)
        writer = _RowWriter(self, node, context)
        for rule in self.fields.rules:
            column = getattr(value, rule.keys[0], ()) if rule.keys else ()
            if rule.writes and type(rule) is Value and (column or rule.default):
                writer.add_texts(rule, self._encode(rule, column or (None,) * length, context))
            elif rule.writes and (not rule.keys or any(column)):
                writer.add_objects(rule, column)
        self.path.reach_holder(node).children[self.path.steps[-1].name] = Written(writer.text(length))

    def _encode(self, rule: Value, column: Sequence[Any], context: Context) -> list[Sequence[str | None]]:
        """Per leaf of the rule's path, the escaped text of every row."""
        codec, escape = rule.codec, context.syntax.escape
        if codec.column and (whole := codec.column(column, ".")) is not None:
            return [[text or rule.default for text in whole] if rule.default else whole]
        leaves = range(len(rule.path.leaves))

        def part(text: str | None, leaf: int) -> str | None:
            piece = text if len(leaves) == 1 else ((text or "") + JOIN * leaf).split(JOIN)[leaf]
            return None if not piece else piece if isinstance(piece, Raw) else escape(piece)

        if not (codec.column or rule.default or rule.fit):
            blank = Context(context.syntax, Report(), context.options)
            try:
                memos = [
                    self._encoded.setdefault(
                        (codec, leaf),
                        Memo(lambda value, leaf=leaf: part(codec.encode(value, blank), leaf)),  # type: ignore[misc]
                    )
                    for leaf in leaves
                ]
                if _is_constant(column):
                    return [[memo[column[0]]] * len(column) for memo in memos]
                return [list(map(memo.__getitem__, column)) for memo in memos]
            except (Doubt, ValueError):
                pass  # done again below, with findings
        counts: dict[Any, int] = {}
        for value in column:
            counts[value] = counts.get(value, 0) + 1
        texts = {
            value: rule.default if value is None else rule.encode(value, context, count)
            for value, count in counts.items()
        }
        parts = [{value: part(text, leaf) for value, text in texts.items()} for leaf in leaves]
        return [list(map(by_value.__getitem__, column)) for by_value in parts]


def _is_constant(column: Sequence[Any]) -> bool:
    return bool(column[0] == column[-1]) and column.count(column[0]) == len(column)


def _usual(text: str, rule: Value) -> str:
    """Padding, or a separator that does not part two leaves, means that the split was too simple."""
    if text != text.strip() or not text.replace(JOIN, "", len(rule.path.leaves) - 1).isprintable():
        raise _Unusual
    return text


def _read_rest(row: Node | None, rules: list[Rule], context: Context) -> list[Any]:
    trial = Context(context.syntax, Report(), context.options, context.settings, context.decimal_mark)
    if row is None:
        raise _Unusual
    values = [rule.read(row, trial) for rule in rules]
    if trial.report.findings or any(row.unused()):
        raise _Unusual
    return values


class _RowWriter:
    """Fills one template per kind of row: rows differ by which texts they lack, and by their objects."""

    def __init__(self, rows: Rows, parent: Node, context: Context) -> None:
        self.rows, self.parent, self.context = rows, parent, context
        self.texts: list[Sequence[str | None]] = []
        self.kinds: list[Sequence[Any]] = []
        self.steps: list[Callable[[Node, int], None]] = []

    def add_texts(self, rule: Value, leaves: list[Sequence[str | None]]) -> None:
        first = len(self.texts)
        self.texts += leaves
        for column in leaves:
            if not all(column) and any(column):
                self.kinds.append([text is None for text in column])
        if rule.needed and not all(leaves[0]):
            rule.report_unwritable(self.context)
        sample = next(filter(None, leaves[0]), None)
        if rule.codec.column and sample:
            sample = rule.codec.encode(sample, self.context)

        def put(node: Node, row: int) -> None:
            holes = [
                f"\ue000{first + leaf}\ue001" if column[row] else "" for leaf, column in enumerate(leaves)
            ]
            if any(holes):
                text = JOIN.join(holes)
                rule.path.put(node, Raw(text) if isinstance(sample, Raw) else text)

        self.steps.append(put)

    def add_objects(self, rule: Rule, column: Sequence[Any]) -> None:
        if column:
            self.kinds.append(column)
        self.steps.append(lambda node, row: rule.write(column[row] if column else None, node, self.context))

    def template(self, row: int) -> list[str]:
        """Literal pieces, with the number of a column between each two."""
        holder = self.rows.path.reach_holder(self.parent)
        node = Node(self.rows.path.steps[-1].name, holder)
        for step in self.steps:
            step(node, row)
        return _PLACEHOLDER.split(self.context.syntax.row(node, self.context))

    def text(self, length: int) -> str:
        if not self.kinds:
            pieces = self.template(0)
            filled: list[Any] = pieces * length
            for position in range(1, len(pieces), 2):
                filled[position :: len(pieces)] = self.texts[int(pieces[position])]
            return "".join(filled)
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
        return "".join(lines)
