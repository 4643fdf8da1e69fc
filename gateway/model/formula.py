"""Calculation formulas: a graph of steps per time slice."""

from datetime import datetime
from decimal import Decimal
from typing import Literal

from gateway.model.base import BaseMessage, Record

ONE = Decimal(1)


class Metered(Record, frozen=True, tag="metered"):
    """The values of a meter location, times three multipliers."""

    melo: str
    direction: Literal["consumption", "production"]
    transformer_factor: Decimal = ONE
    line_factor: Decimal = ONE
    split_factor: Decimal = ONE


class Constant(Record, frozen=True, tag="constant"):
    value: Decimal


class Variable(Record, frozen=True, tag="variable"):
    name: str


class StepResult(Record, frozen=True, tag="step"):
    step: int


Operand = Metered | Constant | Variable | StepResult


class Step(Record, frozen=True):
    """One operation of a formula.

    `quotient` divides from left to right, `absolute` is |x|, and `positive` is max(0, x).
    """

    id: int
    operation: Literal["sum", "product", "quotient", "absolute", "positive"]
    operands: tuple[Operand, ...] = ()
    subtracted: tuple[Operand, ...] = ()  # only in a sum


class TimeSlice(Record, frozen=True):
    id: int
    start: datetime
    end: datetime | None = None
    status: Literal["formula", "no_data", "ask_sender", "single_meter", "not_needed"] = "formula"
    steps: tuple[Step, ...] = ()
    result: int | None = None  # the step that gives the location's energy


class Formula(Record, frozen=True):
    location: str
    slices: tuple[TimeSlice, ...]
    id: str | None = None  # of the transaction
    direction: Literal["consumption", "production"] | None = None  # of the location; until UTILTS 1.1c
    purposes: tuple[str, ...] = ()  # the uses of the values; only until UTILTS 1.1c
    # How the source ordered and spelled its operands, where we would do otherwise. It changes no result.
    form: tuple[tuple[str, str], ...] = ()


class FormulaMessage(BaseMessage, frozen=True, tag="formula"):
    ITEMS = "formulas"

    formulas: tuple[Formula, ...] = ()


class Decision(Record, frozen=True):
    """A result of a decision tree, for one time slice."""

    code: str
    tree: str = "E_0218"
    slice: int | None = None
    text: str | None = None
    form: tuple[int, ...] = ()  # the lengths of the parts that the text came in, if they were not full

    @property
    def accepts(self) -> bool:
        return self.code in ("A09", "A11", "A12")


class FormulaVerdict(Record, frozen=True):
    id: str | None = None  # of this transaction
    answers: str | None = None  # the formula's transaction
    decisions: tuple[Decision, ...] = ()
    accepted: bool = True


class FormulaAnswer(BaseMessage, frozen=True, tag="formula_answer"):
    ITEMS = "verdicts"

    verdicts: tuple[FormulaVerdict, ...] = ()
