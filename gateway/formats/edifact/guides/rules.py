"""Loads the guides, and compiles the MIG and the AHB of one use case into one tree of rules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from gateway import resources
from gateway.formats.edifact.guides.forms import FORMS, Form
from gateway.mapping import paths, source
from gateway.mapping.tree import Node
from gateway.model import identifiers

FOLDER = resources.SCHEMAS / "edifact" / "guides"
Source = dict[str, Any]
_KEYWORDS = {"occurs", "cases", "checks", "application"}


@dataclass(slots=True)
class Demand:
    """What the MIG, or the AHB, asks of a data element."""

    required: bool
    codes: dict[str, bool]  # False for one that only earns a warning
    forms: tuple[Form, ...]
    unique: bool
    unused: bool


class Element(NamedTuple):
    name: str
    mig: Demand | None
    ahb: Demand | None
    accepted: frozenset[str | None]  # values that need no closer look
    tests: tuple[Callable[[str], object], ...] | None  # or, without codes, all that a value must pass


class Choice(NamedTuple):
    """The rules for the segments or groups of one name."""

    qualifier: tuple[str, ...]  # the steps to the data element that tells them apart
    rules: "dict[str | None, Rule]"


class Rule:
    """One segment or group of the MIG, with what the AHB adds to it."""

    def __init__(self, key: str, mig: Source, ahb: Source, guide: "Guide") -> None:
        self.key, self._mig, self._ahb, self._guide = key, mig, ahb, guide
        step = paths.path(key).steps[0]
        self.name = step.name
        self.qualifiers = step.tests[0].values if step.tests else ()
        self.mig_least, self.mig_most = _range(mig.get("occurs", "0..1"))
        self.least, self.most = _range(ahb["occurs"]) if "occurs" in ahb else (self.mig_least, self.mig_most)
        self.checks: list[str] = ahb.get("checks", "").split()
        self.application = guide.demand(mig.get("application")), guide.demand(ahb.get("application"))
        self.conditions = [_condition(text) for text in ahb.get("cases", ())]
        self.clean_rows: set[object] = set()  # kinds of row that have passed
        self._cases: dict[tuple[bool, ...], Rule] = {}
        names = [str(name) for name in mig | ahb if name not in _KEYWORDS]
        self.elements = [self._element(name) for name in names if name[0].isdigit()]
        self.members = [
            Rule(name, mig[name], ahb.get(name, {}), guide) for name in names if not name[0].isdigit()
        ]
        self.required = [member for member in self.members if member.least]
        self.choices: dict[str, Choice] = {}
        for member in self.members:
            tests = paths.path(member.key).steps[0].tests
            qualifier = tuple(step.name for step in tests[0].path.steps) if tests else ()
            choice = self.choices.setdefault(member.name, Choice(qualifier, {}))
            choice.rules.update(dict.fromkeys(member.qualifiers or (None,), member))

    @property
    def tag(self) -> str:
        return self.members[0].name if self.members else self.name

    @property
    def title(self) -> str:
        """As in DTM+163 or CCI+++Z86."""
        gap = "+++" if "CCI/7037" in self.key else "+"
        return self.tag + gap + "/".join(self.qualifiers) if self.qualifiers else self.tag

    def for_node(self, node: Node) -> "Rule":
        """With the cases that hold for this segment or group worked in."""
        holding = tuple([condition(node) for condition in self.conditions])
        if holding not in self._cases:
            ahb = {key: value for key, value in self._ahb.items() if key != "cases"}
            for holds, changes in zip(holding, self._ahb["cases"].values(), strict=True):
                ahb = source.overlay(ahb, self._guide.expanded(changes)) if holds else ahb
            self._cases[holding] = Rule(self.key, self._mig, ahb, self._guide)
        return self._cases[holding]

    def _element(self, name: str) -> Element:
        mig, ahb = self._guide.demand(self._mig.get(name)), self._guide.demand(self._ahb.get(name))
        demands = [demand for demand in (mig, ahb) if demand]
        lists = [{code for code, fine in one.codes.items() if fine} for one in demands if one.codes]
        tests = tuple(form.fits for demand in demands for form in demand.forms)
        special = any(demand.unique or demand.unused for demand in demands)
        accepted: set[str | None] = set() if any(demand.required for demand in demands) else {None}
        if lists and not (tests or special):
            accepted.update(set.intersection(*lists))
        return Element(name, mig, ahb, frozenset(accepted), None if lists or special else tests)


def _range(text: str) -> tuple[int, int]:
    least, _, most = text.partition("..")
    return int(least), int(most or least)


def _market_location(root: Node) -> bool:
    found = paths.path("SG5/SG6/LOC/3225").select(root)
    return any(identifiers.location_kind(node.text or "") == "malo" for node in found)


def _condition(text: str) -> Callable[[Node], bool]:
    if text == "market_location":
        return _market_location
    target, _, values = text.removeprefix("not ").partition("=")
    path, wanted, negated = paths.path(target), values.split("|"), text.startswith("not ")
    return lambda node: any(found.text in wanted for found in path.select(node)) != negated


class Guide:
    """One version of one message type, as it holds for one use case."""

    def __init__(self, content: Source, use_case: str | None) -> None:
        own = dict(content["use_cases"].get(use_case, {}))
        self.name = f"{content['message']} {content['version']}"
        self.use_case = use_case
        self._lists = content.get("lists", {}) | own.pop("lists", {})
        self._places = content.get("places", {})
        ahb = source.overlay(self.expanded(content["ahb"]), self.expanded(own)) if own else {}
        self.root = Rule("message", content["mig"], ahb, self)

    def expanded(self, rules: Source) -> Source:
        """With each of the guide's `places` moved to the path that it stands for."""
        result = {key: value for key, value in rules.items() if key not in self._places}
        for name in filter(rules.__contains__, self._places):
            nested = rules[name]
            for key in reversed(_keys(self._places[name])):
                nested = {key: nested}
            result = _joined(result, nested)
        return result

    def demand(self, text: str | None) -> Demand | None:
        if text is None:
            return None
        words = self._words(text)
        codes = {word.rstrip("?"): word[-1] != "?" for word in words if not word[0].islower()}
        flags = {"any", "optional", "unique", "unused"}
        forms = tuple(FORMS[word] for word in words if word[0].islower() and word not in flags)
        required = not {"optional", "unused"} & set(words)
        return Demand(required, codes, forms, "unique" in words, "unused" in words)

    def _words(self, text: str) -> list[str]:
        parts = (self._words(self._lists[word[1:]]) if word[0] == "$" else [word] for word in text.split())
        return [word for part in parts for word in part]


