"""Applies the formula of one time slice to columns of values, exactly."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from gateway.handlers.formula.calculation_tables import Remark
from gateway.handlers.timeseries.intervals import (
    Interval,
    coarsest,
    described,
    intervals_of,
    summed_into,
    worst,
)
from gateway.model import numbers, steps
from gateway.model.formula import Metered, Step, Variable
from gateway.model.series import Quality, Values
from gateway.model.time import QUARTER_HOUR

PLACES = 6  # of a result that does not terminate
MOST_OPERATIONS = 1_000_000  # intervals times operands; a year of quarter hours with 28 operands
_BEYOND = 10**numbers.MAX_DIGITS


class Failure(Exception):
    def __init__(self, *remarks: Remark) -> None:
        self.remarks = remarks


class Budget:
    """Counts the operations of one calculation, over all its time slices."""

    spent = 0

    def spend(self, ordered: list[Step], intervals: int) -> None:
        self.spent += intervals * sum(len(step.operands) + len(step.subtracted) for step in ordered)
        if self.spent > MOST_OPERATIONS:
            text = f"Intervals times operands exceed {MOST_OPERATIONS}. Shorten the period."
            raise Failure(Remark("TOO_LARGE", text))


def input_name(leaf: Metered | Variable) -> str:
    return leaf.name if isinstance(leaf, Variable) else f"{leaf.melo}:{leaf.direction}"


def evaluate(
    ordered: list[Step],
    inputs: Mapping[str, Values],
    variables: Mapping[str, Decimal],
    period: Interval,
    warnings: list[Remark],
    budget: Budget,
) -> Values:
    """An interval that lacks some input is missing in the result. `inputs` are by `input_name`."""
    targets = _targets(ordered, inputs, period, budget)
    columns = {name: summed_into(values, targets) for name, values in inputs.items()}
    for name, column in columns.items():
        if lacking := [target for index, target in enumerate(targets) if index not in column]:
            warnings.append(Remark("MISSING_INPUT", f"{name} has no value for {described(lacking)}."))
    bound = {name: Fraction(value) for name, value in variables.items()}
    quantities: list[str | None] = []
    qualities: list[Quality] = []
    undefined, rounded = [], 0
    for index, target in enumerate(targets):
        row: dict[str, Any] = {name: column.get(index) for name, column in columns.items()}
        text = None
        if None not in row.values():
            bound.update((name, Fraction(amount)) for name, (amount, _) in row.items())
            try:
                text, is_exact = _decimal(steps.compute(ordered, lambda leaf: bound[input_name(leaf)]))
                rounded += not is_exact
            except ZeroDivisionError:
                undefined.append(target)
        quantities.append(text)
        qualities.append(worst([each[1] for each in row.values()] or ["calculated"]) if text else "missing")
    if undefined:
        raise Failure(Remark("DIVISION_BY_ZERO", f"The formula divides by zero for {described(undefined)}."))
    if rounded:
        warnings.append(Remark("ROUNDED", f"{rounded} results were rounded to {PLACES} decimals."))
    starts, ends = (tuple(target[side] for target in targets) for side in (0, 1))
    return Values(starts, ends, tuple(quantities), tuple(qualities))


def _targets(
    ordered: list[Step], inputs: Mapping[str, Values], period: Interval, budget: Budget
) -> Sequence[Interval]:
    start, end = period
    if not inputs:
        starts = range(start, end - QUARTER_HOUR + 1, QUARTER_HOUR)
        budget.spend(ordered, len(starts))
        return [(first, first + QUARTER_HOUR) for first in starts]
    try:
        targets = coarsest(inputs.values())
    except ValueError as error:
        raise Failure(Remark("RESOLUTION_MISMATCH", f"The inputs cannot be paired: {error}.")) from None
    if cut := [target for target in targets if target[0] < start or target[1] > end]:
        text = f"The period or time slice begins or ends inside an input's interval, in {described(cut)}."
        raise Failure(Remark("RESOLUTION_MISMATCH", text))
    known = set(targets)
    finer = [name for name, values in inputs.items() if not known.issuperset(intervals_of(values))]
    if finer and _degree(ordered, inputs) != 1:
        text = (
            f"{finer[0]} has shorter intervals than another input, and adding them up first "
            "would change the result of this formula."
        )
        raise Failure(Remark("RESOLUTION_MISMATCH", text))
    budget.spend(ordered, len(targets))
    return targets


def _degree(ordered: list[Step], inputs: Mapping[str, Values]) -> int | None:
    """1 for a weighted sum of the inputs, 0 for a constant, None for anything else."""

    def of_step(step: Step, own: list[int | None]) -> int | None:
        if set(own) == {0}:
            return 0
        keeps_degree = {"sum": 0 not in own, "product": own.count(1) == 1, "quotient": 1 not in own[1:]}
        return 1 if keeps_degree.get(step.operation) and None not in own else None

    def of_leaf(leaf: steps.Leaf) -> int | None:
        return int(isinstance(leaf, Metered | Variable) and input_name(leaf) in inputs)

    return steps.evaluate(ordered, of_leaf, of_step)


def _decimal(number: Fraction) -> tuple[str, bool]:
    """The text, and whether it is exact. Halves round away from zero."""
    if abs(number) >= _BEYOND - 1:
        raise Failure(Remark("TOO_LARGE", f"A result has more than {numbers.MAX_DIGITS} digits."))
    is_exact = _BEYOND % number.denominator == 0
    places = numbers.MAX_DIGITS if is_exact else PLACES
    scaled = (2 * abs(number.numerator) * 10**places + number.denominator) // (2 * number.denominator)
    return numbers.shortest(
        Decimal(-scaled if number < 0 else scaled).scaleb(-places, numbers.EXACT)
    ), is_exact
