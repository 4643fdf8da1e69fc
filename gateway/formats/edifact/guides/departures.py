"""Where a user's mapping differs from the shipped one that it extends.

A guide follows a code or qualifier that was renamed. Where the mapping differs in any other way, the
guide's rules for that place only warn.
"""

from collections.abc import Iterable

from msgspec import Struct

from gateway.mapping import paths
from gateway.mapping.bindings import Binding, Names, Source, Spot, bindings
from gateway.mapping.source import reads_alike


class _Rename(Struct, frozen=True):
    spot: Spot  # of the data element
    old: str
    new: Names


class Departures:
    def __init__(self, baseline: Source | None = None, mapping: Source | None = None) -> None:
        self._renames: list[_Rename] = []
        self._loose: list[Spot] = []
        self._tolerated: set[tuple[Names, str]] = set()  # codes that only the mapping knows
        self._shared: set[tuple[Names, str]] = set()  # qualifiers that only some of their rules left
        if mapping and not reads_alike(baseline or {}, mapping):
            self._compare(bindings(baseline or {}), bindings(mapping))

    def is_empty(self) -> bool:
        return not (self._renames or self._loose or self._tolerated or self._shared)

    def loosened(self, spots: Iterable[Spot]) -> "Departures":
        more = Departures()
        more._renames, more._tolerated, more._shared = self._renames, self._tolerated, self._shared
        more._loose = [*self._loose, *spots]
        return more

    def codes(self, element: Spot, codes: Iterable[str]) -> Names:
        """The guide's codes for a data element, as the mapping has them."""
        renames = [
            rename
            for rename in self._renames
            if rename.spot.names == element.names and rename.spot.agrees(element, but=element.names)
        ]
        followed: list[str] = []
        for code in codes:
            followed += [new for rename in renames if rename.old == code for new in rename.new] or [code]
        return tuple(dict.fromkeys(followed))

    def key(self, parent: Spot, step: paths.Step) -> str:
        """One step of a path, with its qualifiers as the mapping has them."""
        spot, text = parent.after(step), step.name
        for test in step.tests:
            codes = self.codes(spot.below(test.path), test.values)
            text += f"[{test.path}={'|'.join(codes)}]"
        return text

    def path(self, start: Spot, source: str) -> paths.Path:
        path = paths.path(str(source))
        if not (self._renames and path.steps):
            return path
        keys = []
        for step in path.steps:
            keys.append(self.key(start, step))
            start = start.after(step)
        return paths.path("/".join(keys))

    def former_codes(self) -> dict[tuple[str, str, str], str]:
        """By tag, data element and new code."""
        return {
            (rename.spot.names[-2], rename.spot.names[-1], new): rename.old
            for rename in self._renames
            for new in rename.new
        }

    def loosens(self, spot: Spot) -> bool:
        """The mapping departs from the guide here, or in something that this is part of."""
        return any(loose.holds(spot) for loose in self._loose)

    def ignores(self, qualifier: Spot) -> bool:
        """The mapping reads this place whatever its qualifier is."""
        segment = qualifier.names[:-1]
        return any(
            qualifier.names not in dict(loose.tests)
            and loose.agrees(qualifier)
            and (loose.names[: len(segment)] == segment or loose.holds(qualifier))
            for loose in self._loose
        )

    def reaches_into(self, spot: Spot) -> bool:
        return any(loose.holds(spot) or spot.holds(loose) for loose in self._loose)

    def shares(self, spot: Spot) -> bool:
        """Whether the mapping has split this qualifier in two, so that its occurrences cannot be counted."""
        return any((place, code) in self._shared for place, codes in spot.tests[-1:] for code in codes)

    def tolerated(self, element: Spot) -> list[str]:
        return sorted(code for place, code in self._tolerated if place == element.names)

    def _compare(self, old: dict[str, Binding], new: dict[str, Binding]) -> None:
        for label in old | new:
            before, after = old.get(label), new.get(label)
            if before == after:
                continue
            if before and after and _has_same_shape(before, after):
                self._follow_qualifiers(before.spots[0], after.spots[0], old, new)
                self._follow_codes(before, after)
                continue
            for binding in filter(None, (before, after)):
                self._loose += [*binding.spots, *binding.also]
            for spot in (*after.spots, *after.also) if after else ():
                self._tolerated |= {(place, code) for place, codes in spot.tests for code in codes}

    def _follow_qualifiers(
        self, before: Spot, after: Spot, old: dict[str, Binding], new: dict[str, Binding]
    ) -> None:
        for (place, was), (_, now) in zip(before.tests, after.tests, strict=True):
            gone, fresh = [one for one in was if one not in now], [one for one in now if one not in was]
            if not fresh:
                continue
            element = Spot(place, before.tests)
            for index, code in enumerate(gone or was[:1]):
                names = (fresh[index],) if len(gone) == len(fresh) else tuple(fresh)
                if not gone:
                    names = (code, *names)
                elif _is_kept(element, code, old, new):
                    names = (code, *names)
                    self._shared.add((place, code))
                self._renames.append(_Rename(element, code, names))

    def _follow_codes(self, before: Binding, after: Binding) -> None:
        if before.meanings == after.meanings:
            return
        element = before.spots[0]
        if len(before.spots) > 1 or not after.meanings or any("*" in code for code in after.meanings):
            self._loose += before.spots
            return
        was = before.meanings or {meaning: meaning for meaning in after.meanings.values()}
        for code, meaning in was.items():
            fresh = [one for one, its in after.meanings.items() if its == meaning and was.get(one) != its]
            if fresh:
                kept = [code] if after.meanings.get(code) == meaning else []
                self._renames.append(_Rename(element, str(code), tuple(map(str, kept + fresh))))
        self._tolerated |= {(element.names, str(code)) for code in after.meanings if code not in was}


def _has_same_shape(before: Binding, after: Binding) -> bool:
    """At most its codes and qualifiers differ."""

    def shape(binding: Binding) -> object:
        return [(spot.names, [place for place, _ in spot.tests]) for spot in binding.spots], binding.codec

    still_required = after.required in (before.required, "true")
    no_other_way = len(after.also) <= len(before.also)
    return bool(before.spots) and shape(before) == shape(after) and still_required and no_other_way


def _is_kept(element: Spot, code: str, old: dict[str, Binding], new: dict[str, Binding]) -> bool:
    """Whether a rule that read this qualifier before still does."""

    def reads(binding: Binding | None) -> bool:
        spots = binding.spots if binding else ()
        return any(
            code in dict(spot.tests).get(element.names, ()) and spot.agrees(element, but=element.names)
            for spot in spots
        )

    return any(reads(binding) and reads(new.get(label)) for label, binding in old.items())
