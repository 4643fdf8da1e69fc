"""Faults in a YAML file, placed by file and line; and ways to read a key that find them."""

import difflib
from collections.abc import Collection, Iterable
from typing import Any

from gateway.mapping.source import place_of
from gateway.model.findings import Finding


class Lint(Exception):
    def __init__(self, culprit: object, message: str) -> None:
        self.finding = Finding("error", "mapping", message, place_of(culprit))


def unknown_text(what: str, name: object, known: Iterable[str]) -> str:
    choices = sorted(known)
    close = difflib.get_close_matches(str(name), choices, 1)
    hint = f"Did you mean {close[0]}?" if close else f"Known: {', '.join(choices)}."
    return f"Unknown {what} {name}. {hint}"


def unknown(what: str, name: object, known: Iterable[str]) -> Lint:
    return Lint(name, unknown_text(what, name, known))


def allow_keys(content: dict[str, Any], allowed: Collection[str]) -> None:
    for key in content:
        if key not in allowed:
            raise unknown("key", key, allowed)


def keyed(value: Any, culprit: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Lint(culprit, f"{name} must hold keys and values.")
    return value


def section(parent: dict[str, Any], key: str) -> dict[str, Any]:
    value = parent.get(key) or {}
    if not isinstance(value, dict):
        raise Lint(next(name for name in parent if name == key), f"{key} must hold keys and values.")
    return value


def texts(parent: dict[str, Any], key: str) -> list[str]:
    """One text or a list of them."""
    values = parent.get(key)
    if not values:
        return []
    if isinstance(values, str):
        return [values]
    if not (isinstance(values, list) and all(isinstance(entry, str) for entry in values)):
        raise Lint(next(name for name in parent if name == key), f"{key} must be text.")
    return values


def text(parent: dict[str, Any], key: str, choices: Iterable[str] | None = None) -> str | None:
    values = texts(parent, key)
    if len(values) > 1:
        raise Lint(values[1], f"{key} takes one value.")
    if values and choices is not None and values[0] not in choices:
        raise unknown(f"value of {key}:", values[0], choices)
    return values[0] if values else None
