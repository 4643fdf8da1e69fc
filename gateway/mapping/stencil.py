"""Writes a message by changing the document of an earlier one, where the two differ only in single values.

The messages of one file mostly share their shape. A stencil is the text of one document with a slot for each
value, and the objects that it was written from. The next message is compared with those, field by field.
Block codecs and rows still run for every message that changes what they take.
Whatever else differs takes the general way.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from dataclasses import replace as with_changes
from decimal import Decimal
from operator import itemgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple

from gateway.mapping.left_out import is_named_only
from gateway.mapping.mapping import Mapping
from gateway.mapping.rows import Rows
from gateway.mapping.rules import Each, Fields, Group, Rule, Value
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Filled, Node, Raw, Written
from gateway.model.findings import Report, TranslationError, merged
from gateway.model.messages import Message
from gateway.model.series import SeriesMessage

_SLOT = re.compile("\ue003([0-9]+)\ue004")
_MOST_STENCILS = 4  # for one file; each costs as much as four messages
_TRIES = 20  # after this many misses, the file is taken to have no usual shape
# What the `arrange` of a block codec may look at, beside the tree.
_ARRANGING: list[tuple[str, ...]] = [("form",), ("labels",), ("attributes",), ("header", "attributes")]


class _Differs(Exception):
    """This message needs the general way."""


class _Part:
    """What the stencil does for one field."""

    is_live = False  # it runs even for an unchanged value, since it may have findings

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        """Puts a value into its slots. This base class serves a field that no rule writes or reports."""


class _Fixed(_Part):
    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        raise _Differs


class _LeftOut(_Part):
    """A text that the target has no place for. Any other one has the same finding."""

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        if value is None:
            raise _Differs


@dataclass
class _Text(_Part):
    rule: Value
    slot: int
    escape: Callable[[str], str | None]

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        text = None if value is None else self.rule.encode(value, context)
        if not (text and (escaped := self.escape(text))):
            raise _Differs
        slots[self.slot] = escaped


@dataclass
class _Table(_Part):
    rule: Rows
    slot: int
    node: Node
    is_live = True

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        self.rule.write(value, self.node, context)
        rows = self.rule.path.reach_holder(self.node).children.pop(self.rule.path.steps[-1].name, None)
        if not isinstance(rows, Written):
            raise _Differs
        slots[self.slot] = rows.text


class _Object(_Part):
    def __init__(self, source: Struct, parts: list[_Part]) -> None:
        self.shape, self.is_live = type(source), any(part.is_live for part in parts)
        rows = list(enumerate(zip(parts, astuple(source), strict=True)))
        fixed = [at for at, (part, _) in rows if type(part) is _Fixed]
        self.fixed: Callable[[Any], Any] = itemgetter(*fixed) if fixed else lambda _: ()
        self.fixed_values = self.fixed(astuple(source))
        self.others = [(at, part, value) for at, (part, value) in rows if type(part) not in (_Fixed, _Part)]

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        if type(value) is not self.shape:
            raise _Differs
        values = astuple(value)
        if self.fixed(values) != self.fixed_values:
            raise _Differs
        for at, part, known in self.others:
            if part.is_live or values[at] != known:
                part.fill(values[at], slots, context)


@dataclass
class _Objects(_Part):
    """The part for an `in` or an `each` rule."""

    rule: Group
    objects: list[_Object]
    is_live: bool = False

    def fill(self, value: Any, slots: list[str], context: Context) -> None:
        shaped = _shaped(self.rule, value, context)
        if len(shaped) != len(self.objects):
            raise _Differs
        outer = context.index
        for index, known in enumerate(self.objects):
            context.index = index if type(self.rule) is Each else outer
            known.fill(shaped[index], slots, context)
        context.index = outer


def _shaped(rule: Group, value: Any, context: Context) -> list[Any]:
    if value is None:
        raise _Differs
    if type(rule) is not Each:
        return rule.shaped(value, context)
    return [shaped for entry in value for shaped in rule.shaped(entry, context)]


class _Stencil:
    def __init__(self, message: SeriesMessage, context: Context) -> None:
        """Raises _Differs if it would not give this very message as the general way does."""
        mapping, syntax, new_report = context.mapping, context.syntax, context.options.report
        assert isinstance(mapping, Mapping)
        self.mapping, self.context = mapping, with_changes(context, report=new_report())
        written = list(mapping.write(message, self.context))
        if len(written) != 1 or self.context.report.faults:
            raise _Differs
        ((shaped, self.tree),) = written
        expected, findings = syntax.message_text(self.tree, self.context), self.context.report.findings
        self.context.report, self.left_out = new_report(), new_report()
        self.texts: list[str] = []
        self.root = self._object(shaped, mapping.root.fields, self.tree)
        self.constant_findings = self.left_out.findings
        self.pieces = _SLOT.split(syntax.message_text(self.tree, self.context))
        self.order = list(map(int, self.pieces[1::2]))
        if sorted(self.order) != list(range(len(self.texts))):
            raise _Differs
        trial = new_report()
        if self.written(message, trial)[1].serialised != expected or set(merged(trial.findings)) != set(
            merged(findings)
        ):
            raise _Differs

    def written(self, message: SeriesMessage, report: Report) -> tuple[Any, Filled]:
        """Like `Mapping.write`, but with the message serialised.

        If the message does not fit, it raises _Differs and reports nothing.
        """
        context, slots = self.context, self.texts.copy()
        if context.report.told or context.report.faults:
            context.report = context.options.report()
        context.index = 0
        shaped = self.mapping.root.shaped(message, context)
        if len(shaped) != 1:
            raise _Differs
        self.root.fill(shaped[0], slots, context)
        if context.report.faults:
            raise _Differs
        for finding in self.constant_findings + (context.report.findings if context.report.told else []):
            report.add(finding)
        self.pieces[1::2] = map(slots.__getitem__, self.order)
        return shaped[0], Filled(self.tree, "".join(self.pieces))

    def _object(self, source: Any, fields: Fields, node: Node) -> _Object:
        if fields.arrange and source.form:  # it is written as it was sent, which depends on each text
            raise _Differs
        fields.report_unwritten(source, with_changes(self.context, report=self.left_out))
        rules = [(rule.keys, rule) for rule in fields.rules if rule.writes and rule.keys]
        unwritten = fields.unwritten + [(keys, {}) for keys in _ARRANGING if fields.arrange]
        return self._fields(source, rules, unwritten, node)

    def _fields(
        self,
        source: Any,
        rules: list[tuple[tuple[str, ...], Rule]],
        unwritten: list[tuple[tuple[str, ...], Any]],
        node: Node,
    ) -> _Object:
        """`rules` and `unwritten` name their fields from `source` on."""
        parts: list[_Part] = []
        for name, value in zip(source.__struct_fields__, astuple(source), strict=True):
            own = [(keys[1:], rule) for keys, rule in rules if keys[0] == name]
            lost = [(keys[1:], default) for keys, default in unwritten if keys[0] == name]
            if not (own or lost):
                parts.append(_Part())
            elif isinstance(value, Struct) and all(keys for keys, _ in (*own, *lost)):
                parts.append(self._fields(value, own, lost, node))
            elif len(own) == 1 and not own[0][0] and not lost and value is not None:
                parts.append(self._part(own[0][1], value, node))
            elif not own and lost == [((), None)] and isinstance(value, str) and is_named_only(name):
                parts.append(_LeftOut())
            else:
                parts.append(_Fixed())
        return _Object(source, parts)

    def _part(self, rule: Rule, value: Any, node: Node) -> _Part:
        if isinstance(rule, Rows):
            return self._table(rule, node)
        if isinstance(value, Decimal):  # 1.0 equals 1.00, so a change could pass unseen
            raise _Differs
        nodes, told = rule.path.select(node), self.context.report.told
        if isinstance(rule, Group):
            shaped = _shaped(rule, value, self.context)
            has_findings = self.context.report.told != told
            if len(shaped) != len(nodes):
                raise _Differs
            objects = [self._object(one, rule.fields, at) for one, at in zip(shaped, nodes, strict=True)]
            return _Objects(rule, objects, has_findings or any(one.is_live for one in objects))
        if type(rule) is not Value or len(nodes) != 1 or nodes[0].is_tested:
            return _Fixed()
        (leaf,), text = nodes, rule.encode(value, self.context)
        escape = self.context.syntax.slot_escape(leaf, self.context)
        if not (text and escape):
            return _Fixed()
        escaped = escape(text)
        if text != leaf.text or not escaped or self.context.report.told != told:
            raise _Differs
        mark = self._slot(escaped)
        leaf.text = Raw(mark) if isinstance(text, Raw) else mark
        return _Text(rule, len(self.texts) - 1, escape)

    def _table(self, rule: Rows, node: Node) -> _Part:
        holders, name = rule.path.holders(node), rule.path.steps[-1].name
        rows = holders[0].children.get(name) if len(holders) == 1 else None
        if not isinstance(rows, Written):
            raise _Differs
        holders[0].children[name] = Written(self._slot(""))
        return _Table(rule, len(self.texts) - 1, Node(node.name, node.parent))

    def _slot(self, text: str) -> str:
        self.texts.append(text)
        return f"\ue003{len(self.texts) - 1}\ue004"


class Stencils:
    """For the messages of one call, in a syntax that has `message_text`."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._stencils: list[_Stencil] = []
        self._made = 0
        self._credit = _TRIES

    def written(self, message: Message, mapping: Mapping) -> tuple[Any, Node] | None:
        """None if the message has to take the general way."""
        context = self._context
        if self._credit <= 0 or not context.by_column or not isinstance(message, SeriesMessage):
            return None
        for stencil in self._stencils:
            if stencil.mapping is mapping:
                try:
                    written = stencil.written(message, context.report)
                except _Differs:
                    continue
                self._credit += 1
                return written
        self._credit -= 1
        if self._made < _MOST_STENCILS:
            self._made += 1
            with suppress(_Differs, TranslationError):  # the general way will tell of any fault
                self._stencils.append(_Stencil(message, with_changes(context, mapping=mapping)))
        return None
