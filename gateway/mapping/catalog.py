"""Finds mapping files, resolves `extends`, and picks the mapping for a document or a message."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from gateway.mapping import source
from gateway.mapping.folders import files
from gateway.mapping.glossary import Glossary
from gateway.mapping.lint import Lint, text, unknown
from gateway.mapping.mapping import SYNTAX_OF, Mapping
from gateway.mapping.syntax import Syntax
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, Place, TranslationError, merged, refusal
from gateway.model.messages import Message

Source = dict[str, Any]
_NOT_INHERITED = ("title", "dialects", "valid_from", "only", "as_sent")


class Catalog:
    """The shipped mappings and a user's folders. A file's name is its mapping's; `_` marks a mere base.

    Shipped files are loaded per syntax when first needed; a user's files are linted at once.
    """

    def __init__(self, syntax_named: Callable[[str], Syntax], folders: Sequence[Path] = ()) -> None:
        self._syntax_named = syntax_named
        self._syntaxes: dict[str, Syntax] = {}
        self._files: dict[str, list[tuple[int, Path]]] = {}  # later folders override earlier ones
        self._sources: dict[Path, Source] = {}
        self._by_syntax: dict[str, list[Mapping]] = {}
        self.files = files(folders)
        for file in self.files:
            if file.role == "mapping":
                self._files.setdefault(file.path.stem, []).append((file.rank, file.path))
        self.glossary = Glossary([file.path for file in self.files if file.role == "glossary"])
        if folders and (findings := self.lint(shipped=False)):
            raise TranslationError(findings)

    def lint(self, shipped: bool = True) -> list[Finding]:
        """The shipped guides take a moment, and only a user's guide can break them."""
        findings = self.glossary.lint()
        for name in self._names():
            try:
                mapping = self._mapping(name)
                _ = mapping.root
                if mapping.rank and mapping.guide:
                    findings += mapping.guide.lint()
            except TranslationError as error:
                findings += error.findings
            except Lint as lint:
                findings.append(lint.finding)
        if shipped or any(file.role in ("guide", "segments", "messages") for file in self.files):
            for syntax in list(self._syntaxes.values()):
                findings += syntax.lint()
        return [replace(finding, count=1) for finding in merged(findings)]

    def syntax(self, name: str) -> Syntax:
        if name not in self._syntaxes:
            self._syntaxes[name] = self._syntax_named(name).extended(self.files)
        return self._syntaxes[name]

    def all(self) -> list[Mapping]:
        return [mapping for syntax in dict.fromkeys(SYNTAX_OF.values()) for mapping in self.of_syntax(syntax)]

    def of_syntax(self, syntax: str) -> list[Mapping]:
        """The most specific first."""
        if syntax not in self._by_syntax:
            candidates = (
                self._mapping(name)
                for name in self._names()
                if self._files[name][-1][0] or self._files[name][-1][1].parent.name == syntax
            )
            found = [mapping for mapping in candidates if mapping.syntax.name == syntax]
            self._by_syntax[syntax] = sorted(found, key=lambda mapping: mapping.precedence, reverse=True)
        return self._by_syntax[syntax]

    def reader(self, syntax: str, root: Node, expected: str | None = None) -> Mapping | None:
        """The mapping that matches best. With `expected`, only one of its kind, else that one itself."""
        mappings = self.of_syntax(syntax)
        named = (
            next((mapping for mapping in mappings if mapping.name == expected), None) if expected else None
        )
        seen: dict[Any, list[str]] = {}
        for mapping in mappings:
            if mapping.reads and (not named or mapping.kind == named.kind) and mapping.matches(root, seen):
                return mapping
        return named

    def writer(self, target: str, message: Message, dialect: str | None, day: date) -> Mapping | None:
        """The named dialect if it holds this kind of message, else the version in force on that day."""
        mappings = [mapping for mapping in self.of_syntax(SYNTAX_OF[target]) if mapping.writes]
        dialects = {name for mapping in mappings for name in mapping.dialects}
        if dialect and dialect not in dialects and not any(dialect in other.dialects for other in self.all()):
            raise refusal("unknown-dialect", unknown("dialect", dialect, dialects).finding.message)
        mappings = [
            mapping for mapping in mappings if (mapping.format, mapping.kind) == (target, message.kind)
        ]
        named = [mapping for mapping in mappings if dialect in mapping.dialects]
        if len(named) == 1:
            return named[0]
        for mapping in named or mappings:
            if mapping.as_sent and mapping.gives_back(message, dialect):
                return mapping
        suited = [
            mapping
            for mapping in named or mappings
            if (named or mapping.valid_from) and mapping.suits(message)
        ]

        def preference(mapping: Mapping) -> tuple[int, bool, int, int]:
            since = (mapping.valid_from or date.min).toordinal()
            in_force = since <= day.toordinal()
            return len(mapping.when), in_force, since if in_force else -since, mapping.rank

        return max(suited, key=preference, default=None)

    def _names(self) -> list[str]:
        return [name for name in self._files if not name.startswith("_")]

    def _mapping(self, name: str) -> Mapping:
        rank, file = self._files[name][-1]
        try:
            content, baseline = self._resolved(name, file, ())
            target = text(content, "format", SYNTAX_OF)
            if target is None:
                raise refusal("mapping", "A mapping needs `format`, or `extends`.", Place(str(file), 1))
            return Mapping(name, content, self.syntax(SYNTAX_OF[target]), rank, baseline)
        except Lint as lint:
            raise TranslationError([lint.finding]) from None

    def _resolved(self, name: str, file: Path, chain: tuple[Path, ...]) -> tuple[Source, Source]:
        """The file with all that it extends, and the part of that which is shipped."""
        is_shipped = (0, file) in self._files[name]
        if file not in self._sources:
            self._sources[file] = source.load(file)
        content = self._sources[file]
        parent = text(content, "extends", self._files)
        if parent is None:
            return content, content if is_shipped else {}
        # A file may extend the one that it overrides, which has its own name.
        candidates = [other for _, other in self._files[parent] if other not in (*chain, file)]
        if not candidates:
            raise Lint(parent, f"{name} extends itself through {parent}.")
        base, baseline = self._resolved(parent, candidates[-1], (*chain, file))
        if parent != name:
            base = {key: value for key, value in base.items() if key not in _NOT_INHERITED}
        content = source.overlay(base, content)
        return content, content if is_shipped else baseline
