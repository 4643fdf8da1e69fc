"""Compiles the MIG and the AHB of one use case into one tree of rules."""

from collections.abc import Callable
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from gateway.formats.edifact.grammar import Member
from gateway.formats.edifact.guides import demands
from gateway.formats.edifact.guides.conditions import Term, condition
from gateway.formats.edifact.guides.demands import Demand
from gateway.formats.edifact.guides.departures import Departures
from gateway.formats.edifact.guides.forms import bounds
from gateway.formats.edifact.guides.guide import Guide, Source, is_shipped, merged
from gateway.mapping import paths
from gateway.mapping.bindings import Spot
from gateway.mapping.tree import Node

FACTS = ("title", "kind", "nature")
KEYWORDS = {"occurs", "cases", "checks", "application", *FACTS}


class Template:
    """A guide as it holds for one use case and one mapping. The guide must have passed its lint."""

    def __init__(self, guide: Guide, use_case: str | None, structure: Member, departures: Departures) -> None:
        self.guide, self.use_case, self.departures = guide, use_case, departures
        self.name = f"{guide.name}, use case {use_case}" if use_case else guide.name
        self.ahb_title = f"use case {use_case}" if use_case else guide.title
        self.lists = guide.lists(use_case)
        self._demands: dict[str, Demand] = {}
        self.root = Rule("message", Spot(), structure, guide.mig, guide.ahb(use_case), self)

    def demand(self, text: str | None, element: Spot) -> Demand | None:
        if text is None:
            return None
        if text not in self._demands:
            self._demands[text] = demands.demand(text, self.lists)
        demand, departures = self._demands[text], self.departures
        if departures.is_empty():
            return demand
        codes = {
            new: fine for code, fine in demand.codes.items() for new in departures.codes(element, [code])
        }
        if codes:
            codes |= {code: False for code in departures.tolerated(element) if code not in codes}
        return replace(demand, codes=codes, lenient=departures.loosens(element) and is_shipped(text))

    def condition(self, text: str, spot: Spot) -> tuple[Term, ...]:
        return condition(text, self.lists, self.guide.conditions, spot, self.departures)


class Element(Struct, frozen=True):
    name: str
    mig: Demand | None
    ahb: Demand | None
    accepted: set[str | None]  # values that need no closer look
    tests: tuple[Callable[[str], object], ...] | None  # or, without codes, all that a value must pass


class Choice(Struct, frozen=True):
    """The rules for the segments or groups of one name."""

    qualifier: tuple[str, ...]  # the steps to the data element that tells them apart
    rules: "dict[str | None, Rule]"


