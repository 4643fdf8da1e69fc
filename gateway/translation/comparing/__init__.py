"""Compares messages by what they mean, whatever their format and however they are split."""

from collections.abc import Sequence

from gateway.model.findings import Report
from gateway.translation.comparing import content, formulas, values
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, Source

__all__ = ["ABSENT", "Comparison", "Difference", "Source", "compare"]


def compare(a: Sequence[Source], b: Sequence[Source], *, strict: bool = False) -> Comparison:
    """With `strict`, what would be a warning in the result's report is an error."""
    result = Comparison(report=Report(strict=strict))
    values.compare(a, b, result)
    formulas.compare(a, b, result)
    content.compare(a, b, result)
    for role in ("sender", "receiver"):
        ours, theirs = _parties(a, role), _parties(b, role)
        if ours and theirs and not (ours <= theirs or theirs <= ours):
            one, other = min(ours - theirs), min(theirs - ours)
            result.report.warning("parties", f"A names the {role} {one!r}, and B {other!r}.")
    return result


def _parties(side: Sequence[Source], role: str) -> set[str]:
    parties = (getattr(message.header, role) for source in side for message in source.messages)
    return {party.id for party in parties if party}
