"""Finds the guides, shipped and users', and resolves `extends`."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from gateway.formats.edifact.grammar import Grammar
from gateway.formats.edifact.guides.guide import FOLDER, Guide, Source, merged
from gateway.formats.edifact.guides.lint import Linter
from gateway.mapping import source
from gateway.mapping.lint import Lint, text, unknown
from gateway.model.findings import Finding, TranslationError


class Library:
    """A file's name is its guide's. A user's file replaces a shipped one of its name, and may extend it."""

    def __init__(self, grammar: Grammar, files: Sequence[Path] = ()) -> None:
        self.grammar, self._own = grammar, files
        self._guides: dict[str, Guide] = {}

    @cached_property
    def files(self) -> dict[str, list[Path]]:
        found: dict[str, list[Path]] = {}
        for file in (*sorted(FOLDER.glob("*.yaml")), *self._own):
            found.setdefault(file.stem, []).append(file)
        return found

    def lint(self) -> list[Finding]:
        findings = []
        for name in self.files:
            try:
                findings += Linter(self.guide(name), self.grammar).run()
            except Lint as fault:
                findings.append(fault.finding)
            except TranslationError as error:
                findings += error.findings
        return findings

    def guide(self, name: str) -> Guide:
        """Raises Lint."""
        if name not in self.files:
            raise unknown("guide", name, self.files)
        if name not in self._guides:
            self._guides[name] = Guide(str(name), self._content(self.files[name][-1], ()))
        return self._guides[name]

    def of_version(self, message: str, version: str) -> Guide | None:
        name = f"{message.lower()}-{version}"
        return self.guide(name) if name in self.files else None

    def _content(self, file: Path, chain: tuple[Path, ...]) -> Source:
        own = source.load(file)
        parent = text(own, "extends", self.files)
        if parent is None:
            return own
        candidates = [other for other in self.files[parent] if other not in (*chain, file)]
        if not candidates:
            raise Lint(parent, f"{file.stem} extends itself through {parent}.")
        return merged(self._content(candidates[-1], (*chain, file)), own)
