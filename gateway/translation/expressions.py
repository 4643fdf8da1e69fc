"""A formula as people write it."""

from collections import Counter
from collections.abc import Callable

from gateway.model import numbers, steps
from gateway.model.formula import Constant, Metered, Operand, Step, StepResult, TimeSlice

STATUSES = {
    "formula": "a formula",
    "no_data": "no data",
    "ask_sender": "a formula that must be asked of the sender",
    "single_meter": "the values of its single meter location",
    "not_needed": "no need of a formula",
}
_LONGEST_INLINE = 160
_SUM, _PRODUCT, _ATOM = range(3)  # how tightly a text binds


def equations(time_slice: TimeSlice, name_of: Callable[[Metered], str]) -> list[tuple[str, str]]:
    """Pairs of name and expression, the result first. A step that is shared or long gets its own."""
    ordered = steps.ordered(time_slice)
    uses = Counter(number for step in ordered for number in steps.inputs_of(step))
    texts: dict[int, tuple[str, int]] = {}
    named = []

    def term(operand: Operand) -> tuple[str, int]:
        if isinstance(operand, StepResult):
            return texts[operand.step]
        if isinstance(operand, Constant):
            return numbers.shortest(operand.value), _SUM if operand.value < 0 else _ATOM
        if not isinstance(operand, Metered):
            return operand.name, _ATOM
        factors = (operand.transformer_factor, operand.line_factor, operand.split_factor)
        parts = [numbers.shortest(factor) for factor in factors if factor != 1]
        return " × ".join([*parts, name_of(operand)]), _PRODUCT if parts else _ATOM

    for step in ordered:
        text, _ = texts[step.id] = _text(step, term)
        if step is not ordered[-1] and (uses[step.id] > 1 or len(text) > _LONGEST_INLINE):
            named.append((f"step {step.id}", text))
            texts[step.id] = f"step {step.id}", _ATOM
    return [("energy", texts[ordered[-1].id][0]), *reversed(named)]


def _text(step: Step, term: Callable[[Operand], tuple[str, int]]) -> tuple[str, int]:
    def bound(operand: Operand, least: int) -> str:
        text, binding = term(operand)
        return text if binding >= least else f"({text})"

    if step.operation in ("absolute", "positive"):
        inner = term(step.operands[0])[0]
        return f"abs({inner})" if step.operation == "absolute" else f"max(0, {inner})", _ATOM
    if len(step.operands) == 1 and not step.subtracted:
        return term(step.operands[0])
    if step.operation == "sum":
        added = " + ".join(bound(one, _PRODUCT if at else _SUM) for at, one in enumerate(step.operands))
        return "".join([added, *(f" − {bound(one, _PRODUCT)}" for one in step.subtracted)]).strip(), _SUM
    sign, least = (" × ", _PRODUCT) if step.operation == "product" else (" ÷ ", _ATOM)
    first, *others = step.operands
    return sign.join([bound(first, _PRODUCT), *(bound(one, least) for one in others)]), _PRODUCT