def _keys(path: str) -> list[str]:
    return [
        step.name + "".join(f"[{test.path}={'|'.join(test.values)}]" for test in step.tests)
        for step in paths.path(path).steps
    ]


def _joined(first: Source, second: Source) -> Source:
    """Unlike an overlay, this keeps a `~` for the overlay that follows."""
    both = {key: _joined(first[key], second[key]) for key in first if key in second}
    return first | second | both


@cache
def _files() -> frozenset[str]:
    return frozenset(file.stem for file in FOLDER.glob("*.yaml"))


@cache
def content(name: str) -> Source:
    own = source.load(FOLDER / f"{name}.yaml")
    return source.overlay(content(own["extends"]), own) if "extends" in own else own


@lru_cache(maxsize=64)
def compiled(name: str, use_case: str | None) -> Guide:
    return Guide(content(name), use_case)


def guide_for(root: Node) -> Guide | None:
    """None for a version, or a use case of it, that has no rules here."""
    unh = root.all("UNH")[0]
    name = f"{(unh.value('0065') or '').lower()}-{unh.value('0057')}"
    if name not in _files():
        return None
    rules = content(name)
    found = paths.path(rules["use_case"]).select(root)
    use_case = found[0].text if found else None
    if use_case and "only" in rules and use_case not in rules["only"].split():
        return None
    return compiled(name, use_case if use_case in rules["use_cases"] else None)
