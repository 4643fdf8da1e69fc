"""UTILTS logic over several fields: the steps and time slices of a formula."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from gateway.mapping.codecs import Block, Fault, digest
from gateway.mapping.syntax import Context
from gateway.model import numbers, steps, time
from gateway.model.base import Record
from gateway.model.formula import (
    ONE,
    Formula,
    FormulaMessage,
    Metered,
    Operand,
    Step,
    StepResult,
    TimeSlice,
)
from gateway.model.groups import grouped

FACTOR_PLACES = 6
Operator = Literal["add", "subtract", "factor", "dividend", "divisor", "positive"]
_OPERATIONS: dict[Operator, Any] = {
    "add": "sum", "subtract": "sum", "factor": "product",
    "dividend": "quotient", "divisor": "quotient", "positive": "positive",
}  # fmt: skip

_FACTORS = ("transformer_factor", "line_factor", "split_factor")


class FormulaSettings(msgspec.Struct, frozen=True):
    most_slices: int = 9
    split_factor: bool = True


class WireStatus(Record, frozen=True):
    status: Literal["formula", "ask_sender", "single_meter", "not_needed"]
    slice: int = 1


class WirePeriod(Record, frozen=True):
    start: datetime
    slice: int = 1
    end: datetime | None = None
    has_data: bool = True


class WireResult(Record, frozen=True):
    step: int
    slice: int = 1
    purposes: tuple[str, ...] = ()


class WireOperand(Record, frozen=True):
    step: int
    operator: Operator
    slice: int = 1
    melo: str | None = None
    other_step: int | None = None
    direction: Literal["consumption", "production"] | None = None
    transformer_factor: Decimal | None = None
    line_factor: Decimal | None = None
    split_factor: Decimal | None = None


class WireFormula(Record, frozen=True):
    location: str
    id: str | None = None
    direction: Literal["consumption", "production"] | None = None
    statuses: tuple[WireStatus, ...] = ()
    periods: tuple[WirePeriod, ...] = ()
    results: tuple[WireResult, ...] = ()
    operands: tuple[WireOperand, ...] = ()


def _read_operand(wire: WireOperand, context: Context) -> WireOperand:
    factors = (wire.transformer_factor, wire.line_factor, wire.split_factor)
    if (wire.melo is None) == (wire.other_step is None):
        raise Fault("formula-step", f"An operand of step {wire.step} must name either a MeLo or another step")
    if wire.melo and not wire.direction:
        raise Fault("missing", f"The operand {wire.melo} lacks its direction, CCI+++Z87")
    if not wire.melo and any(factor is not None for factor in factors):
        raise Fault("factor", f"An operand of step {wire.step} has a factor, which only a MeLo may have")
    if wire.split_factor is not None and wire.split_factor > 1:
        raise Fault(
            "factor",
            f"The split factor {wire.split_factor} is above 1: a share and per cent cannot be told apart",
        )
    if any(factor is not None and factor <= 0 for factor in factors):
        raise Fault("factor", f"A factor of {wire.melo} is not above 0")
    return wire


def _read_formula(wire: WireFormula, context: Context) -> Formula:
    known = {period.slice for period in wire.periods if period.has_data}
    by_slice: dict[tuple[type, int], list[Any]] = defaultdict(list)
    every: tuple[Any, ...] = (*wire.statuses, *wire.results, *wire.operands)
    for part in every:
        if part.slice not in known:
            raise Fault(
                "formula-slices",
                f"Time slice {part.slice} is referred to, but no period with data has that id",
            )
        by_slice[type(part), part.slice].append(part)
    slices: list[TimeSlice] = []
    for period in sorted(wire.periods, key=lambda period: period.start):
        if slices and (slices[-1].end is None or slices[-1].end > period.start):
            raise Fault("formula-slices", f"The time slices {slices[-1].id} and {period.slice} overlap")
        parts = (by_slice[kind, period.slice] for kind in (WireStatus, WireResult, WireOperand))
        slices.append(_read_slice(period, *parts))
    purposes = tuple(purpose for result in wire.results for purpose in result.purposes)
    return Formula(wire.location, tuple(slices), wire.id, wire.direction, purposes, _form(wire, slices))


def _form(wire: WireFormula, slices: list[TimeSlice]) -> tuple[tuple[str, str], ...]:
    """Where the operands stand and how their factors are spelled, as far as we would do otherwise."""
    numbers_of_slices = [time_slice.id for time_slice in slices]
    second = ("subtract", "divisor")

    def rank(row: int) -> tuple[int, int, bool]:
        operand = wire.operands[row]
        return numbers_of_slices.index(operand.slice), operand.step, operand.operator in second

    rows = sorted(range(len(wire.operands)), key=rank)
    form = {} if rows == sorted(rows) else {"order": " ".join(map(str, rows))}
    for row, operand in enumerate(wire.operands):
        if operand.operator == "positive" and operand.melo:
            form["positive"] = "of a MeLo"
        for name in _FACTORS:
            factor = getattr(operand, name)
            if factor is not None and (factor == 1 or numbers.plain(factor) != numbers.shortest(factor)):
                form[f"{row}.{name}"] = numbers.plain(factor)
    return tuple(form.items())


def _in_form(operands: list[WireOperand], form: dict[str, str]) -> list[WireOperand]:
    """Whatever the form says, every operand stays and keeps its value."""
    places = form.get("order", "").split()
    if len(places) == len(operands) and all(place.isdecimal() for place in places):
        operands = [operands[row] for row in sorted(range(len(operands)), key=lambda row: int(places[row]))]
    for row, operand in enumerate(operands):
        for name in _FACTORS if operand.melo else ():
            text = form.get(f"{row}.{name}")
            if text and numbers.parse(text) == (getattr(operand, name) or ONE):
                operands[row] = replace(operands[row], **{name: Decimal(text)})
    return operands


def _read_slice(period: WirePeriod, *parts: list[Any]) -> TimeSlice:
    statuses, results, operands = parts
    time_slice = TimeSlice(period.slice, period.start, period.end, "no_data")
    if not period.has_data:
        return time_slice
    if len(statuses) != 1:
        raise Fault(
            "missing", f"Time slice {period.slice} needs exactly one STS+Z23, and has {len(statuses)}"
        )
    if statuses[0].status != "formula":
        if operands or results:
            raise Fault(
                "formula-slices",
                f"Time slice {period.slice} has steps, but its status says it has no formula",
            )
        return replace(time_slice, status=statuses[0].status)
    if len(results) != 1:
        raise Fault("missing", f"Time slice {period.slice} needs exactly one SEQ+Z36, and has {len(results)}")
    by_step = grouped(operands, lambda operand: operand.step)
    read = tuple(_read_step(number, members) for number, members in sorted(by_step.items()))
    return replace(time_slice, status="formula", steps=read, result=results[0].step)


def _read_step(number: int, members: list[WireOperand]) -> Step:
    def having(*operators: Operator) -> tuple[Operand, ...]:
        return tuple(
            _operand(member) for operator in operators for member in members if member.operator == operator
        )

    operation = _OPERATIONS[members[0].operator]
    if any(_OPERATIONS[member.operator] != operation for member in members):
        raise Fault("formula-step", f"Step {number} mixes operators of different kinds")
    if operation == "quotient" and (len(members), len(having("dividend"))) != (2, 1):
        raise Fault("formula-step", f"Step {number} needs exactly one dividend and one divisor")
    return Step(
        number, operation, having("add", "factor", "dividend", "divisor", "positive"), having("subtract")
    )


def _operand(wire: WireOperand) -> Operand:
    if wire.melo is None or wire.direction is None:
        return StepResult(wire.other_step or 0)
    return Metered(
        wire.melo,
        wire.direction,
        wire.transformer_factor or ONE,
        wire.line_factor or ONE,
        wire.split_factor or ONE,
    )


def _write_formula(formula: Formula, context: Context) -> WireFormula:
    statuses, periods, results, operands = [], [], [], []
    form = dict(formula.form)
    if not context.settings.of(FormulaSettings).split_factor:
        form = {key: text for key, text in form.items() if not key.endswith("split_factor")}
    for time_slice in _consecutive(formula, context):
        number, status = time_slice.id, time_slice.status
        periods.append(WirePeriod(time_slice.start, number, time_slice.end, status != "no_data"))
        if status == "formula" and (obstacle := _obstacle(time_slice, context)):
            message = (
                f"UTILTS cannot hold {obstacle}, so time slice {number} gets status Z34 (ask the sender)."
            )
            context.report.loss("formula-not-expressible", message)
            status = "ask_sender"
        if status == "formula":
            lowered, result = _lowered(time_slice, "positive" in form)
            results.append(WireResult(result, number, formula.purposes))
            operands += [operand for step in lowered for operand in _wire_operands(step, number)]
        if status != "no_data":
            statuses.append(WireStatus(status, number))
    parts = tuple(statuses), tuple(periods), tuple(results), tuple(_in_form(operands, form))
    return WireFormula(formula.location, formula.id, formula.direction, *parts)


def _consecutive(formula: Formula, context: Context) -> list[TimeSlice]:
    """Numbered from 1, without gaps, and open at the end."""
    slices: list[TimeSlice] = []
    for time_slice in sorted(formula.slices, key=lambda time_slice: time_slice.start):
        if slices and (slices[-1].end is None or slices[-1].end > time_slice.start):
            raise ValueError(
                f"UTILTS cannot hold time slices that overlap, as {time_slice.id} and the one before it do"
            )
        if slices and slices[-1].end and slices[-1].end < time_slice.start:
            slices.append(TimeSlice(len(slices) + 1, slices[-1].end, time_slice.start, "no_data"))
        if time_slice.id != len(slices) + 1:
            context.report.note("renumbered", f"Time slice {time_slice.id} was written as {len(slices) + 1}.")
        slices.append(replace(time_slice, id=len(slices) + 1))
    if slices[-1].end:
        slices.append(TimeSlice(len(slices) + 1, slices[-1].end, None, "no_data"))
    if len(slices) > len(formula.slices):
        context.report.note(
            "slices-filled", "Times without a formula were written as time slices without data."
        )
    most = context.settings.of(FormulaSettings).most_slices
    if len(slices) > most or (most == 1 and slices[0].status == "no_data"):
        raise ValueError(
            f"this version of UTILTS holds {most} time slices with an open end; {len(slices)} are needed"
        )
    return slices


def _obstacle(time_slice: TimeSlice, context: Context) -> str | None:
    for leaf in steps.leaves(time_slice):
        if not isinstance(leaf, Metered):
            return (
                f"the variable {leaf.name}"
                if hasattr(leaf, "name")
                else f"the constant {numbers.plain(leaf.value)}"
            )
        if leaf.split_factor != 1 and not context.settings.of(FormulaSettings).split_factor:
            return "a split factor before version 1.1c"
        for factor in (leaf.transformer_factor, leaf.line_factor, leaf.split_factor):
            if not factor or factor != numbers.rounded(factor, FACTOR_PLACES):
                return f"the factor {numbers.plain(factor)}"
    return None


def _lowered(time_slice: TimeSlice, keeps_positive: bool) -> tuple[list[Step], int]:
    """With the operations that UTILTS has. Steps keep their numbers; helper steps take further ones."""
    result = sorted(steps.ordered(time_slice), key=lambda step: step.id)
    last = result[-1].id

    def helper(operation: Any, *operands: Operand, subtracted: tuple[Operand, ...] = ()) -> StepResult:
        nonlocal last
        last += 1
        result.append(Step(last, operation, operands, subtracted))
        return StepResult(last)

    for index, step in enumerate(list(result)):
        first = step.operands[0] if step.operands else step.subtracted[0]
        if step.operation == "positive" and keeps_positive:
            continue
        if step.operation in ("absolute", "positive") and not isinstance(first, StepResult):
            first = helper("sum", first)
        if step.operation == "absolute":
            halves = helper("positive", first), helper("positive", helper("sum", subtracted=(first,)))
            result[index] = Step(step.id, "sum", halves)
        elif step.operation == "positive":
            result[index] = replace(step, operands=(first,))
        elif step.operation == "quotient":
            for divisor in step.operands[1:-1]:
                first = helper("quotient", first, divisor)
            single = len(step.operands) == 1
            result[index] = (
                Step(step.id, "sum", (first,))
                if single
                else replace(step, operands=(first, step.operands[-1]))
            )
    return result, time_slice.result or 0


def _wire_operands(step: Step, slice_id: int) -> list[WireOperand]:
    first: Any = {"sum": "add", "product": "factor", "quotient": "dividend", "positive": "positive"}[
        step.operation
    ]
    pairs: list[tuple[Any, Operand]] = [
        ("divisor" if first == "dividend" and index else first, op) for index, op in enumerate(step.operands)
    ]
    wires = []
    for operator, operand in pairs + [("subtract", operand) for operand in step.subtracted]:
        wire = WireOperand(step.id, operator, slice_id)
        if isinstance(operand, Metered):
            factors = {name: getattr(operand, name) for name in _FACTORS}
            stated = {
                name: Decimal(numbers.shortest(factor)) for name, factor in factors.items() if factor != 1
            }
            wires.append(replace(wire, melo=operand.melo, direction=operand.direction, **stated))
        elif isinstance(operand, StepResult):
            wires.append(replace(wire, other_step=operand.step))
    return wires


def _write_formula_message(message: FormulaMessage, context: Context) -> FormulaMessage:
    """Transaction numbers may never recur, so one that the source lacks depends on the whole message."""
    formulas = tuple(
        replace(formula, id=formula.id or digest(f"{message.header.id}/{index}", 32))
        for index, formula in enumerate(message.formulas)
    )
    tomorrow = time.advance(time.seconds(message.header.created or time.now()), "P1D")
    for formula in formulas if context.settings.of(FormulaSettings).most_slices > 1 else ():
        if time.seconds(min(time_slice.start for time_slice in formula.slices)) > tomorrow:
            context.report.warning(
                "starts-late", "The AHB wants the first time slice to start by the next midnight."
            )
    slices = (time_slice for formula in formulas for time_slice in formula.slices)
    if not message.header.contact and any(_asks_sender(time_slice, context) for time_slice in slices):
        text = "The AHB asks for a contact beside status Z34."
        context.report.warning("no-contact", context.report.advised(text, "Name one with --contact."))
    return replace(message, formulas=formulas)


def _asks_sender(time_slice: TimeSlice, context: Context) -> bool:
    if time_slice.status == "formula":
        return context.options.allow_loss and bool(_obstacle(time_slice, context))
    return time_slice.status == "ask_sender"


CODECS = {
    "utilts_message": Block(
        encode=_write_formula_message,
        settings=FormulaSettings,
        about="Numbers the transactions of a message of formulas, and checks what the AHB asks of it.",
    ),
    "utilts_formula": Block(
        _read_formula,
        _write_formula,
        WireFormula,
        settings=FormulaSettings,
        about="Turns the operands of UTILTS into steps and time slices.",
    ),
    "utilts_operand": Block(_read_operand, about="Checks one operand of a formula."),
}
