"""Picks the rules for each message that a mapping reads, and says so where there are none."""

from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import PurePath

from gateway.formats.edifact.guides import walk
from gateway.formats.edifact.guides.departures import Departures
from gateway.formats.edifact.guides.guide import Guide
from gateway.formats.edifact.guides.library import Library
from gateway.formats.edifact.guides.rules import Template
from gateway.formats.edifact.guides.use_cases import UseCases
from gateway.formats.edifact.segments import locate
from gateway.mapping import syntax
from gateway.mapping.bindings import Spot
from gateway.mapping.lint import Lint, text, texts
from gateway.mapping.mapping import Mapping
from gateway.mapping.paths import Path, path
from gateway.mapping.source import place_of
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, Report, quoted
from gateway.model.messages import Message

_IDENTIFIER = ("UNH/0065", "UNH/0054", "UNH/0057")


class Judge(syntax.Guide):
    def __init__(self, library: Library, mapping: Mapping) -> None:
        self.library, self.mapping = library, mapping
        self._templates: dict[tuple[str, str | None], Template] = {}
        self._use_case_paths: dict[str, Path] = {}

    @cached_property
    def guide(self) -> Guide | None:
        """The one that the mapping names. It may lend its facts to versions that it does not judge."""
        name = text(self.mapping.source, "guide")
        return self.library.guide(name) if name else None

    @cached_property
    def departures(self) -> Departures:
        names_own = self._names_its_guide and not self.mapping.baseline
        return Departures() if names_own else Departures(self.mapping.baseline, self.mapping.source)

    @cached_property
    def use_cases(self) -> UseCases:
        guide = self.guide or self.library.of_version(*self._identifier[::2])
        return UseCases(self.mapping, guide, self.template)

    def lint(self) -> list[Finding]:
        if self.guide and self.guide.message != self._identifier[0]:
            message = f"The guide {self.guide.name} is for {self.guide.message}, not {self._identifier[0]}."
            raise Lint(self.mapping.source["guide"], message)
        self.use_cases.lint()
        return []

    def judge(self, document: syntax.Document, message: Message | None, report: Report) -> str | None:
        root, memory = document.root, document.memory
        way: walk.Way | None = memory.guide if memory else None
        if memory and way and way.template.use_case and way.still_holds(document, message, memory):
            return way.template.name
        unh = root.all("UNH")[0]
        kind, version = unh.value("0065") or "", unh.value("0057") or unh.value("0054") or ""
        guide = self._guide_for(kind, version)
        if guide is None:
            _warn(f"No guide covers {quoted(f'{kind} {version}')}, so no rules were applied.", unh, report)
            return None
        named = self._use_case_node(guide, root)
        if named:
            named.is_tested = True
        use_case = named.text if named and named.text in guide.use_cases else None
        template = self.template(guide, use_case)
        rejects = walk.check(document, template, message, report, self.mapping.has_transactions)
        if named and use_case is None:
            words = f"The guide {guide.name} has no use case {quoted(named.text)}"
            _warn(f"{words}, so no rules of an AHB were applied.", named, report)
        elif guide.use_case_path and use_case is None and not rejects:
            _warn("The message names no use case, so no rules of an AHB were applied.", unh, report)
        return template.name

    def use_case_titles(self) -> dict[tuple[str, str, str], str]:
        """By the tag, data element and code that name the use case."""
        if not (self.guide and self.guide.use_case_path):
            return {}
        tag, name = Spot().below(path(str(self.guide.use_case_path))).names[-2:]
        titles = {code: self.guide.entries[code].get("title") for code in self.guide.use_cases}
        return {(tag, name, code): str(title) for code, title in titles.items() if title}

    def template(self, guide: Guide, use_case: str | None) -> Template:
        key = (guide.name, use_case)
        if key not in self._templates:
            structure = self.library.grammar.structure(*self._identifier)
            assert structure, "the linter has checked the mapping's message type"
            departures = self.departures.loosened(self.use_cases.overridden(use_case))
            self._templates[key] = Template(guide, use_case, structure, departures)
        return self._templates[key]

    @cached_property
    def _identifier(self) -> tuple[str, str, str]:
        match = self.mapping.source["match"]
        kind, release, version = (next(iter(texts(match, key)), "") for key in _IDENTIFIER)
        return kind, release, version

    @cached_property
    def _names_its_guide(self) -> bool:
        """In a user's file, as opposed to inheriting it from ours."""
        own, shipped = self.mapping.source.get("guide"), self.mapping.baseline.get("guide")
        is_copy = PurePath(place_of(own).path).stem == PurePath(place_of(shipped).path).stem
        return own is not None and (own != shipped or not is_copy)

    @cached_property
    def _inherited_versions(self) -> list[str]:
        return texts(self.mapping.baseline.get("match", {}), "UNH/0057")

    def _guide_for(self, kind: str, version: str) -> Guide | None:
        """A guide judges its own versions, and those that a user's mapping puts in their place."""
        if self.guide and (version in self.guide.versions or self._names_its_guide):
            return self.guide
        if exact := self.library.of_version(kind, version):
            return exact
        inherited = self._inherited_versions
        is_new = not any(fnmatchcase(version, pattern) for pattern in inherited)
        if self.guide and is_new and any(one in self.guide.versions for one in inherited):
            return self.guide
        return None

    def _use_case_node(self, guide: Guide, root: Node) -> Node | None:
        if guide.use_case_path is None:
            return None
        if guide.name not in self._use_case_paths:
            self._use_case_paths[guide.name] = self.departures.path(Spot(), guide.use_case_path)
        return next(iter(self._use_case_paths[guide.name].select(root)), None)


def _warn(message: str, node: Node, report: Report) -> None:
    report.warning("no-rules", message, locate(node))
