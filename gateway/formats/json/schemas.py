"""Checks JSON against our JSON Schemas. Each is named after the mapping that reads such a document."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

import msgspec
from jsonschema import Draft202012Validator, ValidationError, validators

from gateway import resources
from gateway.formats.json import parsing
from gateway.mapping.tree import Raw
from gateway.model.findings import Finding, Place, quoted

FOLDER = resources.SCHEMAS / "json"
_LONG_LIST = 200  # entries; only lists of values get so long, and their schemas tell no two digits apart
_ALL_DIGITS = bytes.maketrans(b"023456789", b"111111111")


def name_of(mapping: str) -> str | None:
    """Of the schema for what this mapping reads, if there is one."""
    return f"{mapping}.schema.json" if _validator(mapping) else None


def check(text: str, mapping: str) -> Iterator[Finding]:
    validator = _validator(mapping)
    if validator is None:
        return
    values = parsing.documents(text)
    for value in values[0] if len(values) == 1 and isinstance(values[0], list) else values:
        for error in validator.iter_errors(_with_numbers(value)):
            steps = (str(step).replace("~", "~0").replace("/", "~1") for step in error.absolute_path)
            yield Finding("error", "schema", _sentence(error), Place("/" + "/".join(steps)))


@cache
def _validator(mapping: str) -> Any:
    file = FOLDER / f"{mapping}.schema.json"
    if not file.is_file():
        return None
    return validators.extend(Draft202012Validator, {"items": _items})(json.loads(file.read_bytes()))  # type: ignore[no-untyped-call]


def _items(validator: Any, schema: Any, entries: Any, _: Any) -> Iterator[ValidationError]:
    """In a long list, an entry that differs from a sound one only in its digits is sound too."""
    sound: set[bytes] = set()
    for index, entry in enumerate(entries if isinstance(entries, list) else ()):
        shape = _shape(entry) if len(entries) >= _LONG_LIST else None
        if shape not in sound:
            errors = list(validator.descend(entry, schema, path=index))
            if shape and not errors:
                sound.add(shape)
            yield from errors


def _shape(entry: Any) -> bytes | None:
    """Of a number, a minimum of 1 needs only its sign and whether it is 0."""
    if not isinstance(entry, dict) or any(isinstance(value, dict | list) for value in entry.values()):
        return None
    zeros = bytes(value == 0 for value in entry.values())
    return msgspec.json.encode(entry).translate(_ALL_DIGITS) + zeros


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_numbers(member) for name, member in value.items()}
    if isinstance(value, list):
        return list(map(_with_numbers, value))
    return float(value) if isinstance(value, Raw) else value


def _sentence(error: ValidationError) -> str:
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
