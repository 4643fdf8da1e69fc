"""The rules `members` and `others`, for a field with free keys such as the labels of a series."""

from dataclasses import dataclass
from typing import Any

from gateway.mapping.rules import Value
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node


@dataclass(slots=True, kw_only=True)
class Members(Value):
    """Takes the single values at its path by their names, unless an earlier rule has read them."""

    takes_all: bool = True  # whether an object or list is an error here, or is left to other rules
    bound: frozenset[str] = frozenset()  # keys that have a rule of their own

    def read(self, node: Node, context: Context) -> Any:
        values = {}
        for holder in self.select(node, context):
            if holder.text is not None or (holder.listed and self.path.steps):
                self._refuse(holder, f"{holder.name} must be an object.", context)
                continue
            for name, group in holder.children.items():
                if not isinstance(group, list) or len(group) != 1 or group[0].listed or group[0].text is None:
                    self._refuse(holder, f"{holder.name}: {name} must be a single value.", context)
                elif group[0].used is None:
                    group[0].used = self.label
                    if (value := self.decode(group[0], group[0].text, context)) is not None:
                        values[str(name)] = value
        return values or None

    def _refuse(self, node: Node, message: str, context: Context) -> None:
        if self.takes_all:
            node.used = self.label
            context.report.error("wrong-type", message, context.place(node))

    def write(self, value: Any, node: Node, context: Context) -> None:
        if not value and self.needed:
            self.path.reach(node)
        for name, entry in (value or {}).items():
            if name not in self.bound and (text := self.encode(entry, context)):
                self.path.reach(node).add(name, text)
