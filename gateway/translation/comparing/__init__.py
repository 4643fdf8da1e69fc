"""Compares messages by what they mean, whatever their format and however they are split."""

from collections.abc import Sequence

from gateway.mapping.options import Options
from gateway.translation.comparing import content, formulas, leftovers, statements, values
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, OwnerTest, Source

__all__ = ["ABSENT", "Comparison", "Difference", "Source", "compare"]


def compare(
    a: Sequence[Source], b: Sequence[Source], options: Options = Options(), *, b_is_result: bool = False
) -> Comparison:
    """With `strict`, a warning is an error. If B was translated from A, what B adds is no loss."""
    result = Comparison(report=options.report())
    values.compare(a, b, result)
    formulas.compare(a, b, result)
    content.compare(a, b, result)
    in_one_format = _same_format_test(a, b)
    statements.compare_within_a_format(a, b, in_one_format, result)
    leftovers.compare_within_a_format(a, b, in_one_format, result)
    for side, own, other in [("A", a, b)] if b_is_result else [("A", a, b), ("B", b, a)]:
        statements.report_losses(side, own, other, in_one_format, options, result)
        leftovers.report_losses(side, own, in_one_format, result)
    _compare_parties(a, b, result)
    return result


def _same_format_test(a: Sequence[Source], b: Sequence[Source]) -> OwnerTest:
    """Folders may mix formats, so each location is judged by the files that it is in."""
    every_a, every_b = ({source.format for source in side} for side in (a, b))
    if len(every_a) == len(every_b) == 1:
        return lambda _: every_a == every_b
    ours, theirs = statements.formats_by_owner(a), statements.formats_by_owner(b)
    return lambda owner: ours.get(owner, every_a) == theirs.get(owner, every_b)


def _compare_parties(a: Sequence[Source], b: Sequence[Source], result: Comparison) -> None:
    for role in ("sender", "receiver"):
        ours, theirs = _parties(a, role), _parties(b, role)
        if ours and theirs and not (ours <= theirs or theirs <= ours):
            one, other = min(ours - theirs), min(theirs - ours)
            result.report.warning("parties", f"A names the {role} {one!r}, and B {other!r}.")


def _parties(side: Sequence[Source], role: str) -> set[str]:
    parties = (getattr(message.header, role) for source in side for message in source.messages)
    return {party.id for party in parties if party}
