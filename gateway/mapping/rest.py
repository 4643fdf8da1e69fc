"""The `rest` rule: what no other rule took, named by its path."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import translate
from functools import lru_cache
from typing import Any

from gateway.mapping.members import Members
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Aliases, Node, Table

_STEP = re.compile(r"(@?[^\W\d][\w.-]*)(?:\[([1-9][0-9]{0,4})\])?")
_INDEX = re.compile(r"\[[0-9]+\]")


@dataclass(slots=True, kw_only=True)
class Rest(Members):
    """Takes leaves at any depth, if their path fits a pattern. A second node of one name is `Reason[2]`."""

    patterns: tuple[str, ...]
    as_pairs: bool = False  # in a column, whose entries must be hashable

    def holds(self, name: str) -> bool:
        return name not in self.bound and _is_wanted(name, self.patterns)

    def read(self, node: Node, context: Context) -> Any:
        found = {}
        for name, leaf in list(_unread(node, "")):
            if leaf.text and self.holds(name):
                found[name], leaf.used = leaf.text, self.label
        return (tuple(found.items()) if self.as_pairs else found) or None

    def write(self, value: Any, node: Node, context: Context) -> None:
        for name, text in dict(value or ()).items():
            if self.holds(name):
                reach(node, name).write(text)


@lru_cache(maxsize=4096)
def _is_wanted(name: str, patterns: tuple[str, ...]) -> bool:
    return is_path(name) and bool(re.match("|".join(map(translate, patterns)), without_indexes(name)))


def is_path(name: str) -> bool:
    return all(_STEP.fullmatch(step) for step in name.split("/"))


def without_indexes(name: str) -> str:
    return _INDEX.sub("", name)


def _unread(node: Node, prefix: str) -> Iterator[tuple[str, Node]]:
    for name, group in node.children.items():
        if type(group) is list:  # the usual case, without a call
            siblings = group
        elif isinstance(group, Aliases) or (isinstance(group, Table) and group.used):
            continue
        else:
            siblings = node.all(name)
        if len(siblings) == 1 and siblings[0].used is not None and not siblings[0].children:
            continue
        if len(siblings) > 1:  # on writing, the other rules have made their nodes first
            siblings = sorted(siblings, key=lambda one: one.used is None and not one.touched())
        for number, child in enumerate(siblings, 1):
            if child.used is not None and not (child.text and child.children):
                continue
            path = f"{prefix}{name}[{number}]" if number > 1 else prefix + name
            if child.used is None and child.text:
                yield path, child
            if child.children:
                yield from _unread(child, path + "/")


def reach(node: Node, path: str) -> Node:
    """The node at a path like `Reason[2]/code`, made if it is not there."""
    for step in path.split("/"):
        match = _STEP.fullmatch(step)
        if match is None:
            raise ValueError(f"{step!r} is no name of an element")
        name, number = match[1], int(match[2] or 1)
        while len(node.all(name)) < number:
            node.add(name)
        node = node.all(name)[number - 1]
    return node
