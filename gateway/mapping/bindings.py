"""Which place in a document each rule of a mapping reads, so that two mappings can be compared."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from gateway.mapping import paths
from gateway.mapping.lint import section, text, texts
from gateway.mapping.source import overlay

Names = tuple[str, ...]
Source = dict[str, Any]
_VERBS = ("at", "in", "each", "rows", "ignore")


class Spot(NamedTuple):
    """A place in a message: the names from the root, and the qualifiers passed on the way."""

    names: Names = ()
    tests: tuple[tuple[Names, Names], ...] = ()  # a data element, and its codes

    def below(self, path: paths.Path) -> "Spot":
        spot = self
        for step in path.steps:
            spot = spot.after(step)
        return spot

    def after(self, step: paths.Step) -> "Spot":
        if step.name == "..":
            left = self.names
            return Spot(left[:-1], tuple(test for test in self.tests if test[0][: len(left)] != left))
        names = (*self.names, step.name)
        tests = [((*names, *(inner.name for inner in test.path.steps)), test.values) for test in step.tests]
        return Spot(names, (*self.tests, *tests))

    def element(self, name: str) -> "Spot":
        return Spot((*self.names, name), self.tests)

    def agrees(self, other: "Spot", but: Names = ()) -> bool:
        """Whether both can be the same place, because no qualifier keeps them apart."""
        theirs = dict(other.tests)
        return all(
            set(codes) & set(theirs[place]) for place, codes in self.tests if place in theirs and place != but
        )

    def holds(self, other: "Spot") -> bool:
        return other.names[: len(self.names)] == self.names and self.agrees(other)


class Binding(NamedTuple):
    """What one rule of a mapping reads."""

    spots: tuple[Spot, ...]  # one per leaf
    also: tuple[Spot, ...]
    meanings: dict[str, str]  # by code; empty where the text is taken as it is
    codec: object
    required: object


def bindings(mapping: Source) -> dict[str, Binding]:
    """Returns what each rule reads, by model field. The mapping must have passed its lint."""
    found = dict(_bindings(mapping, mapping, "", Spot(), ()))
    for path in section(mapping, "match"):
        meanings = dict.fromkeys(texts(mapping["match"], path), "match")
        found[f"match {path}"] = Binding(_leaves(Spot(), path), (), meanings, None, None)
    return found


def _bindings(
    mapping: Source, holder: Source, label: str, spot: Spot, parts: Names
) -> Iterator[tuple[str, Binding]]:
    entries, part = section(holder, "fields"), text(holder, "use")
    if part and part not in parts:
        entries, parts = overlay(section(mapping["parts"], part), entries), (*parts, part)
    for key, entry in entries.items():
        spec = entry if isinstance(entry, dict) else {"at": entry}
        if like := text(spec, "like"):
            spec = overlay(section(mapping["rules"], like), spec)
        path = next((text(spec, verb) for verb in _VERBS if spec.get(verb)), None)
        if spec.get("only") == "write" or "refuse" in spec:
            continue
        if "fields" in spec or "use" in spec:
            for one in (path or ".", *texts(spec, "also")):
                prefix = f"{label}{key}." if one == (path or ".") else f"{label}{key} {one}."
                yield from _bindings(mapping, spec, prefix, spot.below(paths.path(one)), parts)
        elif path:
            table = section(spec, "read_as") | section(spec, "codes")
            meanings = {code: text(table, code) or "" for code in table}
            meanings |= {code: "fixed" for verb in ("fixed", "write") for code in texts(spec, verb)}
            also = tuple(leaf for other in texts(spec, "also") for leaf in _leaves(spot, other))
            yield (
                label + key,
                Binding(_leaves(spot, path), also, meanings, spec.get("as"), spec.get("required")),
            )


def _leaves(start: Spot, source: str) -> tuple[Spot, ...]:
    spot = start.below(paths.path(str(source)))
    if not spot.names:
        return ()
    return tuple(Spot((*spot.names[:-1], leaf), spot.tests) for leaf in spot.names[-1].split("+"))


def changed_names(baseline: Source, mapping: Source) -> set[str]:
    """Returns the names of the nodes that the two mappings read differently, or that only one reads."""
    old, new, names = bindings(baseline), bindings(mapping), set[str]()
    for label in old | new:
        sides = [side[label].spots if label in side else () for side in (old, new)]
        if old.get(label) != new.get(label):
            before, after = ({name for spot in spots for name in spot.names} for spots in sides)
            moved = before ^ after if before and after else set()
            names |= moved or {spot.names[-1] for spots in sides for spot in spots}
    return names
