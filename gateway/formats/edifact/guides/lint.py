"""Finds the faults of guides, by file and line, before any message meets them."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from gateway.formats.edifact.grammar import Grammar, Member
from gateway.formats.edifact.guides import demands
from gateway.formats.edifact.guides.checks import CHECKS
from gateway.formats.edifact.guides.conditions import condition
from gateway.formats.edifact.guides.departures import Departures
from gateway.formats.edifact.guides.forms import bounds
from gateway.formats.edifact.guides.guide import Guide, Source, section
from gateway.formats.edifact.guides.rules import FACTS, KEYWORDS
from gateway.mapping import paths
from gateway.mapping.bindings import Spot
from gateway.mapping.lint import Lint, keyed, text, unknown, unknown_text
from gateway.model.findings import Finding
from gateway.model.series import Nature, SeriesKind

_CHOICES = {"kind": get_args(SeriesKind), "nature": get_args(Nature)}


class Linter:
    def __init__(self, guide: Guide, grammar: Grammar) -> None:
        self.guide, self.grammar = guide, grammar
        self.findings: list[Finding] = []
        self.lists = guide.lists(None)
        self.way: list[Member] = []  # from the message to the rule at hand

    def run(self) -> list[Finding]:
        guide = self.guide
        root = self.grammar.structure(guide.message, None, guide.versions[0])
        if root is None:
            raise Lint(guide.message, f"The grammar has no message {guide.message}.")
        self.way = [root]
        self._lists(section(guide.content, "lists"))
        if self.findings:
            return self.findings  # every rule that names such a list would repeat its fault
        self._rules(guide.mig, guide.mig, is_mig=True)
        self._rules(guide.general, guide.mig)
        if guide.use_case_path:
            self._attempt(guide.use_case_path, partial(self._use_case_path, guide.use_case_path))
        elif guide.use_cases:
            raise Lint(next(iter(guide.entries)), "`use_cases` needs `use_case`, the path that names them.")
        for name in guide.entries:
            self._attempt(name, partial(self._use_case, name))
        for name in guide.written:
            if name not in guide.use_cases:
                raise Lint(guide.content["written"], unknown_text("use case", name, guide.use_cases))
        return self.findings

    def _attempt(self, culprit: object, step: Callable[[], object]) -> None:
        depth = len(self.way)
        try:
            step()
        except ValueError as error:
            sentence = str(error)[0].upper() + str(error)[1:]
            self.findings.append(Lint(culprit, sentence if sentence[-1] == "?" else f"{sentence}.").finding)
        except Lint as fault:
            self.findings.append(fault.finding)
        del self.way[depth:]

    def _use_case_path(self, source: str) -> None:
        self._path(source)
        names = Spot().below(paths.path(str(source))).names
        if not (names and names[-1][0].isdigit()):
            raise ValueError(f"use_case must lead to a data element, and {source} does not")

    def _lists(self, lists: Source) -> None:
        for name in lists:
            if name in self.lists:
                self._attempt(name, partial(demands.demand, f"${name}", self.lists))

    def _use_case(self, name: str) -> None:
        self.lists, own = self.guide.lists(name), section(self.guide.entries, name)
        self._lists(section(own, "lists"))
        rules = {key: value for key, value in own.items() if key not in ("like", "lists")}
        self._rules(self.guide.expanded(rules), self.guide.mig)

    def _rules(self, rules: Source, mig: Source, is_mig: bool = False) -> None:
        for key, value in rules.items():
            if value is None:
                continue
            if key == "cases" and not is_mig:
                self._attempt(key, partial(self._cases, rules, mig))
            elif key in KEYWORDS or key[:1].isdigit():
                culprit = value if isinstance(value, str) else key
                self._attempt(culprit, partial(self._line, key, value, is_mig))
            else:
                self._attempt(key, partial(self._member, key, value, mig, is_mig))

    def _line(self, key: str, value: Any, is_mig: bool) -> None:
        entry = self.way[-1]
        if is_mig and key in ("cases", "checks", *FACTS):
            raise Lint(key, f"{key} belongs under `ahb` or in a use case.")
        if not isinstance(value, str):
            raise Lint(key, f"{key} takes one line of words, such as `220 67` or `decimals=3`.")
        if key in ("application", *FACTS) and len(self.way) > 1:
            raise Lint(key, f"{key} belongs to the whole message.")
        if key == "occurs":
            bounds(value.removesuffix("?"))
        elif key == "checks":
            for name in demands.words(value, self.lists):
                if name not in CHECKS:
                    raise Lint(value, unknown_text("check", name, CHECKS))
        elif key in FACTS:
            text({key: value}, key, _CHOICES.get(key))
        elif key == "application" or (not entry.entries and key in self.grammar.layouts[entry.name].slots):
            demands.demand(value, self.lists)
        else:
            raise Lint(key, f"{entry.name} has no data element {key}.")

    def _cases(self, rules: Source, mig: Source) -> None:
        cases = section(rules, "cases")
        for words in cases:
            self._attempt(words, partial(self._condition, words))
            self._rules(section(cases, words), mig)

    def _condition(self, words: str) -> None:
        for term in condition(words, self.lists, self.guide.conditions, Spot(), Departures()):
            self._path(term.path.source)

    def _member(self, key: str, value: Any, mig: Source, is_mig: bool) -> None:
        steps, parent = paths.path(str(key)).steps, self.way[-1]
        entry = parent.child(steps[0].name) if len(steps) == 1 else None
        if entry is None:
            known = [*(one.name for one in parent.entries), *KEYWORDS, *self.guide.places]
            raise unknown(f"key below {parent.name}:", key, known)
        rules = keyed(value, key, key)
        self._path(key)
        for other in mig:
            if other != key and other.startswith(entry.name) and mig[other] is not None:
                _check_apart(key, steps[0], paths.path(str(other)).steps[0], other)
        self.way.append(entry)
        own = mig.get(key)
        self._rules(rules, own if isinstance(own, dict) else {}, is_mig)

    def _path(self, source: str) -> None:
        start = Spot(tuple(entry.name for entry in self.way[1:]))
        spot = start.below(paths.path(str(source)))
        for names in (spot.names, *(place for place, _ in spot.tests)):
            if fault := self.way[0].path_fault(names):
                raise ValueError(f"the path {source} leads nowhere: {fault}")


def _check_apart(key: str, step: paths.Step, other: paths.Step, other_key: str) -> None:
    """Each segment must fall under exactly one rule."""
    if step.name != other.name:
        return
    if len(step.tests) == len(other.tests) == 1:
        ours, theirs = step.tests[0], other.tests[0]
        if ours.path.source == theirs.path.source and not set(ours.values) & set(theirs.values):
            return
    raise Lint(key, f"{key} overlaps {other_key} of the MIG. Use that key, or another code of its qualifier.")
