"""Compares formulas by what they compute, over every stretch of time in which neither side changes."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from gateway.model import numbers, steps, time
from gateway.model.formula import Constant, Formula, FormulaMessage, Metered, Step, TimeSlice, Variable
from gateway.translation.comparing.base import Comparison, Difference, Source, in_file
from gateway.translation.expressions import STATUSES

# Without a kink, two formulas that agree at a few random points agree everywhere. With one, each
# choice of signs and sizes may reach another piece.
_SMOOTH_POINTS, _KINKED_POINTS = 6, 240
_Point = dict[str, Fraction]


class _Entry(NamedTuple):
    slice: TimeSlice
    formula: Formula
    file: str

    def holds_at(self, moment: int) -> bool:
        end = self.slice.end
        return time.seconds(self.slice.start) <= moment and (end is None or moment < time.seconds(end))

    def __str__(self) -> str:
        return in_file(STATUSES[self.slice.status], self.file)


def compare(a: Sequence[Source], b: Sequence[Source], result: Comparison) -> None:
    ours, theirs = _by_location(a), _by_location(b)
    result.formulas = sum(len({id(entry.formula) for entry in entries}) for entries in ours.values())
    for location in ours | theirs:
        first, second = ours.get(location, []), theirs.get(location, [])
        if first and second:
            result.differences += _joined(_over_time(location, first, second))
            continue
        present = first or second
        text = in_file("a formula message", present[0].file)
        start = min(time.seconds(entry.slice.start) for entry in present)
        both = (text, "none") if first else ("none", text)
        result.differences.append(Difference("formula", location, *both, start))


def _by_location(side: Sequence[Source]) -> dict[str, list[_Entry]]:
    found: dict[str, list[_Entry]] = defaultdict(list)
    for source in side:
        for message in source.messages:
            for formula in message.formulas if isinstance(message, FormulaMessage) else ():
                found[formula.location] += [_Entry(one, formula, source.name) for one in formula.slices]
    return found


def _over_time(location: str, first: list[_Entry], second: list[_Entry]) -> Iterator[Difference]:
    slices = [entry.slice for entry in first + second]
    bounds = sorted({time.seconds(bound) for one in slices for bound in (one.start, one.end) if bound})
    known: dict[tuple[int, int], tuple[str, str] | None] = {}

    def disagreement(ours: _Entry, theirs: _Entry) -> tuple[str, str] | None:
        key = (id(ours), id(theirs))
        if key not in known:
            known[key] = _disagreement(ours, theirs)
        return known[key]

    for start, end in zip(bounds, [*bounds[1:], None], strict=True):
        in_a, in_b = (
            [entry for entry in side if entry.slice.status != "no_data" and entry.holds_at(start)]
            for side in (first, second)
        )
        left = []
        for ours in in_a:
            match = next((at for at, theirs in enumerate(in_b) if not disagreement(ours, theirs)), None)
            if match is None:
                left.append(ours)
            else:
                del in_b[match]
        found = [disagreement(ours, theirs) for ours, theirs in zip(left, in_b, strict=False)]
        found += [(str(entry), "nothing to match it") for entry in left[len(in_b) :]]
        found += [("nothing to match it", str(entry)) for entry in in_b[len(left) :]]
        yield from (Difference("formula", location, *both, start, end) for both in found if both)


def _joined(differences: Iterator[Difference]) -> list[Difference]:
    joined: list[Difference] = []
    for one in differences:
        if joined and joined[-1][:4] == one[:4] and joined[-1].end == one.start:
            joined[-1] = joined[-1]._replace(end=one.end)
        else:
            joined.append(one)
    return joined


def _disagreement(ours: _Entry, theirs: _Entry) -> tuple[str, str] | None:
    if ours.slice.status != theirs.slice.status:
        return str(ours), str(theirs)
    stated = (
        ("direction of the location", ours.formula.direction, theirs.formula.direction),
        ("purposes", *(" ".join(sorted(entry.formula.purposes)) for entry in (ours, theirs))),
    )
    for name, one, other in stated:
        if one and other and one != other:
            return in_file(f"{one} as {name}", ours.file), in_file(f"{other} as {name}", theirs.file)
    if ours.slice.status != "formula":
        return None
    first, second = steps.ordered(ours.slice), steps.ordered(theirs.slice)
    for point in _points([ours.slice, theirs.slice]) if first != second else ():
        a, b = _value(first, point), _value(second, point)
        if a != b:
            inputs = ", ".join(f"{name} = {_shown(value)}" for name, value in list(point.items())[:12])
            given = f", given {inputs}" if inputs else ""
            return in_file(f"the result {_shown(a)}", ours.file), in_file(_shown(b), theirs.file) + given
    return None


def _name(leaf: Metered | Variable) -> str:
    return f"{leaf.melo} {leaf.direction}" if isinstance(leaf, Metered) else leaf.name


def _value(ordered: list[Step], point: _Point) -> Fraction | None:
    try:
        return steps.compute(ordered, lambda leaf: point[_name(leaf)])
    except ZeroDivisionError:
        return None


def _points(slices: list[TimeSlice]) -> Iterator[_Point]:
    """Yields the inputs to try. Simple ones come first, since the first that gives a difference is shown."""
    leaves = [leaf for one in slices for leaf in steps.leaves(one)]
    names = sorted({_name(leaf) for leaf in leaves if not isinstance(leaf, Constant)})
    kinked = any(step.operation in ("absolute", "positive") for one in slices for step in one.steps)
    marks = sorted(
        {Fraction(0), *(abs(Fraction(leaf.value)) for leaf in leaves if isinstance(leaf, Constant))}
    )
    marks += [(low + high) / 2 for low, high in pairwise(marks)]
    chance = random.Random(0)

    def drawn(round_: int, size: int) -> Fraction:
        if round_ < 3:
            return Fraction(chance.randint(1, 100))
        amount = Fraction(chance.randint(10**8, 10**10), 10**9)
        sign = 1 if round_ % 3 == 0 else chance.choice((1, -1))
        offset: Fraction = amount / 10 ** chance.randint(1, 12)
        match round_ % 4:
            case 0 | 1:
                return sign * amount * Fraction(10) ** size
            case 2:
                return sign * amount * Fraction(10) ** chance.randint(-8, 8)
        return sign * (chance.choice(marks) + offset)  # thresholds lie at constants

    for round_ in range(_KINKED_POINTS if kinked else _SMOOTH_POINTS):
        size = chance.randint(-3, 6) if round_ % 8 else chance.randint(-45, 45)
        yield {name: drawn(round_, size) for name in names}


def _shown(value: Fraction | None) -> str:
    if value is None:
        return "a division by zero"
    near = Decimal(value.numerator) / value.denominator
    return numbers.shortest(near) if near == value else f"about {near}"
