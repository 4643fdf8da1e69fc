"""A formula as people write it."""

from collections import Counter
from collections.abc import Callable

from gateway.model import numbers, steps
from gateway.model.formula import Constant, Metered, Step, TimeSlice

STATUSES = {
    "formula": "a formula",
    "no_data": "no data",
    "ask_sender": "a formula that must be asked of the sender",
    "single_meter": "the values of its single meter location",
    "not_needed": "no need of a formula",
}
_LONGEST_INLINE = 160
_Term = tuple[str, int]
_SUM, _PRODUCT, _ATOM = range(3)  # how tightly a text binds


def equations(time_slice: TimeSlice, name_of: Callable[[Metered], str]) -> list[tuple[str, str]]:
    """Pairs of name and expression, the result first. A step that is shared or long gets its own."""
    ordered = steps.ordered(time_slice)
    uses = Counter(number for step in ordered for number in steps.inputs_of(step))
    named = []

    def of_leaf(leaf: steps.Leaf) -> _Term:
        if isinstance(leaf, Constant):
            return numbers.shortest(leaf.value), _SUM if leaf.value < 0 else _ATOM
        if not isinstance(leaf, Metered):
            return leaf.name, _ATOM
        factors = (leaf.transformer_factor, leaf.line_factor, leaf.split_factor)
        parts = [numbers.shortest(factor) for factor in factors if factor != 1]
        return " × ".join([*parts, name_of(leaf)]), _PRODUCT if parts else _ATOM

    def of_step(step: Step, terms: list[_Term]) -> _Term:
        text, binding = _text(step, terms)
        if step is ordered[-1] or (uses[step.id] < 2 and len(text) <= _LONGEST_INLINE):
            return text, binding
        named.append((f"step {step.id}", text))
        return f"step {step.id}", _ATOM

    return [("energy", steps.evaluate(ordered, of_leaf, of_step)[0]), *reversed(named)]


def _text(step: Step, terms: list[_Term]) -> _Term:
    def bound(term: _Term, least: int) -> str:
        return term[0] if term[1] >= least else f"({term[0]})"

    if step.operation in ("absolute", "positive"):
        return f"abs({terms[0][0]})" if step.operation == "absolute" else f"max(0, {terms[0][0]})", _ATOM
    if len(terms) == 1 and not step.subtracted:
        return terms[0]
    if step.operation == "sum":
        count = len(step.operands)
        added = " + ".join(bound(one, _PRODUCT if at else _SUM) for at, one in enumerate(terms[:count]))
        return "".join([added, *(f" − {bound(one, _PRODUCT)}" for one in terms[count:])]).strip(), _SUM
    sign, least = (" × ", _PRODUCT) if step.operation == "product" else (" ÷ ", _ATOM)
    return sign.join([bound(terms[0], _PRODUCT), *(bound(one, least) for one in terms[1:])]), _PRODUCT
