"""Reads YAML with every scalar as text that remembers its file and line."""

from pathlib import Path
from typing import Any

import yaml

from gateway.model.findings import Place, refusal


class _Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
    """Every scalar is text, so no time is spent on finding its type."""

    def resolve(self, *_: object) -> str:
        return ""

    descend_resolver = ascend_resolver = resolve


class Text(str):
    __slots__ = ("file", "line")

    file: str
    line: int


def place_of(text: object) -> Place:
    return Place(text.file, text.line) if isinstance(text, Text) else Place()


def load(file: Path) -> dict[str, Any]:
    """`NO` and `0010` stay text; only a bare `~` is None."""
    try:
        root = yaml.compose(file.read_bytes(), _Loader)
        content = _plain(root, str(file)) if root else None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise refusal("mapping", f"This is not YAML: {error.problem}.", Place(str(file), line)) from None
    except (OSError, yaml.YAMLError, RecursionError) as error:
        raise refusal("mapping", f"The file cannot be read: {error}", Place(str(file))) from None
    if not isinstance(content, dict):
        raise refusal("mapping", "The file must hold keys and values.", Place(str(file), 1))
    return content


def overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Sections are merged key by key, in the order of the base; `~` removes a key."""
    result = dict(base)
    for key, value in changes.items():
        known = result.get(key)
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(known, dict):
            result[key] = overlay(known, value)
        elif isinstance(value, str) and isinstance(known, dict) and ("at" in known or "like" in known):
            result[key] = {**known, "at": value}  # a bare path moves a rule and keeps the rest of it
        elif isinstance(value, dict) and isinstance(known, str):
            result[key] = overlay({"at": known}, value)
        else:
            result = with_entry(result, key, value)
    return result


def with_entry(section: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Sets an entry. It keeps the position of an equal key, but takes the file and line of this one."""
    if key not in section:
        return {**section, key: value}
    return {key if known == key else known: entry for known, entry in section.items()} | {key: value}


def reads_alike(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two mappings give a document the same shape."""
    return all(one.get(key) == other.get(key) for key in ("match", "fields", "parts", "rules"))


def _plain(node: yaml.Node, file: str) -> Any:
    if type(node) is yaml.ScalarNode:
        if node.value == "~" and not node.style:
            return None
        text = Text(node.value)
        text.file, text.line = file, node.start_mark.line + 1
        return text
    if type(node) is yaml.SequenceNode:
        return [_plain(item, file) for item in node.value]
    section: dict[str, Any] = {}
    for key_node, value in node.value:
        key = _plain(key_node, file)
        if not isinstance(key, str) or key in section:
            problem = f"The key {key!r} stands twice, or is not plain text."
            raise refusal("mapping", problem, Place(file, key_node.start_mark.line + 1))
        section[key] = _plain(value, file)
    return section
