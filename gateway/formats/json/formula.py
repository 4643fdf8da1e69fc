"""The FormulaLocation JSON: its tree of expressions, to and from the model's graph of steps.

What JSON has no word for is written as an identity with the same value, and recognised again:
  max(0, x)               mul[add[x, pos(x)], 0.5]
  -x                      sub{0, x}
  a loss factor f above 1 mul[x, f], or mul[x, transformer, line] unless it is a transformer's below 2
"""

import re
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from typing import Literal

import msgspec
from msgspec.structs import replace

from gateway.mapping.codecs import Block, Fault, simple
from gateway.mapping.syntax import Context
from gateway.model import identifiers, numbers, steps
from gateway.model.base import Record
from gateway.model.findings import Report, quoted
from gateway.model.formula import (
    ONE,
    Constant,
    Formula,
    Metered,
    Operand,
    Step,
    StepResult,
    TimeSlice,
    Variable,
)

MOST_OPERANDS = 20_000  # in one time slice, once shared steps are copied into a tree
MOST_LEVELS = 60
OPEN_END = datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)
_ZERO, _HALF = Decimal(0), Decimal("0.5")


class WireMeter(Record, frozen=True):
    melo: str
    direction: Literal["consumption", "production"]
    transformer_loss: Decimal = _ZERO
    line_loss: Decimal = _ZERO
    share: Decimal = ONE


class Term(Record, frozen=True):
    meter: WireMeter | None = None
    constant: Decimal | None = None
    variable: str | None = None
    nested: "Expression | None" = None


class Expression(Record, frozen=True):
    add: tuple[Term, ...] | None = None
    minuend: Term | None = None
    subtrahend: Term | None = None
    mul: tuple[Term, ...] | None = None
    div: tuple[Term, ...] | None = None
    pos: Term | None = None
    operand: Term | None = None


class WireSlice(Record, frozen=True):
    id: int
    has_data: bool
    start: datetime
    end: datetime
    expression: Expression | None = None


class WireFormula(Record, frozen=True):
    malo: str | None = None
    nelo: str | None = None
    slices: tuple[WireSlice, ...] = ()


_FILLER = Expression(operand=Term(constant=_ZERO))  # the API demands a formula even where there are no data


def _check_term(term: Term, context: Context) -> Term:
    if sum(part is not None for part in (term.meter, term.constant, term.variable, term.nested)) != 1:
        raise Fault(
            "formula-step",
            "operand must have exactly one of: meloOperand, const, formulaVar, calculationFormula",
        )
    return term


def _check_expression(expression: Expression, context: Context) -> Expression:
    if (expression.minuend is None) != (expression.subtrahend is None):
        raise Fault("formula-step", "sub must have minuend and subtrahend")
    stated = (
        expression.add,
        expression.minuend,
        expression.mul,
        expression.div,
        expression.pos,
        expression.operand,
    )
    count = sum(part is not None for part in stated)
    if count != 1:
        amount = "exactly one" if count else "one"
        raise Fault(
            "formula-step", f"calculationFormula must have {amount} of: add, sub, mul, div, pos, operand"
        )
    return expression


