"""Proves that values fit a JSON Schema, with one pass for each member over all the objects that have it.

It says either yes or "not proven". The library `jsonschema` then judges the rest, and names the faults.
"""

import re
from collections.abc import Callable
from itertools import chain, repeat
from typing import Any

from gateway.mapping.tree import Raw

Schema = dict[str, Any]

# A `Raw` is a number with a point or an exponent.
_TYPES: dict[str, set[type]] = {
    "object": {dict},
    "array": {list},
    "string": {str},
    "integer": {int},
    "number": {int, float, Raw},
    "boolean": {bool},
    "null": {type(None)},
}
_NO_RULES = frozenset({"$schema", "$defs", "title", "description"})
_ABSENT = object()


class _Column:
    """Values that have one schema."""

    def __init__(self, values: list[Any]) -> None:
        self.values = values
        self.types = set(map(type, values))

    def of(self, kind: type) -> list[Any]:
        """Most keywords are about one type, and let the others pass."""
        if kind not in self.types:
            return []
        return self.values if len(self.types) == 1 else [one for one in self.values if type(one) is kind]

    def numbers(self) -> list[float]:
        return self.of(int) + self.of(float) + list(map(float, self.of(Raw)))


def is_proven(values: list[Any], schema: Schema, root: Schema) -> bool:
    if not values:
        return True
    if not isinstance(schema, dict):
        return schema is True
    column = _Column(values)
    for keyword, rule in schema.items():
        check = _CHECKS.get(keyword)
        if keyword not in _NO_RULES and not (check and check(column, rule, root)):
            return False
    return True


def _type(column: _Column, rule: str | list[str], root: Schema) -> bool:
    names = [rule] if isinstance(rule, str) else rule
    return column.types <= set().union(*(_TYPES[name] for name in names))


def _reference(column: _Column, rule: str, root: Schema) -> bool:
    name = rule.removeprefix("#/$defs/")
    return name in root.get("$defs", ()) and is_proven(column.values, root["$defs"][name], root)


def _enum(column: _Column, rule: list[Any], root: Schema) -> bool:
    return column.types <= {str, type(None)} and all(value in rule for value in set(column.values))


def _required(column: _Column, rule: list[str], root: Schema) -> bool:
    return all(all(map(dict.__contains__, column.of(dict), repeat(name))) for name in rule)


def _properties(column: _Column, rule: dict[str, Schema], root: Schema) -> bool:
    objects = column.of(dict)
    for name, schema in rule.items():
        members = list(map(dict.get, objects, repeat(name), repeat(_ABSENT)))
        if object in set(map(type, members)):
            members = [member for member in members if member is not _ABSENT]
        if not is_proven(members, schema, root):
            return False
    return True


def _one_of(column: _Column, rule: list[Schema], root: Schema) -> bool:
    """Proves `oneOf`, but only where each choice just demands members.

    Only then is it sure that the others fail.
    """
    if column.types != {dict} or any(choice.keys() - _NO_RULES != {"required"} for choice in rule):
        return False
    demands = [set(choice["required"]) for choice in rule]
    return all(sum(demand <= one.keys() for demand in demands) == 1 for one in column.values)


_CHECKS: dict[str, Callable[[_Column, Any, Schema], bool]] = {
    "type": _type,
    "$ref": _reference,
    "enum": _enum,
    "required": _required,
    "properties": _properties,
    "oneOf": _one_of,
    "items": lambda column, rule, root: is_proven(list(chain.from_iterable(column.of(list))), rule, root),
    "pattern": lambda column, rule, _: all(map(re.compile(rule).search, set(column.of(str)))),
    "minimum": lambda column, rule, _: bool(min(column.numbers(), default=rule) >= rule),
    "maximum": lambda column, rule, _: bool(max(column.numbers(), default=rule) <= rule),
    "minItems": lambda column, rule, _: bool(min(map(len, column.of(list)), default=rule) >= rule),
    "minProperties": lambda column, rule, _: bool(min(map(len, column.of(dict)), default=rule) >= rule),
    "maxProperties": lambda column, rule, _: bool(max(map(len, column.of(dict)), default=rule) <= rule),
}
