"""Compares messages by what they mean, whatever their format and however they are split."""

from collections.abc import Sequence

from gateway.mapping.options import Options
from gateway.translation.comparing import content, formulas, leftovers, statements, values
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, Source

__all__ = ["ABSENT", "Comparison", "Difference", "Source", "compare"]


def compare(
    a: Sequence[Source], b: Sequence[Source], options: Options = Options(), *, b_is_result: bool = False
) -> Comparison:
    """With `strict`, a warning is an error. If B was translated from A, what B adds is no loss."""
    result = Comparison(report=options.report())
    values.compare(a, b, result)
    formulas.compare(a, b, result)
    content.compare(a, b, result)
    if _formats(a) == _formats(b):
        statements.compare_within_a_format(a, b, result)
        leftovers.compare_within_a_format(a, b, result)
    else:
        for side, own, other in [("A", a, b)] if b_is_result else [("A", a, b), ("B", b, a)]:
            statements.report_losses(side, own, other, options, result)
            leftovers.report_losses(side, own, result)
    _compare_parties(a, b, result)
    return result


def _formats(side: Sequence[Source]) -> set[str]:
    return {source.format for source in side}


def _compare_parties(a: Sequence[Source], b: Sequence[Source], result: Comparison) -> None:
    for role in ("sender", "receiver"):
        ours, theirs = _parties(a, role), _parties(b, role)
        if ours and theirs and not (ours <= theirs or theirs <= ours):
            one, other = min(ours - theirs), min(theirs - ours)
            result.report.warning("parties", f"A names the {role} {one!r}, and B {other!r}.")


def _parties(side: Sequence[Source], role: str) -> set[str]:
    parties = (getattr(message.header, role) for source in side for message in source.messages)
    return {party.id for party in parties if party}
