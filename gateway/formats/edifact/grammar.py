"""Segment layouts and message structures, from `schemas/edifact`."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from gateway import resources
from gateway.mapping import source

_FOLDER = resources.SCHEMAS / "edifact"


class Slot(NamedTuple):
    """One data element of a segment."""

    name: str
    element: int  # the tag is 1
    component: int | None  # None in a simple element
    numeric: bool
    longest: int
    mandatory: bool


class Layout(NamedTuple):
    title: str
    elements: list[list[Slot]]
    slots: dict[str, Slot]


@dataclass(eq=False)
class Entry:
    """A segment, or a group with its entries."""

    name: str
    mandatory: bool = True
    most: int = 1
    entries: "list[Entry]" = field(default_factory=list)
    rows: bool = False  # many and alike: kept as a table

    @property
    def tag(self) -> str:
        return self.entries[0].name if self.entries else self.name

    def child(self, name: str) -> "Entry | None":
        return next((entry for entry in self.entries if entry.name == name), None)


@cache
def layouts() -> dict[str, Layout]:
    result = {}
    for tag, (title, *elements) in source.load(_FOLDER / "segments.yaml").items():
        rows = [_slots(text, number) for number, text in enumerate(elements, 2)]
        result[str(tag)] = Layout(str(title), rows, {slot.name: slot for row in rows for slot in row})
    return result


def _slots(text: str, element: int) -> list[Slot]:
    parts = [part.split() for part in text.split(",")]
    return [
        Slot(name, element, index if len(parts) > 1 else None, form[0] == "n", _length(form), bool(flags))
        for index, (name, form, *flags) in enumerate(parts, 1)
    ]


def _length(form: str) -> int:
    return int(re.sub(r"\D", "", form))


@cache
def _structures() -> dict[str, Entry]:
    content = source.load(_FOLDER / "messages.yaml")
    return {str(name): Entry(str(name), entries=list(map(_entry, lines))) for name, lines in content.items()}


def _entry(line: Any) -> Entry:
    text, members = next(iter(line.items())) if isinstance(line, dict) else (line, [])
    name, status, most, *flags = text.split()
    return Entry(name, status == "M", int(most), list(map(_entry, members)), bool(flags))


def structure(message_type: str | None, release: str | None = None) -> Entry | None:
    known = _structures()
    return known.get(f"{message_type}:{release}") or known.get(message_type or "")
