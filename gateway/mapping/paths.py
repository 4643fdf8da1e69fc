"""Paths into a tree. They hold only child steps and equality tests, so they also run backwards."""

import re
from functools import cache
from typing import NamedTuple

from gateway.mapping.tree import JOIN, Columns, Node, Table

_STEP = re.compile(r"([^/\[\]]+)((?:\[[^\[\]]*\])*)(?:/(?=.)|$)")
_TEST = re.compile(r"\[([^\[\]]*)\]")


class Test(NamedTuple):
    path: "Path"
    values: tuple[str, ...]  # any of them is read, the first is written


class Step(NamedTuple):
    name: str
    tests: tuple[Test, ...] = ()
    listed: bool = False  # in JSON, a member of an array
    repeats: bool = False  # `[]`: where `each` adds a node, if not at the last step


class Path:
    """`SG2[NAD/3035=MS]/NAD/3039`, `../LOC/3225`, `mRID/@codingScheme`, `DTM[2005=163]/2380+2379`."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.steps = _parse(source)
        self.leaves = tuple(self.steps[-1].name.split("+")) if self.steps else ()
        self._parents = self.steps[:-1]
        is_plain = self.steps == (Step(source),) and len(self.leaves) == 1 and source != ".."
        self.is_child = len(self.steps) == 1 and not self.steps[0].tests
        self._member = source if is_plain else None  # a path that is just one name
        first = self.steps[0].name if self.steps else ".."
        self._first = None if first == ".." or "+" in first else first  # the child that it starts with

    def __repr__(self) -> str:
        return self.source

    def select(self, node: Node, label: str | None = None) -> list[Node]:
        """With a label, the nodes that the tests looked at count as read."""
        return _walk(node, self.steps, label)

    def holders(self, node: Node, label: str | None = None) -> list[Node]:
        """The nodes that the last step starts from."""
        return _walk(node, self._parents, label)

    def take(self, node: Node, label: str) -> list[tuple[Node, str | None]]:
        """Each node found, with its text; the texts of several leaves are joined."""
        taken: list[tuple[Node, str | None]] = []
        if self._first and self._first not in node.children:  # most rules find nothing
            return taken
        if len(self.leaves) < 2:
            for found in node.all(self._member) if self._member else _walk(node, self.steps, label):
                found.used = label
                taken.append((found, found.text))
            return taken
        for holder in _walk(node, self._parents, label):
            leaves = [next(iter(holder.all(name)), None) for name in self.leaves]
            present = [leaf for leaf in leaves if leaf]
            for leaf in present:
                leaf.used = label
            if present:
                odd = next((leaf for leaf in present if leaf.children and leaf.text is None), None)
                text = JOIN.join((leaf and leaf.text) or "" for leaf in leaves).rstrip(JOIN)
                taken.append((odd, None) if odd else (present[0], text))
        return taken

    def tested_texts(self, node: Node) -> list[str]:
        """Returns the texts at this path, and marks their nodes as having decided which rule applies."""
        nodes = self.select(node)
        for found in nodes:
            found.is_tested = True
        return [found.text or "" for found in nodes]

    def texts_at(self, node: Node) -> list[Node]:
        """The nodes whose texts `take` gives."""
        if len(self.leaves) < 2:
            return self.select(node)
        return [leaf for holder in self.holders(node) for name in self.leaves for leaf in holder.all(name)]

    def reach(self, node: Node) -> Node:
        """The node at this path, made if it is not there."""
        return _reach(node, self.steps)

    def reach_holder(self, node: Node) -> Node:
        return _reach(node, self._parents)

    def append(self, node: Node) -> Node:
        """A further node at this path."""
        if not self.steps:
            return node
        last = max(
            (index for index, step in enumerate(self.steps) if step.repeats), default=len(self.steps) - 1
        )
        child = _create(_reach(node, self.steps[:last]), self.steps[last])
        child.listed = True
        return _reach(child, self.steps[last + 1 :])

    def append_apart(self, node: Node) -> Node:
        """A further node at this path, which shares no step with the earlier ones."""
        for step in self.steps:
            node = _create(node, step)
        return node

    def put(self, node: Node, text: str) -> None:
        if self._member and self._member not in node.children:  # the usual case, without a search
            node.children[self._member] = [Node(self._member, node, text)]
            return
        if len(self.leaves) < 2:
            _reach(node, self.steps).write(text)
            return
        holder = _reach(node, self._parents)
        for name, part in zip(self.leaves, text.split(JOIN), strict=False):
            if part:
                holder.add(name, part)


path = cache(Path)


class ColumnTable(Table):
    """Rows that can be read by column."""

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        """None if the rows hold anything that the result would not show."""
        raise NotImplementedError

    def rest(self, text: str) -> Node | None:
        """A row made of one of `Columns.rests`; None if that is not well-formed."""
        return None


def _parse(source: str) -> tuple[Step, ...]:
    steps, position = [], 0
    while position < len(source):
        match = _STEP.match(source, position)
        if not match:
            raise ValueError(f"the path {source!r} cannot be read from character {position + 1} on")
        position = match.end()
        tests = tuple(_test(text, source) for text in _TEST.findall(match[2]) if text)
        if match[1] != ".":
            steps.append(Step(match[1], tests, bool(match[2]), "[]" in match[2]))
    if not source:
        raise ValueError("the path is empty")
    return tuple(steps)


def _test(text: str, source: str) -> Test:
    target, equals, values = text.partition("=")
    if not (target and equals and values):
        raise ValueError(f"[{text}] in {source!r} is not a test like [3035=MS]")
    return Test(Path(target), tuple(values.split("|")))


def _passes(node: Node, tests: tuple[Test, ...], label: str | None) -> bool:
    hits = []
    for target, values in tests:
        for found in _walk(node, target.steps, None):
            found.is_tested = True
            if found.text in values:
                hits.append(found)
                break
        else:
            return False
    if label is not None:
        for found in hits:
            found.used = found.used or label
    return True


def _walk(node: Node, steps: tuple[Step, ...], label: str | None) -> list[Node]:
    nodes = [node]
    for name, tests, _, _ in steps:
        if len(nodes) > 1 and name != "..":
            nodes = [child for found in nodes for child in found.all(name)]
        elif type(children := nodes[0].children.get(name)) is list:  # the usual case, without a call
            nodes = children
        elif name == "..":
            nodes = [parent] if (parent := nodes[0].parent) else []
        else:
            nodes = nodes[0].all(name)
        if tests:
            nodes = [found for found in nodes if _passes(found, tests, label)]
        if not nodes:
            break
    return nodes


def _create(parent: Node, step: Step) -> Node:
    child = parent.add(step.name)
    child.listed = step.listed
    for target, values in step.tests:
        target.put(child, values[0])
    return child


def _reach(node: Node, steps: tuple[Step, ...]) -> Node:
    for step in steps:
        if step.name == "..":
            node = node.parent or node
            continue
        for child in node.all(step.name):
            if not step.tests or _passes(child, step.tests, None):
                node = child
                break
        else:
            node = _create(node, step)
    return node