class _GraphReader:
    def __init__(self, context: Context) -> None:
        self.context, self.builder = context, steps.StepBuilder()
        self.pos_is_positive = context.options.pos_is_positive

    def term(self, term: Term) -> Operand:
        if meter := term.meter:
            losses = (numbers.EXACT.subtract(ONE, loss) for loss in (meter.transformer_loss, meter.line_loss))
            return Metered(meter.melo, meter.direction, *losses, split_factor=meter.share)  # type: ignore[misc]
        if term.nested:
            return self.expression(term.nested)
        return Variable(term.variable) if term.variable else Constant(term.constant or _ZERO)

    def expression(self, expression: Expression) -> Operand:
        add = self.builder.add
        if expression.operand:
            return self.term(expression.operand)
        if expression.pos:
            return add("positive" if self.pos_is_positive else "absolute", self.term(expression.pos))
        if expression.minuend and expression.subtrahend:
            added = () if expression.minuend.constant == 0 else self.summands(expression.minuend)
            return add("sum", *added, subtracted=self.summands(expression.subtrahend))
        if expression.mul:
            return self.identity(expression.mul) or add("product", *map(self.term, expression.mul))
        return add(
            "quotient" if expression.div else "sum", *map(self.term, expression.div or expression.add or ())
        )

    def summands(self, term: Term) -> tuple[Operand, ...]:
        return tuple(map(self.term, term.nested.add if term.nested and term.nested.add else (term,)))

    def identity(self, factors: tuple[Term, ...]) -> Operand | None:
        first = factors[0]
        constants = [factor.constant for factor in factors[1:] if factor.constant is not None]
        if len(constants) != len(factors) - 1:
            return None
        pair = first.nested.add if first.nested and first.nested.add else ()
        is_doubled = len(pair) == 2 and pair[1] == Term(nested=Expression(pos=pair[0]))
        if is_doubled and constants == [_HALF] and not self.pos_is_positive:
            return self.builder.add("positive", self.term(pair[0]))
        return self.with_loss_factors(first, constants)

    def with_loss_factors(self, first: Term, constants: list[Decimal]) -> Metered | None:
        if not first.meter or not 1 <= len(constants) <= 2 or min(constants) < 1 or max(constants) == 1:
            return None
        meter, (transformer, line) = self.term(first), (*constants, ONE)[:2]
        assert isinstance(meter, Metered)
        taken = (transformer > 1 and meter.transformer_factor != 1) or (line > 1 and meter.line_factor != 1)
        if taken or (len(constants) == 1 and transformer >= 2):
            return None
        self.context.report.note(
            "loss-factor", "A MeLo times a constant above 1 was read as a loss factor.", self.context.place()
        )
        if transformer > 1:
            meter = replace(meter, transformer_factor=transformer)
        return replace(meter, line_factor=line) if line > 1 else meter


