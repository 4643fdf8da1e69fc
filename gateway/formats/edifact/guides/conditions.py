"""The conditions under which a guide's `cases` hold."""

import re
from collections.abc import Callable, Mapping

from msgspec import Struct

from gateway.formats.edifact.guides import demands
from gateway.formats.edifact.guides.departures import Departures
from gateway.formats.edifact.guides.forms import form
from gateway.mapping import paths
from gateway.mapping.bindings import Spot
from gateway.mapping.tree import Node

_TERM = re.compile(r"(not )?((?:[^\s=\[\]]|\[[^\[\]]*\])+)(?:=(\S+)| is (\S+))?")


class Term(Struct, frozen=True):
    """`PATH`, `PATH=A|B` or `PATH is FORMAT`, each perhaps after `not`."""

    path: paths.Path
    negated: bool
    passes: Callable[[str], object] | None  # None: being there is enough

    def holds(self, node: Node) -> bool:
        for found in self.path.select(node):
            if self.passes is None or (found.text and self.passes(found.text)):
                return not self.negated
        return self.negated


def condition(
    text: str, lists: Mapping[str, str], named: Mapping[str, str], spot: Spot, departures: Departures
) -> tuple[Term, ...]:
    """All of its terms must hold. Raises ValueError."""
    terms = []
    for part in text.split(" and "):
        name = part.strip().removeprefix("not ")
        match = _TERM.fullmatch(named.get(name, name))
        if match is None:
            raise ValueError(f"{part!r} is not a condition like QTY/6063=67 or LOC/3225 is length=11")
        negated = bool(match[1]) != (name != part.strip())
        passes = form(match[4]).fits if match[4] else None
        if match[3]:
            codes = demands.words(match[3].replace("|", " "), lists)
            passes = _among(departures.codes(spot.below(paths.path(match[2])), codes))
        terms.append(Term(departures.path(spot, match[2]), negated, passes))
    return tuple(terms)


def _among(codes: tuple[str, ...]) -> Callable[[str], bool]:
    patterns = [demands.pattern(code) for code in codes if demands.is_pattern(code)]
    if not patterns:
        return frozenset(codes).__contains__
    return lambda text: text in codes or any(pattern.matches(text) for pattern in patterns)
