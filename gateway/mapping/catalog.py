"""Finds mapping files, resolves `extends`, and picks the mapping for a document or a message."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from gateway import resources
from gateway.mapping import precedence, source
from gateway.mapping.folders import File, files
from gateway.mapping.glossary import Glossary
from gateway.mapping.lint import Lint, text, unknown_text
from gateway.mapping.mapping import SYNTAX_OF, Mapping
from gateway.mapping.syntax import Syntax
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, Place, TranslationError, merged, refusal
from gateway.model.messages import Message

Source = dict[str, Any]
_NOT_INHERITED = ("title", "dialects", "valid_from", "only", "as_sent")
_EXTENDS = re.compile(r"^extends: (\S+)", re.MULTILINE)
_shipped_source = cache(source.load)


class Catalog:
    """The shipped mappings and a user's folders. A file's name is its mapping's; `_` marks a mere base.

    Shipped files are loaded when first needed; a user's files are linted at once.
    """

    def __init__(self, syntax_named: Callable[[str], Syntax], folders: Sequence[Path] = ()) -> None:
        self._syntax_named = syntax_named
        self._syntaxes: dict[str, Syntax] = {}
        self._files: dict[str, list[File]] = {}  # later folders override earlier ones
        self._sources: dict[Path, Source] = {}
        self._on_shipped_bases: set[str] = set()
        self._is_extended = bool(folders)
        self._mappings: dict[str, Mapping] = {}
        self._texts: dict[str, str] = {}
        self._candidates = lru_cache(maxsize=64)(self._find_candidates)
        self._writers = lru_cache(maxsize=256)(self._find_writers)
        self.files = files(folders)
        for file in self.files:
            if file.role == "mapping":
                self._files.setdefault(file.path.stem, []).append(file)
        self.glossary = Glossary([file.path for file in self.files if file.role == "glossary"])
        if folders and (findings := self.lint(shipped=False)):
            raise TranslationError(findings)

    def lint(self, shipped: bool = True) -> list[Finding]:
        """Returns the faults in the files.

        Without `shipped`, it checks only what the user's files can have broken.
        """
        findings = self.glossary.lint()
        roles = {file.role for file in self.files}
        for name in self._names():
            faults = self._faults(name, always=shipped or bool(roles & {"segments", "messages"}))
            if faults and self._has_outgrown_its_base(name, faults):
                self._on_shipped_bases.add(name)
                faults = self._faults(name, always=True)
            findings += faults
        if shipped or roles & {"guide", "segments", "messages"}:
            try:
                findings += self.syntax("edifact").lint()
            except Lint as lint:
                findings.append(lint.finding)
        return [replace(finding, count=1) for finding in merged(findings)]

    def _faults(self, name: str, always: bool) -> list[Finding]:
        try:
            is_touched = any(link.rank for link in self._lineage(name))
            return self._mapping(name).lint() if always or is_touched else []
        except TranslationError as error:
            return error.findings
        except Lint as lint:
            return [lint.finding]

    def _has_outgrown_its_base(self, name: str, faults: list[Finding]) -> bool:
        """A user's copy of a base from an earlier release may lack what a shipped mapping needs today."""
        blames_ours = all(fault.place.path.startswith(str(resources.MAPPINGS)) for fault in faults)
        if self._files[name][-1].rank or not blames_ours:
            return False
        lineage = self._lineage(name)
        stems = [link.path.stem for link in lineage]
        return any(link.rank and stems.count(link.path.stem) == 1 for link in lineage)

    def syntax(self, name: str) -> Syntax:
        if name not in self._syntaxes:
            self._syntaxes[name] = self._syntax_named(name).extended(self.files)
        return self._syntaxes[name]

    def all(self) -> list[Mapping]:
        return [mapping for syntax in dict.fromkeys(SYNTAX_OF.values()) for mapping in self.of_syntax(syntax)]

    def of_syntax(self, syntax: str, clue: str = "") -> list[Mapping]:
        """Returns the mappings of one syntax, with the most specific first.

        Loading them all takes long, so a `clue` leaves out the shipped ones whose files lack that text.
        Beside a user's files, which can change any of them, it is ignored.
        """
        return self._candidates(syntax, "" if self._is_extended else clue)

    def _find_candidates(self, syntax: str, clue: str) -> list[Mapping]:
        found = []
        for name in self._names():
            file = self._files[name][-1]
            if not (file.rank or file.path.parent.name == syntax):
                continue
            if clue and clue not in self._shipped_text(name):
                continue
            mapping = self._mappings.get(name) or self._mappings.setdefault(name, self._mapping(name))
            if mapping.syntax.name == syntax:
                found.append(mapping)
        return sorted(found, key=lambda mapping: mapping.precedence, reverse=True)

    def _shipped_text(self, name: str) -> str:
        """The text of a file and of those that it extends."""
        if name not in self._texts:
            own = self._files[name][0].path.read_bytes().decode()
            self._texts[name] = own + "".join(map(self._shipped_text, _EXTENDS.findall(own)))
        return self._texts[name]

    def reader(self, syntax: str, root: Node, expected: str | None = None) -> Mapping | None:
        """Returns the mapping that matches best.

        With `expected`, only mappings of that one's kind count, and it is the fallback if none of them
        matches.
        """
        mappings = self.of_syntax(syntax, "" if expected else self.syntax(syntax).clue(root))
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
        candidates, by_preference = self._writers(target, message.kind, dialect, day)
        if len(candidates) == 1 and dialect in candidates[0].dialects:
            return candidates[0]
        for mapping in candidates if message.header.form else ():
            if mapping.as_sent and mapping.gives_back(message, dialect):
                return mapping
        for mapping in by_preference:
            if mapping.suits(message):
                return mapping
        return None

    def _find_writers(
        self, target: str, kind: str, dialect: str | None, day: date
    ) -> tuple[list[Mapping], list[Mapping]]:
        """The mappings that come into question, and those of them that may be chosen, the best first."""
        candidates = self.of_syntax(SYNTAX_OF[target], f"model: {kind}")
        mappings = [one for one in candidates if one.writes and (one.format, one.kind) == (target, kind)]
        named = [mapping for mapping in mappings if dialect in mapping.dialects]
        if dialect and not named:
            self._check_dialect(dialect, SYNTAX_OF[target])

        def preference(mapping: Mapping) -> tuple[int, bool, int, int]:
            since = (mapping.valid_from or date.min).toordinal()
            in_force = since <= day.toordinal()
            return len(mapping.when), in_force, since if in_force else -since, mapping.rank

        eligible = named or [mapping for mapping in mappings if mapping.valid_from]
        return named or mappings, sorted(eligible, key=preference, reverse=True)

    def _check_dialect(self, dialect: str, syntax: str) -> None:
        dialects = {name for mapping in self.of_syntax(syntax) if mapping.writes for name in mapping.dialects}
        if dialect not in dialects and not any(dialect in other.dialects for other in self.all()):
            raise refusal("unknown-dialect", unknown_text("dialect", dialect, dialects))

    def _names(self) -> list[str]:
        return [name for name in self._files if not name.startswith("_")]

    def _mapping(self, name: str) -> Mapping:
        try:
            lineage = self._lineage(name, shipped=name in self._on_shipped_bases)
            content = self._resolved(lineage)
            target = text(content, "format", SYNTAX_OF)
            if target is None:
                raise refusal(
                    "mapping", "A mapping needs `format`, or `extends`.", Place(str(lineage[0].path), 1)
                )
            syntax = self.syntax(SYNTAX_OF[target])
            return Mapping(name, content, syntax, lineage[0].rank, self._baseline(lineage, content))
        except Lint as lint:
            raise TranslationError([lint.finding]) from None

    def _baseline(self, lineage: list[File], content: Source) -> Source:
        """Returns the nearest shipped mapping that this one is, replaces or extends, in its shipped form."""
        name = next((link.path.stem for link in lineage if self._files[link.path.stem][0].rank == 0), None)
        if name is None:
            return {}
        if any(link.rank for link in lineage):
            content = self._resolved(self._lineage(name, shipped=True))
        return content | {"name": name}

    def _lineage(self, name: str, shipped: bool = False) -> list[File]:
        """The file of that name, the one that it extends, and so on."""
        lineage: list[File] = []
        parent: str | None = name
        while parent is not None:
            # A file may extend the one that it overrides, which has its own name.
            candidates = [
                one for one in self._files[parent] if one not in lineage and not (shipped and one.rank)
            ]
            if not candidates:
                raise Lint(parent, f"{lineage[-1].path.stem} extends itself through {parent}.")
            lineage.append(candidates[-1])
            parent = text(self._source(lineage[-1]), "extends", self._files)
        return lineage

    def _resolved(self, lineage: list[File]) -> Source:
        content = self._source(lineage[-1])
        for parent, child in pairwise(reversed(lineage)):
            if parent.path.stem != child.path.stem:
                content = {key: value for key, value in content.items() if key not in _NOT_INHERITED}
            extend = precedence.extended if child.rank else source.overlay
            content = extend(content, self._source(child))
        return content

    def _source(self, file: File) -> Source:
        if file.rank == 0:
            return _shipped_source(file.path)
        if file.path not in self._sources:
            self._sources[file.path] = source.load(file.path)
        return self._sources[file.path]
