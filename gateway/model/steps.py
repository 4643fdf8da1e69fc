"""Walks, builds and computes the graph of steps of a time slice."""

import graphlib
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from gateway.model.formula import Constant, Metered, Operand, Step, StepResult, TimeSlice, Variable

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
    degrees: dict[int, int] = {}
    for step in steps:
        own = [
            degrees[op.step] if isinstance(op, StepResult) else 1 for op in step.operands + step.subtracted
        ]
        degrees[step.id] = sum(own) if step.operation in ("product", "quotient") else max(own)
        if degrees[step.id] > MAX_DEGREE:
            raise GraphError("formula-too-large", f"step {step.id} multiplies more than {MAX_DEGREE} values")


def leaves(time_slice: TimeSlice) -> list[Metered | Constant | Variable]:
    """Each operand of the result that is not a step, once."""
    found = (op for step in ordered(time_slice) for op in step.operands + step.subtracted)
    return list(dict.fromkeys(operand for operand in found if not isinstance(operand, StepResult)))


def compute(steps: list[Step], value_of: Callable[[Metered | Variable], Fraction]) -> Fraction:
    """The exact result of `ordered` steps, from values before their factors. Raises ZeroDivisionError."""
    results: dict[int, Fraction] = {}

    def value(operand: Operand) -> Fraction:
        if isinstance(operand, StepResult):
            return results[operand.step]
        if isinstance(operand, Constant):
            return Fraction(operand.value)
        if isinstance(operand, Variable):
            return value_of(operand)
        return value_of(operand) * _product(
            operand.transformer_factor, operand.line_factor, operand.split_factor
        )

    for step in steps:
        values = list(map(value, step.operands))
        match step.operation:
            case "sum":
                result = sum(values, Fraction(0)) - sum(map(value, step.subtracted))
            case "product":
                result = math.prod(values, start=Fraction(1))
            case "quotient":
                result = values[0] / math.prod(values[1:])
            case "absolute":
                result = abs(values[0])
            case "positive":
                result = max(values[0], Fraction(0))
        results[step.id] = result
    return results[steps[-1].id]


@lru_cache(maxsize=4096)
def _product(*factors: Decimal) -> Fraction:
    """They are the same for every interval of a calculation."""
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