class _TreeWriter:
    """Terms are immutable, so a shared step is one object here; only serialising copies it."""

    def __init__(self, time_slice: TimeSlice, context: Context) -> None:
        self.pos_is_positive = context.options.pos_is_positive
        self.steps = {step.id: step for step in steps.ordered(time_slice)}
        self.terms: dict[int, Term] = {}
        self.sizes: dict[int, tuple[int, int]] = {}  # operands and levels, by the id() of an expression
        self.kept: list[Expression] = []
        for step in self.steps.values():
            self.terms[step.id] = self.step(step)
        result = self.terms[time_slice.result or 0]
        self.result = result.nested or Expression(operand=result)

    def nested(self, expression: Expression) -> Term:
        singles = (expression.minuend, expression.subtrahend, expression.pos)
        terms = [*(expression.add or expression.mul or expression.div or ()), *filter(None, singles)]
        inner = [self.sizes[id(term.nested)] if term.nested else (1, 0) for term in terms]
        size = self.sizes[id(expression)] = (
            sum(count for count, _ in inner),
            1 + max(depth for _, depth in inner),
        )
        self.kept.append(expression)
        if size[0] > MOST_OPERANDS or size[1] > MOST_LEVELS:
            limits = f"{MOST_OPERANDS} operands or {MOST_LEVELS} levels"
            raise Fault("formula-too-large", f"As a JSON tree this formula would have more than {limits}")
        return Term(nested=expression)

    def term(self, operand: Operand) -> Term:
        if isinstance(operand, StepResult):
            return self.terms[operand.step]
        if not isinstance(operand, Metered):
            return (
                Term(constant=operand.value) if isinstance(operand, Constant) else Term(variable=operand.name)
            )
        factors = (operand.transformer_factor, operand.line_factor)
        transformer, line = (numbers.EXACT.subtract(ONE, min(factor, ONE)) for factor in factors)
        term = Term(WireMeter(operand.melo, operand.direction, transformer, line, operand.split_factor))
        if max(factors) <= 1:
            return term
        constants = [Term(constant=max(factor, ONE)) for factor in factors]
        return self.nested(
            Expression(mul=(term, *constants[: 1 if factors[0] < 2 and factors[1] <= 1 else 2]))
        )

    def total(self, operands: tuple[Operand, ...]) -> Term:
        terms = tuple(map(self.term, operands)) or (Term(constant=_ZERO),)
        return terms[0] if len(terms) == 1 else self.nested(Expression(add=terms))

    def step(self, step: Step) -> Term:
        if step.operation == "sum":
            if not self.pos_is_positive and (inner := self.absolute_of(step)):
                return self.nested(Expression(pos=self.term(inner)))
            if not step.subtracted:
                return self.total(step.operands)
            return self.nested(
                Expression(minuend=self.total(step.operands), subtrahend=self.total(step.subtracted))
            )
        terms = tuple(map(self.term, step.operands))
        if step.operation in ("product", "quotient"):
            return self.nested(
                Expression(mul=terms) if step.operation == "product" else Expression(div=terms)
            )
        pos = self.nested(Expression(pos=terms[0]))
        if (step.operation == "positive") == self.pos_is_positive:
            return pos
        if step.operation == "positive":
            return self.nested(
                Expression(mul=(self.nested(Expression(add=(terms[0], pos))), Term(constant=_HALF)))
            )
        negated = self.nested(Expression(minuend=Term(constant=_ZERO), subtrahend=terms[0]))
        return self.nested(Expression(add=(pos, self.nested(Expression(pos=negated)))))

    def absolute_of(self, step: Step) -> Operand | None:
        """x, if the step is max(0, x) + max(0, -x): how UTILTS holds an absolute value."""
        halves = [self.steps[number] for number in steps.inputs_of(step)]
        if (
            step.subtracted
            or len(step.operands) != 2
            or [half.operation for half in halves] != ["positive"] * 2
        ):
            return None
        inner, other = halves[0].operands[0], halves[1].operands[0]
        negation = self.steps[other.step] if isinstance(other, StepResult) else None
        return inner if negation and (negation.operands, negation.subtracted) == ((), (inner,)) else None


def _read_slice(wire: WireSlice, context: Context) -> TimeSlice:
    time_slice = TimeSlice(
        wire.id, wire.start, None if wire.end.year == OPEN_END.year else wire.end, "no_data"
    )
    if not wire.has_data:
        if wire.expression not in (None, _FILLER):
            message = "The formula of a time slice without data is never computed, and only JSON keeps it."
            context.report.note("ignored", message, context.place())
        return time_slice
    reader = _GraphReader(context)
    result = reader.builder.as_step(reader.expression(wire.expression or Expression()))
    return replace(time_slice, status="formula", steps=tuple(reader.builder.steps), result=result.step)


def _read_formula(wire: WireFormula, context: Context) -> Formula | None:
    faults = context.report.faults
    if wire.malo and wire.nelo:
        context.report.error(
            "location", "FormulaLocation must have either maloId OR neloId, not both", context.place()
        )
    elif not (wire.malo or wire.nelo):
        context.report.error("location", "FormulaLocation must have either maloId or neloId", context.place())
    for location, kind, form in (
        (wire.malo, "malo", "11 digits"),
        (wire.nelo, "nelo", "E, 9 capitals or digits, and a digit"),
    ):
        if location and identifiers.location_kind(location) != kind:
            context.report.error(
                "location", f"Invalid {kind}Id format: {quoted(location)} must be {form}.", context.place()
            )
    if context.report.faults > faults or not wire.slices:
        return None
    slices = tuple(_read_slice(one, context) for one in wire.slices)
    trees = tuple(
        (f"tree {sent.id}", msgspec.json.encode(sent.expression).decode())
        for sent, time_slice in zip(wire.slices, slices, strict=True)
        if not _is_plain(sent, time_slice, context)
    )
    return Formula(wire.malo or wire.nelo or "", slices, form=trees)


