"""Finds the guides, shipped and users', and resolves `extends`."""

from collections.abc import Sequence
from functools import cache, cached_property, reduce
from pathlib import Path

from gateway.formats.edifact.grammar import Grammar, shipped
from gateway.formats.edifact.guides.guide import FOLDER, Guide, Source, merged
from gateway.mapping import source
from gateway.mapping.lint import Lint, text, unknown
from gateway.model.findings import Finding, TranslationError

_shipped_source = cache(source.load)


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
        """Beside a user's guides, the shipped ones are looked at only if the user's files bear on them."""
        from gateway.formats.edifact.guides.lint import Linter  # a translation does not need it

        findings = []
        takes_all = not self._own or self.grammar is not shipped()
        for name in self.files:
            try:
                if takes_all or any(file in self._own for file, _ in self._lineage(name)):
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
            self._guides[name] = Guide(
                str(name), reduce(merged, reversed([own for _, own in self._lineage(name)]))
            )
        return self._guides[name]

    def of_version(self, message: str, version: str) -> Guide | None:
        name = f"{message.lower()}-{version}"
        return self.guide(name) if name in self.files else None

    def _lineage(self, name: str) -> list[tuple[Path, Source]]:
        """The file of that name, the one that it extends, and so on."""
        lineage: dict[Path, Source] = {}
        parent: str | None = name
        while parent is not None:
            candidates = [file for file in self.files[parent] if file not in lineage]
            if not candidates:
                raise Lint(parent, f"{name} extends itself through {parent}.")
            file = candidates[-1]
            lineage[file] = source.load(file) if file in self._own else _shipped_source(file)
            parent = text(lineage[file], "extends", self.files)
        return list(lineage.items())
