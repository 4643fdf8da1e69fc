"""Lays a user's file over a mapping, so that the file has the last word on each place that it touches.

A release may bind a place that was free before, or replace a rule. Neither may break a user's file.
"""

from typing import Any

from gateway import resources
from gateway.mapping.lint import section, text
from gateway.mapping.source import overlay, place_of

Source = dict[str, Any]
# A second rule in the place of one of these is a mistake, which the lint reports.
_ESSENTIAL = {"header.id", "header.created", "id", "location", "unit", "starts", "ends", "quantities"}


def extended(base: Source, changes: Source) -> Source:
    base = _with_former_rules(base, changes)
    named_rules = overlay(section(base, "rules"), section(changes, "rules"))
    base = _given_way(base, changes, named_rules)
    if "parts" in base:
        parts = {
            name: _fields_given_way(part, _below(changes, ["parts", name]), named_rules)
            for name, part in section(base, "parts").items()
        }
        base = base | {"parts": parts}
    return overlay(base, changes)


def _with_former_rules(base: Source, changes: Source) -> Source:
    """`former` keeps the rules of earlier releases, for the files that change them."""
    for address in section(base, "former"):
        *holder, key = address.split("/")
        current, wanted = _below(base, holder), _below(changes, holder)
        if not current or key not in wanted or (key in current and not _alters(current, wanted, key)):
            continue
        rule = section(base["former"], address)
        own = {name: value for name, value in rule.items() if name != "instead_of"}
        base = overlay(base, _nested(address, own))
        successor = text(rule, "instead_of")
        if successor and successor.rpartition("/")[2] in _below(base, successor.split("/")[:-1]):
            base = overlay(base, _nested(successor, {"only": "read"}))
    return base


def _given_way(holder: Any, changes: Source, named_rules: Source) -> Any:
    if not isinstance(holder, dict) or "fields" not in holder:
        return holder
    return holder | {"fields": _fields_given_way(holder["fields"], _below(changes, ["fields"]), named_rules)}


def _fields_given_way(fields: Any, changes: Source, named_rules: Source) -> Any:
    """A shipped rule still reads, but no longer writes, where a rule that the user changes is or was."""
    if not isinstance(fields, dict) or not changes:
        return fields
    changed = overlay(fields, changes)
    altered = [key for key in changes if _alters(fields, changes, key)]
    rules = [side.get(key) for side in (fields, changed) for key in altered]
    taken = {_place(rule, named_rules) for rule in rules if _writes(rule)}
    result = {}
    for key, rule in fields.items():
        if key in changes:
            result[key] = _given_way(rule, _below(changes, [key]), named_rules)
        elif _may_give_way(key, rule) and _place(rule, named_rules) in taken - {None}:
            result[key] = _as_section(rule) | {"only": "read"}
        else:
            result[key] = rule
    return result


def _alters(fields: Source, changes: Source, key: str) -> bool:
    return overlay(fields, {key: changes[key]}).get(key) != fields.get(key)


def _may_give_way(key: str, rule: Any) -> bool:
    is_shipped = place_of(key).path.startswith(str(resources.MAPPINGS))
    is_essential = key in _ESSENTIAL or "required" in _as_section(rule)
    return is_shipped and not is_essential and not key.startswith("_")


def _writes(rule: Any) -> bool:
    return rule is not None and _as_section(rule).get("only") != "read"


def _place(rule: Any, named_rules: Source) -> str | None:
    """The path of a rule for one value."""
    spec = _as_section(rule)
    like = spec.get("like")
    if isinstance(like, str):
        spec = _below(named_rules, [like]) | spec
    path = spec.get("at", spec.get("ignore"))
    return path.removeprefix("./") if isinstance(path, str) else None


def _as_section(rule: Any) -> Source:
    return rule if isinstance(rule, dict) else {"at": rule}


def _below(source: Any, keys: list[str]) -> Source:
    """Empty where there is no section. The lint of the result says what is wrong with that."""
    for key in keys:
        source = source.get(key) if isinstance(source, dict) else None
    return source if isinstance(source, dict) else {}


def _nested(address: str, value: Any) -> Source:
    first, _, rest = address.partition("/")
    return {first: _nested(rest, value) if rest else value}
