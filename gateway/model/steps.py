"""Walks, builds and computes the graph of steps of a time slice."""

import graphlib
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from gateway.model.formula import Constant, Metered, Operand, Step, StepResult, TimeSlice, Variable

Leaf = Metered | Constant | Variable
T = TypeVar("T")

MAX_DEGREE = 200  # factors multiplied into one result: squaring step after step would never finish


class GraphError(ValueError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def inputs_of(step: Step) -> list[int]:
    return [operand.step for operand in step.operands + step.subtracted if isinstance(operand, StepResult)]


def ordered(time_slice: TimeSlice) -> list[Step]:
    """The steps that the result needs, each after its inputs. Raises GraphError for an unsound graph."""
    steps = {step.id: step for step in time_slice.steps}
    if len(steps) < len(time_slice.steps):
        raise GraphError("formula-step", "two steps have the same number")
    if time_slice.result not in steps:
        raise GraphError("formula-missing-step", f"the result is step {time_slice.result}, which is missing")
    for step in steps.values():
        _check_operands(step)
        for number in inputs_of(step):
            if number not in steps:
                raise GraphError(
                    "formula-missing-step", f"step {step.id} uses step {number}, which is missing"
                )
    try:
        order = list(graphlib.TopologicalSorter({key: inputs_of(steps[key]) for key in steps}).static_order())
    except graphlib.CycleError as error:
        cycle = " -> ".join(map(str, error.args[1][:20]))
        raise GraphError("formula-cycle", f"the steps {cycle} form a cycle") from None
    needed = {time_slice.result}
    for number in reversed(order):
        if number in needed:
            needed.update(inputs_of(steps[number]))
    result = [steps[number] for number in order if number in needed]
    _check_degree(result)
    return result


def _check_operands(step: Step) -> None:
    count = len(step.operands) + len(step.subtracted)
    if not count or (step.subtracted and step.operation != "sum"):
        raise GraphError("formula-step", f"step {step.id} has no operands that fit a {step.operation}")
    if step.operation in ("absolute", "positive") and count != 1:
        raise GraphError("formula-step", f"step {step.id} takes one operand, not {count}")


def _check_degree(steps: list[Step]) -> None:
    def degree(step: Step, own: list[int]) -> int:
        found = sum(own) if step.operation in ("product", "quotient") else max(own)
        if found > MAX_DEGREE:
            raise GraphError("formula-too-large", f"step {step.id} multiplies more than {MAX_DEGREE} values")
        return found

    evaluate(steps, lambda _: 1, degree)


def evaluate(steps: list[Step], of_leaf: Callable[[Leaf], T], of_step: Callable[[Step, list[T]], T]) -> T:
    """Walks over `ordered` steps.

    `of_step` gets the results of a step's operands, with the subtracted ones last.
    """
    results: dict[int, T] = {}
    for step in steps:
        operands = step.operands + step.subtracted
        own = [results[one.step] if isinstance(one, StepResult) else of_leaf(one) for one in operands]
        results[step.id] = of_step(step, own)
    return results[steps[-1].id]


def leaves(time_slice: TimeSlice) -> list[Leaf]:
    """Returns each meter location, constant and variable that the result uses, once."""
    found = (op for step in ordered(time_slice) for op in step.operands + step.subtracted)
    return list(dict.fromkeys(operand for operand in found if not isinstance(operand, StepResult)))


def compute(steps: list[Step], value_of: Callable[[Metered | Variable], Fraction]) -> Fraction:
    """The exact result of `ordered` steps, from values before their factors. Raises ZeroDivisionError."""

    def value(leaf: Leaf) -> Fraction:
        if isinstance(leaf, Metered):
            return value_of(leaf) * _product(leaf.transformer_factor, leaf.line_factor, leaf.split_factor)
        return Fraction(leaf.value) if isinstance(leaf, Constant) else value_of(leaf)

    return evaluate(steps, value, _apply)


def _apply(step: Step, values: list[Fraction]) -> Fraction:
    if step.operation == "sum":
        return sum(values[: len(step.operands)], Fraction(0)) - sum(values[len(step.operands) :])
    if step.operation == "product":
        return math.prod(values, start=Fraction(1))
    if step.operation == "quotient":
        return values[0] / math.prod(values[1:])
    return abs(values[0]) if step.operation == "absolute" else max(values[0], Fraction(0))


@lru_cache(maxsize=4096)
def _product(*factors: Decimal) -> Fraction:
    """Multiplies the factors. It is cached, because they are the same for every interval of a calculation."""
    return math.prod(map(Fraction, factors), start=Fraction(1))


class StepBuilder:
    """Numbers new steps from 1, and shares those that are equal."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._known: dict[Any, StepResult] = {}

    def add(self, operation: Any, *operands: Operand, subtracted: tuple[Operand, ...] = ()) -> StepResult:
        key = (operation, operands, subtracted)
        if key not in self._known:
            self.steps.append(Step(len(self.steps) + 1, operation, operands, subtracted))
            self._known[key] = StepResult(len(self.steps))
        return self._known[key]

    def as_step(self, operand: Operand) -> StepResult:
        return operand if isinstance(operand, StepResult) else self.add("sum", operand)
