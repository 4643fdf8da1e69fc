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
class Memory:
    nodes: set[Node]  # those that stay from message to message
    tables: list[tuple[Node, str]]  # the holder and the name of each; they are new in every message
    changed: set[Node] = field(default_factory=set)  # the leaves that differ from the message before
    mapping: Any = None
    guide: Any = None  # what the guide remembers
    rests: dict[str, dict[str, list[Any]]] = field(default_factory=dict)  # by rule and text; see `Columns`
    _unused: list[Node] | None = None
    _steps: dict[tuple[int, Node], list[_Step]] = field(default_factory=dict)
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

    def results(self, rules: Sequence[Reads], node: Node, context: Any) -> list[tuple[Reads, Any]]:
        """The rules that may give a value at this node, each with what it gives."""
        report: Report = context.report
        steps = self._steps.get((id(rules), node))
        if steps is None:
            steps = [self._first_run(rule, node, context) for rule in rules if rule.reads]
            steps = self._steps[id(rules), node] = list(filter(_matters, steps))
        else:
            unchanged = self.changed.isdisjoint
            for step in steps:
                if step.always or step.has_findings or not unchanged(step.inputs):
                    told = report.told
                    step.value = step.rule.read_again(node, step.inputs, context)
                    step.has_findings = report.told != told
        return [(step.rule, step.value) for step in steps]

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


def _matters(step: _Step) -> bool:
    return bool(step.inputs) or step.always or step.has_findings or step.value is not None
