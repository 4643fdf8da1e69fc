"""A shortcut for positive APERAKs.

In a burst only their ids differ, so one serves as a template for the next.
"""

import re
from collections.abc import Sequence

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
_stencils: dict[tuple[bytes, Options], bytes | None] = {}


def render_answers(answers: Sequence[Acknowledgement], to: str, options: Options) -> list[bytes]:
    """Gives the same documents as `render`, but from a template where it can."""
    ids = _ids(answers[0], options) if to == "edifact" and len(answers) == 1 else None
    if ids is None:
        return render(answers, to, options).documents
    holes = [_hole(index, text) for index, text in enumerate(ids)]
    blank, blank_options = _with_ids(answers[0], options, holes)
    key = (msgspec.json.encode(blank), blank_options)
    if stencil := _stencils.get(key):
        return [_filled(stencil, holes, ids)]
    documents = render(answers, to, options).documents
    if key not in _stencils:
        if len(_stencils) >= _KEPT:
            _stencils.clear()
        _stencils[key] = None
    elif stencil is None:
        stencil = _written(blank, blank_options)
        # A user's mapping may do more with an id than copy it. The template is kept only if it gives the same
        # bytes.
        _stencils[key] = stencil if [_filled(stencil, holes, ids)] == documents else b""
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
    return ids if options.reference and all(each is None or _PLAIN.fullmatch(each) for each in ids) else None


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


def _hole(index: int, text: str | None) -> str | None:
    """Returns a placeholder as long as the longest id that it stands for, so that any limit on the length
    shows.
    """
    return None if text is None else f"~{index}".ljust(_SHORT if len(text) <= _SHORT else _LONG, "~")


def _written(blank: Acknowledgement, options: Options) -> bytes:
    try:
        return b"".join(render([blank], "edifact", options).documents)
    except TranslationError:
        return b""


def _filled(stencil: bytes, holes: list[str | None], ids: list[str | None]) -> bytes:
    for hole, text in zip(holes, ids, strict=True):
        if hole and text:
            stencil = stencil.replace(hole.encode(), text.encode())
    return stencil
