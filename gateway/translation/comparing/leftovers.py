"""Compares the input that the model does not hold, as it stands in the files."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from gateway.model.findings import quoted
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, OwnerTest, Source

_Texts = Counter[tuple[str, ...]]  # those of one message stay in their order


def compare_within_a_format(
    a: Sequence[Source], b: Sequence[Source], in_one_format: OwnerTest, result: Comparison
) -> None:
    ours, theirs = _by_place(a), _by_place(b)
    for owner, name in sorted(ours.keys() | theirs.keys()):
        one, other = ours[owner, name], theirs[owner, name]
        if one != other and in_one_format(owner):
            texts = _shown(one - other), _shown(other - one)
            result.differences.append(Difference(name, owner, *texts, beside_values=True, unread=True))


def report_losses(side: str, own: Sequence[Source], in_one_format: OwnerTest, result: Comparison) -> None:
    """Reports one side's unread input as not compared, because the other format has nothing like it."""
    for name in sorted({name for owner, name in _by_place(own) if not in_one_format(owner)}):
        result.only_stated_by(side, f"content at {name}, which no rule reads")
        result.losses.append(name)


def _by_place(side: Sequence[Source]) -> dict[tuple[str, str], _Texts]:
    found: dict[tuple[str, str], _Texts] = defaultdict(Counter)
    for source in side:
        by_message = defaultdict(list)
        for owner, leftover in source.leftovers:
            by_message[leftover.message, owner, leftover.name].append(leftover.text)
        for (_, owner, name), texts in by_message.items():
            found[owner, name][tuple(texts)] += 1
    return found


def _shown(texts: _Texts) -> str:
    return quoted("; ".join(text for some in texts.elements() for text in some), 200) if texts else ABSENT
