"""Decision tree E_0218. A step that needs master data passes where the gateway has none."""

from collections.abc import Sequence

from gateway.model import steps, units
from gateway.model.formula import Decision, Formula, FormulaVerdict, Metered, TimeSlice
from gateway.model.locations import Flow, MeterLocation

_FLOWS = {"consumption": "consumption", "generation": "production"}


def verdict(
    formula: Formula, meters: Sequence[MeterLocation], direction: Flow | None, *, has_slices: bool
) -> FormulaVerdict:
    """Without `has_slices` it follows the tree for UTILTS up to 1.1c, which decides once."""
    decisions = [Decision(_code(each, meters), slice=each.id) for each in formula.slices]
    if has_slices:
        accepted = all(decision.accepts for decision in decisions)
        return FormulaVerdict(answers=formula.id, decisions=tuple(decisions), accepted=accepted)
    contradicts = direction and formula.direction and direction != formula.direction
    first = Decision("A01") if contradicts else decisions[0]
    code = "A08" if first.code == "A12" else first.code
    return FormulaVerdict(answers=formula.id, decisions=(Decision(code),), accepted=first.accepts)


def _code(time_slice: TimeSlice, meters: Sequence[MeterLocation]) -> str:
    if time_slice.status == "ask_sender":
        return "A09"
    if time_slice.status == "single_meter":
        return "A10" if len(meters) > 1 else "A11"
    if time_slice.status == "no_data" or not meters:
        return "A12"
    leaves = steps.leaves(time_slice) if time_slice.status == "formula" else []
    operands = [leaf for leaf in leaves if isinstance(leaf, Metered)]
    used, known = {operand.melo for operand in operands}, {meter.id: _flows(meter) for meter in meters}
    if len(used) != len(known):
        return "A04" if len(used) > len(known) else "A05"
    if used != set(known):
        return "A06"
    if any(known[each.melo] and each.direction not in known[each.melo] for each in operands):
        return "A07"
    return "A12"


def _flows(meter: MeterLocation) -> set[str | None]:
    flows = (
        _FLOWS.get(units.obis_meaning(each.obis).direction or "", each.direction) for each in meter.registers
    )
    return set(filter(None, flows))
