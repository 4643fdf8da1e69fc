"""The words of `marktgate explain`: `schemas/glossary.yaml`, and what users add to it."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from gateway import resources
from gateway.mapping import source
from gateway.mapping.lint import Lint, keyed, section, unknown
from gateway.mapping.settings import typed
from gateway.model.findings import Finding

_SECTIONS = ("segments", "fields", "codes")


class Glossary:
    def __init__(self, files: Sequence[Path] = ()) -> None:
        self._files = files

    @cached_property
    def entries(self) -> dict[str, Any]:
        entries = source.load(resources.SCHEMAS / "glossary.yaml")
        for file in self._files:
            entries = source.overlay(entries, source.load(file))
        return entries

    def lint(self) -> list[Finding]:
        findings = []
        for file in self._files:
            try:
                _check(source.load(file))
            except Lint as lint:
                findings.append(lint.finding)
        return findings


def _check(content: dict[str, Any]) -> None:
    for key, value in content.items():
        if key not in _SECTIONS:
            raise unknown("key", key, _SECTIONS)
        keyed(value, key, key)
    typed(section(content, "fields"), dict[str, str], None, "fields")
    typed(section(content, "codes"), dict[str, dict[str, str]], None, "codes")
    for tag in section(content, "segments"):
        for key, words in section(content["segments"], tag).items():
            if key != "is" and not key[:4].isdigit():
                raise Lint(key, f"{tag} takes `is` and the numbers of its data elements, not {key}.")
            typed(words, str if key == "is" else dict[str, str], key, f"{tag}.{key}")