def _is_plain(sent: WireSlice, time_slice: TimeSlice, context: Context) -> bool:
    """Whether the tree is the one that we would write. Many trees give the same steps."""
    try:
        return sent.expression == _plain_tree(time_slice, context)
    except ValueError:
        return False


def _plain_tree(time_slice: TimeSlice, context: Context) -> Expression:
    return _TreeWriter(time_slice, context).result if time_slice.status == "formula" else _FILLER


def _tree(time_slice: TimeSlice, form: dict[str, str], context: Context) -> Expression:
    """The tree as it was sent, provided that it still gives these steps."""
    with suppress(KeyError, ValueError, msgspec.DecodeError, RecursionError):
        sent = msgspec.json.decode(form[f"tree {time_slice.id}"], type=Expression)
        wire = WireSlice(time_slice.id, time_slice.status == "formula", time_slice.start, OPEN_END, sent)
        again = _read_slice(wire, Context(context.syntax, Report(), context.options))
        if (again.steps, again.result) == (time_slice.steps, time_slice.result):
            return sent
    return _plain_tree(time_slice, context)


def _write_formula(formula: Formula, context: Context) -> WireFormula:
    for name, value in (
        ("transaction number", formula.id),
        ("direction", formula.direction),
        ("purposes", formula.purposes),
    ):
        if value:
            context.report.note("left-out", f"Left out, as the target has no place for it: {name}.")
    slices = []
    for time_slice in formula.slices:
        has_data = time_slice.status == "formula"
        if not has_data and time_slice.status != "no_data":
            status = time_slice.status.replace("_", " ")
            message = (
                f"JSON cannot say '{status}', so time slice {time_slice.id} is written as 'Keine Daten'."
            )
            context.report.loss("status-not-expressible", message)
        expression = _tree(time_slice, dict(formula.form), context)
        slices.append(
            WireSlice(time_slice.id, has_data, time_slice.start, time_slice.end or OPEN_END, expression)
        )
    kind = identifiers.location_kind(formula.location)
    if kind not in ("malo", "nelo"):
        raise ValueError(f"{quoted(formula.location)} is neither a maloId nor a neloId")
    malo, nelo = (formula.location, None) if kind == "malo" else (None, formula.location)
    return WireFormula(malo, nelo, tuple(slices))


def _melo(text: str) -> str:
    if not re.fullmatch(r"DE[0-9]{11}[A-Z0-9]{20}", text):
        raise Fault(
            "location",
            f"Invalid meloId format: {quoted(text)} must be DE, 11 digits and 20 capitals or digits",
        )
    return str(text)


def _variable(text: str) -> str:
    if not text[0].isalpha():
        raise ValueError(f"formulaVar must start with a letter, and {quoted(text)} does not")
    return str(text)


def _check_meter(meter: WireMeter, context: Context) -> WireMeter:
    names = ("lossFactorTransformer", "lossFactorConduction", "distributionFactorEnergyQuantity")
    for name, share in zip(names, (meter.transformer_loss, meter.line_loss, meter.share), strict=True):
        if not 0 <= share <= 1:
            message = f"{name}.percentvalue must be between 0.0 and 1.0, not {share}: 2 % is 0.02."
            context.report.error("factor", message, context.place())
    return meter


CODECS = {
    "json_formula": Block(
        _read_formula,
        _write_formula,
        WireFormula,
        despite_faults=True,
        about="Turns trees of expressions into the steps of a formula, and back.",
    ),
    "json_expression": Block(_check_expression, about="Checks that an expression has one operation."),
    "json_term": Block(_check_term, about="Checks that an operand is of one kind."),
    "json_meter": Block(_check_meter, about="Checks that the factors of a meter lie between 0 and 1."),
    "melo_id": simple(_melo, _melo, about="A German MeLo id."),
    "variable_name": simple(_variable, _variable, about="A name that starts with a letter."),
}