class Rule:
    """One segment or group of the MIG, with what the AHB adds to it. `spot` has the guide's own codes."""

    def __init__(
        self, key: str, spot: Spot, entry: Member, mig: Source, ahb: Source, template: Template
    ) -> None:
        self.key, self.spot, self.entry, self.template = key, spot, entry, template
        self._mig, self._ahb = _stated(mig), _stated(ahb)
        step = paths.path(key).steps[0]
        self.name, self.tag = step.name, entry.tag
        self.qualifiers = step.tests[0].values if step.tests else ()
        self._count()
        if self.most == 0:  # what the use case has no use for is held to the MIG alone
            self._ahb = {"occurs": self._ahb.get("occurs", "0")}
        self.checks: list[str] = demands.words(self._ahb.get("checks", ""), template.lists)
        self._changes = _stated(self._ahb.get("cases", {}))
        self.conditions = [template.condition(text, spot) for text in self._changes]
        self.clean_rows: set[object] = set()  # kinds of row that have passed
        self._cases: dict[tuple[bool, ...], Rule] = {}

    def _count(self) -> None:
        in_mig: str = self._mig.get("occurs", "0..1" if self._mig else f"0..{self.entry.most}")
        occurs: str = self._ahb.get("occurs", in_mig)
        self.mig_least, self.mig_most = bounds(in_mig.removesuffix("?"))
        self.least, self.most = bounds(occurs.removesuffix("?"))
        departures = self.template.departures
        opening = self.spot.element(self.tag) if self.entry.entries else self.spot
        departs = departures.reaches_into(opening) or departures.shares(self.spot)
        stated = "occurs" in self._ahb or "occurs" in self._mig
        self.lenient = occurs.endswith("?") or (departs and (is_shipped(occurs) or not stated))

    @property
    def title(self) -> str:
        """As in DTM+163 or CCI+++Z86."""
        gap = "+++" if "CCI/7037" in self.key else "+"
        return self.tag + gap + "/".join(self.qualifiers) if self.qualifiers else self.tag

    def fact(self, name: str) -> str | None:
        value = self._ahb.get(name)
        return None if value is None else str(value)

    @cached_property
    def application(self) -> Element:
        return self._element("application")

    @cached_property
    def elements(self) -> list[Element]:
        names = [str(name) for name in self._mig | self._ahb if name[0].isdigit()]
        return [self._element(name) for name in names if name in self.entry.grammar.layouts[self.name].slots]

    @cached_property
    def members(self) -> "list[Rule]":
        mig, ahb = self._followed(self._mig), self._followed(self._ahb)
        members = []
        for key, (spot, _) in (ahb | mig).items():
            entry = self.entry.child(spot.names[-1])
            if entry:  # a user's grammar may lack it
                in_mig, in_ahb = (side[key][1] if key in side else {} for side in (mig, ahb))
                members.append(Rule(key, spot, entry, in_mig, in_ahb, self.template))
        if self.entry.entries and all(member.name != self.tag for member in members):
            opening = self.entry.entries[0]
            members.append(Rule(self.tag, self.spot.element(self.tag), opening, {}, {}, self.template))
        order = {key: index for index, key in enumerate(mig)}
        entries = self.entry.entries
        return sorted(members, key=lambda one: (entries.index(one.entry), order.get(one.key, len(order))))

    @cached_property
    def required(self) -> "list[Rule]":
        return [member for member in self.members if member.least]

    @cached_property
    def choices(self) -> dict[str, Choice]:
        choices: dict[str, Choice] = {}
        for member in self.members:
            tests = paths.path(member.key).steps[0].tests
            qualifier = tuple(step.name for step in tests[0].path.steps) if tests else ()
            choice = choices.setdefault(member.name, Choice(qualifier, {}))
            choice.rules.update(dict.fromkeys(member.qualifiers or (None,), member))
        return choices

    def for_node(self, node: Node) -> "Rule":
        """With the cases that hold for this segment or group worked in."""
        rule = self
        while rule.conditions:
            holding = [all(term.holds(node) for term in terms) for terms in rule.conditions]
            rule = rule.with_cases(tuple(holding))
        return rule

    def with_cases(self, holding: tuple[bool, ...]) -> "Rule":
        if holding not in self._cases:
            ahb = {key: value for key, value in self._ahb.items() if key != "cases"}
            for holds, changes in zip(holding, self._changes.values(), strict=True):
                if holds:
                    ahb = merged(ahb, changes)
            self._cases[holding] = Rule(self.key, self.spot, self.entry, self._mig, ahb, self.template)
        return self._cases[holding]

    def _followed(self, rules: Source) -> dict[str, tuple[Spot, Source]]:
        """The members by the mapping's keys. A rule at the new key adds to the one that moved there."""
        found: dict[str, tuple[Spot, Source]] = {}
        for key, own in rules.items():
            if key in KEYWORDS or key[0].isdigit():
                continue
            step = paths.path(str(key)).steps[0]
            followed, spot = self.template.departures.key(self.spot, step), self.spot.after(step)
            if followed not in found:
                found[followed] = spot, own
            elif followed == key:
                found[followed] = found[followed][0], merged(found[followed][1], own)
            else:
                found[followed] = spot, merged(own, found[followed][1])
        return found

    def _element(self, name: str) -> Element:
        spot = self.spot.element(name)
        mig, ahb = (self.template.demand(side.get(name), spot) for side in (self._mig, self._ahb))
        if mig and ahb and mig.codes:  # a new use case brings its codes along
            mig = replace(mig, codes=ahb.codes | mig.codes | dict.fromkeys(ahb.allowed, True))
        stated = [demand for demand in (mig, ahb) if demand]
        lists = [set(demand.allowed) for demand in stated if demand.codes]
        tests = tuple(form.fits for demand in stated for form in demand.forms)
        special = any(demand.unique or demand.unused for demand in stated)
        accepted: set[str | None] = set() if any(demand.required for demand in stated) else {None}
        if lists and not (tests or special):
            accepted.update(code for code in set.intersection(*lists) if not demands.is_pattern(code))
        return Element(name, mig, ahb, accepted, None if lists or special else tests)


def _stated(rules: Source) -> Source:
    return {key: value for key, value in rules.items() if value is not None}
