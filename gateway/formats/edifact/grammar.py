"""Segment layouts and message structures, from `schemas/edifact` and from users' folders."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import Struct

from gateway import resources
from gateway.mapping import source
from gateway.mapping.lint import Lint, unknown_text
from gateway.mapping.syntax import Context, Syntax
from gateway.mapping.tree import Node

_FOLDER = resources.SCHEMAS / "edifact"
_TAG = re.compile(r"[A-Z][A-Z0-9]{2}")
_SLOT = re.compile(r" *([0-9]{4}(?:\.[0-9]+)?) +(an|a|n)(?:\.\.)?([0-9]{1,4})( +M)? *")
_ENTRY = re.compile(r"(SG[0-9]+|[A-Z][A-Z0-9]{2}) +([MC]) +([0-9]{1,9})( +rows)?")
_SERVICE_TAGS = ("UNB", "UNH", "UNT", "UNZ")


class Slot(Struct, frozen=True):
    """One data element of a segment."""

    name: str
    element: int  # the tag is 1
    component: int | None  # None in a simple element
    numeric: bool
    longest: int
    mandatory: bool


class Layout(Struct, frozen=True):
    title: str
    elements: list[list[Slot]]
    slots: dict[str, Slot]
    mandatory: list[Slot]


class Member(Struct, eq=False):
    """A segment, or a group with its entries."""

    name: str
    grammar: "Grammar"
    mandatory: bool = True
    most: int = 1
    entries: "list[Member]" = []
    rows: bool = False  # many and alike: kept as a table

    @property
    def tag(self) -> str:
        return self.entries[0].name if self.entries else self.name

    def child(self, name: str) -> "Member | None":
        return next((entry for entry in self.entries if entry.name == name), None)

    def path_fault(self, names: Sequence[str]) -> str | None:
        """Why there is nothing at these steps from here."""
        entry = self
        for depth, name in enumerate(names):
            if not entry.entries:
                known = name in self.grammar.layouts[entry.name].slots and depth == len(names) - 1
                return None if known else f"{entry.name} has no data element {name}"
            child = entry.child(name)
            if child is None:
                return f"{entry.name} has no {name}"
            entry = child
        return None


class Grammar:
    """The shipped files, with each segment and message of the user's in place of ours. Raises Lint."""

    def __init__(self, segments: Sequence[Path] = (), messages: Sequence[Path] = ()) -> None:
        self.layouts: dict[str, Layout] = {}
        self._structures: dict[str, Member] = {}
        for file in (_FOLDER / "segments.yaml", *segments):
            for tag, lines in source.load(file).items():
                if tag in _SERVICE_TAGS and tag in self.layouts:
                    raise Lint(tag, f"{tag} belongs to the envelope, whose layout is fixed.")
                self.layouts[str(tag)] = _layout(tag, lines)
        for file in (_FOLDER / "messages.yaml", *messages):
            for name, lines in source.load(file).items():
                entries = self._entries(name, lines)
                if (entries[0].name, entries[-1].name) != ("UNH", "UNT"):
                    raise Lint(name, f"{name} must begin with UNH and end with UNT.")
                self._structures[str(name)] = Member(str(name), self, entries=entries)

    def structure(
        self, message_type: str | None, release: str | None = None, version: str | None = None
    ) -> Member | None:
        for name in (f"{message_type}:{version}", f"{message_type}:{release}", message_type):
            if name in self._structures:
                return self._structures[name]
        return None

    def structure_of(self, unh: Node) -> Member | None:
        return self.structure(unh.value("0065"), unh.value("0054"), unh.value("0057"))

    def _entries(self, key: str, lines: Any) -> list[Member]:
        if not (lines and isinstance(lines, list)):
            raise Lint(key, f"{key} must hold a list of segments and groups.")
        return [self._entry(key, line) for line in lines]

    def _entry(self, key: str, line: Any) -> Member:
        is_group = isinstance(line, dict) and len(line) == 1
        text = next(iter(line)) if is_group else line
        match = _ENTRY.fullmatch(text) if isinstance(text, str) else None
        if match is None or is_group != match[1].startswith("SG"):
            message = "An entry reads like `DTM C 9`, or for a group like `SG1 C 9: [RFF M 1, DTM C 9]`."
            raise Lint(text if isinstance(text, str) else key, message)
        members = self._entries(text, line[text]) if is_group else []
        if members and members[0].entries:
            raise Lint(text, f"{match[1]} must begin with a segment.")
        if not is_group and match[1] not in self.layouts:
            raise Lint(text, unknown_text("segment", match[1], self.layouts))
        return Member(match[1], self, match[2] == "M", int(match[3]), members, bool(match[4]))


def _layout(tag: str, lines: Any) -> Layout:
    is_list = isinstance(lines, list) and len(lines) > 1 and all(isinstance(line, str) for line in lines)
    if not (is_list and _TAG.fullmatch(tag)):
        raise Lint(tag, f"{tag} must be a tag of three capitals with a list: its name, then its elements.")
    rows = [_slots(text, number) for number, text in enumerate(lines[1:], 2)]
    slots = {slot.name: slot for row in rows for slot in row}
    if len(slots) < sum(map(len, rows)):
        raise Lint(tag, f"A data element stands twice in {tag}. Give the second a suffix, as in 4440.2.")
    return Layout(str(lines[0]), rows, slots, [slot for slot in slots.values() if slot.mandatory])


def _slots(text: str, element: int) -> list[Slot]:
    parts, slots = text.split(","), []
    for index, part in enumerate(parts, 1):
        match = _SLOT.fullmatch(part)
        if match is None:
            raise Lint(text, f"{part.strip()} is not a data element like `2380 an..35` or `2005 an..3 M`.")
        component = index if len(parts) > 1 else None
        slots.append(Slot(match[1], element, component, match[2] == "n", int(match[3]), bool(match[4])))
    return slots


@cache
def shipped() -> Grammar:
    return Grammar()


def layouts() -> dict[str, Layout]:
    """The shipped ones, for the envelope and for where no message is at hand."""
    return shipped().layouts


class WithGrammar(Syntax):
    def __init__(self, segments: Sequence[Path] = (), messages: Sequence[Path] = ()) -> None:
        self.grammar = Grammar(segments, messages) if segments or messages else shipped()


def of_context(context: Context) -> Grammar:
    assert isinstance(context.syntax, WithGrammar), "only EDIFACT's codecs and writer ask"
    return context.syntax.grammar


class Root(Node):
    """The root of a message that was read. It knows its grammar, so that any node can be placed."""

    __slots__ = ("grammar", "message_type")

    def __init__(self, grammar: Grammar, number: int) -> None:
        super().__init__("message", None, None, number)
        self.grammar = grammar
        self.message_type = ""  # as in `Envelope`
