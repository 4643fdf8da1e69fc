"""Checks JSON against our JSON Schemas. Each is named after the mapping that reads such a document."""

import json
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from gateway import resources
from gateway.formats.json import parsing
from gateway.formats.json.conformance import Schema, is_proven
from gateway.mapping.tree import Raw
from gateway.model.findings import Finding, Place, quoted

if TYPE_CHECKING:
    from jsonschema import ValidationError

FOLDER = resources.SCHEMAS / "json"
_FEW = 4  # this few values are checked directly, without halving them again


def name_of(mapping: str) -> str | None:
    """Returns the name of the schema for what this mapping reads, if there is one."""
    return f"{mapping}.schema.json" if _schema(mapping) else None


def check(text: str, mapping: str) -> Iterator[Finding]:
    schema = _schema(mapping)
    if schema is None:
        return
    values = parsing.documents(text)
    documents = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    for _, document in _unproven(documents, schema, schema):
        for error in _validator(mapping).iter_errors(_with_numbers(document)):
            steps = (str(step).replace("~", "~0").replace("/", "~1") for step in error.absolute_path)
            yield Finding("error", "schema", _sentence(error), Place("/" + "/".join(steps)))


def _unproven(values: list[Any], schema: Schema, root: Schema, first: int = 0) -> Iterator[tuple[int, Any]]:
    """The values that may have a fault, with their indexes. Halving finds a few among many quickly."""
    if is_proven(values, schema, root):
        return
    if len(values) <= _FEW:
        yield from enumerate(values, first)
        return
    half = len(values) // 2
    yield from _unproven(values[:half], schema, root, first)
    yield from _unproven(values[half:], schema, root, first + half)


@cache
def _schema(mapping: str) -> Schema | None:
    file = FOLDER / f"{mapping}.schema.json"
    return json.loads(file.read_bytes()) if file.is_file() else None


@cache
def _validator(mapping: str) -> Any:
    from jsonschema import Draft202012Validator, validators  # slow to import, and sound files never need it

    root: Any = _schema(mapping)

    def items(validator: Any, schema: Schema, entries: Any, _: Any) -> Iterator["ValidationError"]:
        for index, entry in _unproven(entries if isinstance(entries, list) else [], schema, root):
            yield from validator.descend(entry, schema, path=index)

    return validators.extend(Draft202012Validator, {"items": items})(root)  # type: ignore[no-untyped-call]


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_numbers(member) for name, member in value.items()}
    if isinstance(value, list):
        return list(map(_with_numbers, value))
    return float(value) if isinstance(value, Raw) else value


def _sentence(error: "ValidationError") -> str:
    name = next((step for step in reversed(error.absolute_path) if isinstance(step, str)), "The document")
    schema: Any = error.schema
    rule: Any = error.validator_value
    if error.validator == "required":
        return f"{error.message.split()[0][1:-1]} is required, but missing."
    if error.validator == "enum":
        demand = "one of " + ", ".join(filter(None, rule))
    elif error.validator == "type":
        demand = "of the type " + (rule if isinstance(rule, str) else " or ".join(rule))
    else:
        bounds = {
            "minimum": f"at least {rule}",
            "maximum": f"at most {rule}",
            "minItems": "a list with entries",
        }
        demand = bounds.get(str(error.validator)) or schema["description"]
    found = "" if isinstance(error.instance, dict | list) else f", not {quoted(error.instance)}"
    return f"{name} must be {demand}{found}."
