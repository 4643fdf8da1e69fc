"""One guide as it was written, with `like` and `places` worked in."""

from functools import cached_property
from typing import Any

from gateway import resources
from gateway.mapping import paths, source
from gateway.mapping.lint import Lint, allow_keys, text, texts, unknown, unknown_text

FOLDER = resources.SCHEMAS / "edifact" / "guides"
Source = dict[str, Any]
_KEYS = {
    *("extends", "message", "version", "use_case", "written", "excused"),
    *("mig", "lists", "conditions", "places", "ahb", "use_cases"),
}


def is_shipped(written: object) -> bool:
    return source.place_of(written).path.startswith(str(FOLDER))


def section(parent: Source, key: str) -> Source:
    """Unlike in a mapping, an empty text or list does not pass for one."""
    value = parent.get(key)
    if value is not None and not isinstance(value, dict):
        raise Lint(next(name for name in parent if name == key), f"{key} must hold keys and values.")
    return value or {}


def merged(base: Source, changes: Source, keep_removals: bool = False) -> Source:
    """Key by key. `~` removes a key, and a text that starts with `+` adds its words to the others."""
    result = dict(base)
    for key, value in changes.items():
        known = result.get(key)
        if value is None and (key in result and not keep_removals):
            del result[key]
        elif isinstance(value, dict) and isinstance(known, dict):
            result[key] = merged(known, value, keep_removals)
        elif isinstance(value, source.Text) and value.startswith("+") and isinstance(known, str):
            result[key] = both = source.Text(known + value[1:])
            both.file, both.line = value.file, value.line
        else:
            result = source.with_entry(result, key, value)
    return result


class Guide:
    """One version of one message type. Raises Lint."""

    def __init__(self, name: str, content: Source) -> None:
        self.name, self.content = name, content
        allow_keys(content, _KEYS)
        self.message, self.versions = text(content, "message"), texts(content, "version")
        if not (self.message and self.versions and section(content, "mig")):
            raise Lint(list(content)[-1], "A guide needs `message`, `version` and `mig`, or `extends`.")
        self.title = f"{self.message} {self.versions[0]}"
        self.use_case_path = text(content, "use_case")
        self.conditions = _texts_of(content, "conditions")
        self.places = _texts_of(content, "places")
        self.entries = {name: own for name, own in section(content, "use_cases").items() if own is not None}
        self.use_cases = [str(name) for name in self.entries if not name.startswith("_")]
        self.written = (text(content, "written") or "").split()
        self.excused = texts(content, "excused")
        for level in self.excused:
            if level not in ("mig", "ahb"):
                raise unknown("value of excused:", level, ("mig", "ahb"))

    @cached_property
    def mig(self) -> Source:
        return self.expanded(self.content["mig"])

    @cached_property
    def general(self) -> Source:
        return self.expanded(section(self.content, "ahb"))

    def lists(self, use_case: str | None) -> dict[str, str]:
        lists = _texts_of(self.content, "lists")
        for own in self._lineage(use_case) if use_case else ():
            lists = merged(lists, _texts_of(own, "lists"))
        return {"use_cases": " ".join(self.use_cases), "use_case": use_case or ""} | lists

    def ahb(self, use_case: str | None) -> Source:
        """Empty for a message of no known use case, unless the guide has none."""
        if use_case is None:
            return {} if self.use_case_path else self.general
        rules = self.general
        for own in self._lineage(use_case):
            rules = merged(
                rules, self.expanded({key: own[key] for key in own if key not in ("like", "lists")})
            )
        return rules

    def _lineage(self, name: str, chain: tuple[str, ...] = ()) -> list[Source]:
        """The use cases that it is like, then itself."""
        own, lineage = section(self.entries, name), []
        likes = text(own, "like")
        for other in (likes or "").split():
            if other not in self.entries:
                raise Lint(likes, unknown_text("use case", other, self.entries))
            if other in (*chain, name):
                raise Lint(likes, f"{name} is like itself through {other}.")
            lineage += self._lineage(other, (*chain, name))
        return [*lineage, own]

    def expanded(self, rules: Source, above: tuple[str, ...] = ()) -> Source:
        """With each of the guide's `places` moved to the path that it stands for."""
        result: Source = {}
        for key, value in rules.items():
            keys = self._way_to(key, above) if key in self.places else [key]
            if key == "cases" and isinstance(value, dict):
                value = {
                    condition: self.expanded(changes, above) if isinstance(changes, dict) else changes
                    for condition, changes in value.items()
                }
            elif isinstance(value, dict):
                value = self.expanded(value, (*above, *keys))
            for step in reversed(keys):
                value = {step: value}
            result = merged(result, value, keep_removals=True)
        return result

    def _way_to(self, name: str, above: tuple[str, ...]) -> list[str]:
        try:
            steps = paths.path(str(self.places[name])).steps
        except ValueError as error:
            raise Lint(self.places[name], f"{error}.".capitalize()) from None
        keys = [
            step.name + "".join(f"[{test.path}={'|'.join(test.values)}]" for test in step.tests)
            for step in steps
        ]
        if tuple(keys[: len(above)]) != above or len(keys) <= len(above):
            raise Lint(name, f"{name} does not lie below this place.")
        return [_placed(key, self.places[name]) for key in keys[len(above) :]]


def _placed(words: str, origin: str) -> str:
    result, place = source.Text(words), source.place_of(origin)
    result.file, result.line = place.path, place.line or 1
    return result


def _texts_of(content: Source, key: str) -> dict[str, str]:
    entries = {name: value for name, value in section(content, key).items() if value is not None}
    for name, value in entries.items():
        if not isinstance(value, str):
            raise Lint(name, f"{name} must be one line of text.")
    return entries
