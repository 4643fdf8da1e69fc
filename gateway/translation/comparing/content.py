"""Compares the kinds of message that hold neither values nor formulas, field by field."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from msgspec.structs import replace

from gateway.model.acknowledgement import Acknowledgement
from gateway.model.base import Header
from gateway.model.findings import quoted
from gateway.model.formula import FormulaMessage
from gateway.model.messages import Message
from gateway.model.series import SeriesMessage
from gateway.translation.comparing.base import ABSENT, Comparison, Difference, Source, in_file, leaves

_Content = tuple[tuple[str, str], ...]  # every field that has a value, by its path


def compare(a: Sequence[Source], b: Sequence[Source], result: Comparison) -> None:
    ours, theirs = _by_kind(a), _by_kind(b)
    result.others = sum(map(len, ours.values()))
    for kind in ours | theirs:
        first, second = ours.get(kind, []), theirs.get(kind, [])
        for one, other in zip_longest(_without(first, second), _without(second, first)):
            if one and other:
                result.differences += _fields(kind, one, other)
            else:
                sides = (
                    in_file("one", entry[1]) if entry else "nothing to match it" for entry in (one, other)
                )
                result.differences.append(Difference("message", kind, next(sides), next(sides)))


def _without(
    own: list[tuple[_Content, str]], others: list[tuple[_Content, str]]
) -> Iterator[tuple[_Content, str]]:
    available = Counter(content for content, _ in others)
    for content, file in own:
        available[content] -= 1
        if available[content] < 0:
            yield content, file


def _fields(kind: str, one: tuple[_Content, str], other: tuple[_Content, str]) -> Iterator[Difference]:
    ours, theirs = dict(one[0]), dict(other[0])
    for path in ours | theirs:
        if ours.get(path) != theirs.get(path):
            a, b = (quoted(side[path], 200) if path in side else ABSENT for side in (ours, theirs))
            yield Difference(path, kind, in_file(a, one[1]), in_file(b, other[1]))


def _by_kind(side: Sequence[Source]) -> dict[str, list[tuple[_Content, str]]]:
    found: dict[str, list[tuple[_Content, str]]] = defaultdict(list)
    for source in side:
        for message in source.messages:
            if not isinstance(message, SeriesMessage | FormulaMessage):
                found[message.kind] += [(tuple(leaves(part, "")), source.name) for part in _parts(message)]
    return found


def _parts(message: Message) -> list[Any]:
    """Splits a message into its transactions, without the header, which only says how it travelled."""
    if isinstance(message, Acknowledgement):
        return [_gist(message)]
    bare = replace(message, header=Header())
    if (name := message.ITEMS) and (items := getattr(message, name)):
        return [replace(bare, **{name: (item,)}) for item in items]
    return [bare]


def _gist(answer: Acknowledgement) -> dict[str, Any]:
    """Reduces an acknowledgement to what all formats can say. Only some of them list what they accept."""
    original, envelope = answer.original, answer.original.envelope
    rejected = [outcome for outcome in answer.outcomes if not outcome.accepted]
    reasons = answer.all_reasons
    return {
        "verdict": answer.verdict,
        "answers": original.id or (envelope and envelope.reference),
        "rejected": sorted(outcome.id for outcome in rejected if outcome.id),
        "reasons": [
            {"code": reason.code, "text": reason.text, "place": str(reason.place)} for reason in reasons
        ],
    }
