"""What the rules made of a tree, for the next message that differs from it in a few leaves only.

The messages of one file mostly share their shape. A format that sees this puts the new texts into the
old tree and names the leaves that changed. Only the rules that look at one of them run again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from gateway.mapping.tree import Node
from gateway.model.findings import Report


class Reads(Protocol):
    """A rule, as far as it matters here."""

    keys: tuple[str, ...]
    reads: bool

    def read(self, node: Node, context: Any) -> Any: ...

    def read_again(self, node: Node, inputs: set[Node], context: Any) -> Any: ...

    def inputs(self, node: Node) -> list[Node] | None: ...


@dataclass(slots=True)
class _Step:
    rule: Reads
    inputs: set[Node] = field(default_factory=set)  # its own, and those of the rules below it
    always: bool = False
    has_findings: bool = False  # such a step runs again, to report them at the new message's place
    value: Any = None


@dataclass(slots=True)
class _Object:
    """What the rules of one object gave at one node."""

    steps: list[_Step]
    values: dict[str, Any]
    changed: set[Node] | None = None  # what `due` was worked out for; mostly the same leaves change again
    due: Sequence[_Step] = ()


@dataclass(slots=True)
class Memory:
    nodes: set[Node]  # those that stay from message to message
    tables: list[tuple[Node, str]]  # the holder and the name of each; they are new in every message
    changed: set[Node] = field(default_factory=set)  # the leaves that differ from the message before
    mapping: Any = None
    guide: Any = None  # what the guide remembers
    rests: dict[str, dict[str, list[Any]]] = field(default_factory=dict)  # by rule and text; see `Columns`
    _unused: list[Node] | None = None
    _objects: dict[tuple[int, Node], _Object] = field(default_factory=dict)
    _open: list[_Step] = field(default_factory=list)  # the steps whose first run is under way

    def is_folded(self) -> bool:
        """Whether every table was read by column, and nothing has looked at its single rows."""
        for holder, name in self.tables:
            table = holder.children[name]
            if isinstance(table, list) or not table.used:
                return False
        return True

    def unused(self, root: Node) -> Iterable[Node]:
        if not self.is_folded():
            return root.unused()
        if self._unused is None:
            self._unused = list(root.unused())
        return self._unused

    def values(self, rules: Sequence[Reads], node: Node, context: Any) -> dict[str, Any]:
        """The fields that the rules give at this node. They hold until the next message is read."""
        known = self._objects.get((id(rules), node))
        if known is None:
            steps = [self._first_run(rule, node, context) for rule in rules if rule.reads]
            steps = list(filter(_matters, steps))
            known = self._objects[id(rules), node] = _Object(steps, _values_of(steps))
            return known.values
        if known.changed != self.changed:
            known.changed, known.due = self.changed, list(filter(self._is_due, known.steps))
        report: Report = context.report
        has_same_keys = True
        for step in known.due:
            before, told = step.value, report.told
            value = step.value = step.rule.read_again(node, step.inputs, context)
            step.has_findings = report.told != told
            if value is before:
                continue
            if value is None or before is None or type(value) is dict:
                has_same_keys = False
            else:
                put(known.values, step.rule.keys, value)
        if not has_same_keys:
            known.values = _values_of(known.steps)
        return known.values

    def _is_due(self, step: _Step) -> bool:
        return step.always or step.has_findings or not self.changed.isdisjoint(step.inputs)

    def _first_run(self, rule: Reads, node: Node, context: Any) -> _Step:
        inputs, told = rule.inputs(node), context.report.told
        step = _Step(rule, set(inputs or ()), always=inputs is None)
        self._open.append(step)
        step.value = rule.read(node, context)
        self._open.pop()
        step.has_findings = context.report.told != told
        for outer in self._open[-1:]:
            outer.inputs |= step.inputs
            outer.always |= step.always
        return step


def put(values: dict[str, Any], keys: tuple[str, ...], value: Any) -> None:
    """Sets the field that a rule binds."""
    for key in keys[:-1]:
        values = values.setdefault(key, {})
    if type(value) is dict:  # single keys of it may have rules of their own
        value = value | values.get(keys[-1], {})
    values[keys[-1]] = value


def _values_of(steps: list[_Step]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for step in steps:
        if step.value is not None:
            put(values, step.rule.keys, step.value)
    return values


def _matters(step: _Step) -> bool:
    return bool(step.inputs) or step.always or step.has_findings or step.value is not None
