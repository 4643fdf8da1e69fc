"""The `rows` rule: many rows of one shape, read and written by column.

Speed comes from here alone. Reading asks the format for whole columns, and falls back to the
ordinary rules on anything unusual, so both ways give the same values and the same findings.
`row_writer` does the writing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import astuple, replace

from gateway.mapping import grid_texts
from gateway.mapping.codecs import Doubt
from gateway.mapping.memo import Memo, is_constant
from gateway.mapping.paths import ColumnTable, Path
from gateway.mapping.rest import Rest
from gateway.mapping.row_writer import RowWriter
from gateway.mapping.rules import Fields, Group, Rule, Value
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN, Instants, Node, Written
from gateway.model.findings import Report
from gateway.model.numbers import is_complete

SPARSE_COLUMN = "details"  # left empty, rather than full of None, where no row has one

_Sorted = tuple[list[Value], tuple[Path, ...], list[Rule] | None]


class _Unusual(Exception):
    """These rows need the ordinary rules."""


@dataclass(slots=True, kw_only=True)
class Rows(Rule):
    fields: Fields
    _sorted: _Sorted | None = None
    _decoded: dict[Any, Memo] = field(default_factory=dict)
    _writer: RowWriter | None = None

    def read(self, node: Node, context: Context) -> Any:
        holders = self.path.holders(node, self.label)
        table = holders[0].children.get(self.path.steps[-1].name) if len(holders) == 1 else None
        context.rows = (holders[0], self.path) if table is not None else None
        if isinstance(table, ColumnTable) and context.by_column and not self.path.steps[-1].tests:
            try:
                values = self._read_by_column(table, context)
            except (_Unusual, Doubt, ValueError):
                pass
            else:
                table.used = self.label
                return values
        rows = self.select(node, context)
        return self._assembled(self._read_by_row(rows, context)) if rows else None

    def _assembled(self, columns: dict[str, tuple[Any, ...]]) -> Any:
        shape, absent = self.fields.shape, (None,) * len(next(iter(columns.values())))
        if SPARSE_COLUMN in shape.__struct_fields__ and not any(columns.get(SPARSE_COLUMN, ())):
            columns[SPARSE_COLUMN] = ()
        return shape(**dict.fromkeys(shape.__struct_fields__, absent) | columns)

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

    def _read_by_column(self, table: ColumnTable, context: Context) -> Any:
        plain, paths, others = self._sorted or self._sort()
        found = table.columns(paths) if others is not None else None
        if found is None or others is None:
            raise _Unusual
        likeness = found.likeness
        if likeness and (known := likeness.results.get(self.label)):
            rule = plain[likeness.varying]
            return replace(
                known, **{rule.keys[0]: self._decode(rule, found.texts[likeness.varying], context)}
            )
        columns = {
            rule.keys[0]: self._decode(rule, texts, context)
            for rule, texts in zip(plain, found.texts, strict=True)
        }
        if found.rests is not None:
            columns |= self._read_rests(table, found.rests, others, context)
        values = self._assembled(columns)
        if likeness:
            likeness.results[self.label] = values
        return values

    def _read_rests(
        self, table: ColumnTable, rests: Sequence[str], rules: list[Rule], context: Context
    ) -> dict[str, tuple[Any, ...]]:
        """Reads what the columns did not cover.

        Each distinct text is read only once for all messages of one shape.
        """
        known = context.memory.rests.setdefault(self.label, {}) if context.memory else {}
        distinct = set(rests) - {""}
        for text in distinct - known.keys():
            known[text] = _read_rest(table.rest(text), rules, context)
        by_rule = ({text: known[text][index] for text in distinct} for index in range(len(rules)))
        return {rule.keys[0]: tuple(map(read.get, rests)) for rule, read in zip(rules, by_rule, strict=True)}

    def _sort(self) -> _Sorted:
        """The rules for single texts with their paths, and the others, if they can read a row's rest."""
        plain = [rule for rule in self.fields.rules if rule.reads and type(rule) is Value]
        others = [rule for rule in self.fields.rules if rule.reads and type(rule) is not Value]
        reads_rests = all(isinstance(rule, Group | Rest) and not rule.required for rule in others)
        self._sorted = plain, tuple(rule.path for rule in plain), others if reads_rests else None
        return self._sorted

    def _decode(self, rule: Value, texts: Sequence[str | None], context: Context) -> tuple[Any, ...]:
        codec = rule.codec
        whole = codec.column(texts, context.decimal_mark) if codec.column else None
        if rule.required and type(texts) is not Instants and not is_complete(whole or texts):
            raise _Unusual
        if codec.column:
            if whole is None:
                whole = [codec.decode(text, context) if text else None for text in texts]
            return whole if isinstance(whole, tuple) else tuple(whole)
        memo = self._decoded.get(codec)
        if memo is None:
            blank = Context(context.syntax, Report(), context.options)  # keeps no tree alive
            memo = self._decoded[codec] = Memo(lambda text: codec.decode(_usual(text, rule), blank))
        if isinstance(texts, Instants):
            if (memo[texts[0]], memo[texts[-1]]) == (texts.grid[0], texts.grid[-1]):
                return texts.grid
        elif is_constant(texts):
            return (memo[texts[0]],) * len(texts)
        elif codec.day_width and (regular := grid_texts.recognised(texts, memo.__getitem__, codec)):
            return regular
        return tuple(map(memo.__getitem__, texts))

    def write(self, value: Any, node: Node, context: Context) -> None:
        length = max(map(len, astuple(value))) if value is not None else 0
        if not length:
            if self.needed:
                self.report_unwritable(context)
            elif self.path.steps[-1].repeats:
                self.path.reach_holder(node).children.setdefault(self.path.steps[-1].name, [])
            return
        self.fields.report_unwritten(value, context)
        self._writer = self._writer or RowWriter(self.path, self.fields)
        text = self._writer.text(value, length, node, context)
        self.path.reach_holder(node).children[self.path.steps[-1].name] = Written(text)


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
