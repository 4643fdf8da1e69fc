"""A shortcut for positive APERAKs.

In a burst only their ids differ, so one serves as a template for the next.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import msgspec
from msgspec.structs import replace

from gateway.mapping.options import Options
from gateway.model.acknowledgement import Acknowledgement
from gateway.model.findings import TranslationError
from gateway.translation.writing import render

_KEPT = 256
_SHORT, _LONG = 14, 35  # the lengths of an interchange's reference and of a document's number
_PLAIN = re.compile(rf"[A-Za-z0-9_./-]{{1,{_LONG}}}")  # what is written as it is, without a release character

# For each answer without its ids: None if it was seen once, and empty if it has no stencil.
_stencils: dict[tuple[bytes, Options], str | None] = {}


def render_answers(answers: Sequence[Acknowledgement], to: str, options: Options) -> list[bytes]:
    """Gives the same documents as `render`, but from a template where it can."""
    ids = _ids(answers[0], options) if to == "edifact" and len(answers) == 1 else None
    if ids is None:
        return render(answers, to, options).documents
    holes = _holes(*[len(text or "") for text in ids])
    blank, blank_options = _with_ids(answers[0], options, holes)
    key = (msgspec.json.encode(blank), blank_options)
    if stencil := _stencils.get(key):
        return [_filled(stencil, ids)]
    documents = render(answers, to, options).documents
    if key not in _stencils:
        if len(_stencils) >= _KEPT:
            _stencils.clear()
        _stencils[key] = None
    elif stencil is None:
        stencil = _written(blank, blank_options, holes)
        # A user's mapping may do more with an id than copy it. The template is kept only if it gives the same
        # bytes.
        _stencils[key] = stencil if [_filled(stencil, ids)] == documents else ""
    return documents


def _ids(answer: Acknowledgement, options: Options) -> list[str | None] | None:
    """Returns the ids that differ between answers, or None unless this accepts one transaction with plain
    ids.
    """
    if answer.verdict != "accepted" or len(answer.outcomes) != 1 or answer.original.envelope is None:
        return None
    original, outcome = answer.original, answer.outcomes[0]
    ids = [options.reference, answer.header.id, answer.original.envelope.reference, original.id]
    ids += [outcome.id, outcome.location]
    for each in ids:
        if each is not None and not _PLAIN.fullmatch(each):
            return None
    return ids if options.reference else None


def _with_ids(
    answer: Acknowledgement, options: Options, ids: list[str | None]
) -> tuple[Acknowledgement, Options]:
    own_reference, own_id, reference, document, transaction, location = ids
    assert answer.original.envelope
    envelope = replace(answer.original.envelope, reference=reference)
    changed = replace(
        answer,
        header=replace(answer.header, id=own_id),
        original=replace(answer.original, id=document, envelope=envelope),
        outcomes=(replace(answer.outcomes[0], id=transaction, location=location),),
    )
    return changed, replace(options, reference=own_reference)


@lru_cache(maxsize=_KEPT)
def _holes(*lengths: int) -> list[str | None]:
    """Each is as long as the longest id that it stands for, so that any limit on the length shows."""
    return [
        f"~{index}".ljust(_SHORT if length <= _SHORT else _LONG, "~") if length else None
        for index, length in enumerate(lengths)
    ]


def _written(blank: Acknowledgement, options: Options, holes: list[str | None]) -> str:
    """As a format string for the ids."""
    try:
        text = b"".join(render([blank], "edifact", options).documents).decode("latin-1")
    except TranslationError:
        return ""
    text = text.replace("{", "{{").replace("}", "}}")
    for index, hole in enumerate(holes):
        if hole:
            text = text.replace(hole, f"{{{index}}}")
    return text


def _filled(stencil: str, ids: list[str | None]) -> bytes:
    return stencil.format(*ids).encode("latin-1")
