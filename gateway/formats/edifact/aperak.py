"""APERAK: our own verdicts as its errors, and a partner's errors as they were sent."""

from datetime import datetime

from msgspec.structs import replace

from gateway.formats.edifact import codes, grammar
from gateway.formats.edifact.quoting import quotable, quotable_party
from gateway.formats.market import OTHERWISE
from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.mapping.tree import JOIN
from gateway.model.acknowledgement import Acknowledgement, Citation, Outcome, Reason, Reference
from gateway.model.base import BaseMessage, Contact, Envelope, Header, Record

_MOST_ERRORS = 99
# Per kind of reference, the fields of `ApplicationError` that hold its id, its text and its segment.
_REFERENCES = {
    "message": ("message_reference", "message_text", "message_segment_name"),
    "document": ("document", "text", "segment_name"),
    "transaction": ("transaction", "transaction_text", "transaction_segment_name"),
}


class ApplicationError(Record, frozen=True):
    """One SG4. The parts of a text are joined as in any path with several leaves."""

    code: str
    content: str | None = None
    content_detail: str | None = None
    message_reference: str | None = None
    message_text: str | None = None
    message_segment_name: str | None = None
    document: str | None = None
    text: str | None = None
    segment_name: str | None = None
    transaction: str | None = None
    transaction_text: str | None = None  # where there is a transaction, text and name stand under it
    transaction_segment_name: str | None = None
    grid_operator: str | None = None


class Aperak(BaseMessage, frozen=True):
    accepted: bool = True
    reference: str | None = None
    reference_time: datetime | None = None
    document: str | None = None
    transaction: str | None = None
    errors: tuple[ApplicationError, ...] = ()


def _read(wire: Aperak, context: Context) -> Acknowledgement:
    by_transaction: dict[str | None, list[Reason]] = {} if wire.errors else {wire.transaction: []}
    for position, error in enumerate(wire.errors, 1):
        cited = Citation(position, _content(error), _references(error), bool(wire.document), wire.transaction)
        reason = Reason(f"aperak:{error.code}", _in_one_line(cited), cited=cited)
        by_transaction.setdefault(error.transaction or wire.transaction, []).append(reason)
    first = wire.errors[0] if wire.errors else ApplicationError("")
    original = Header(
        wire.document or first.document,
        sender=wire.header.receiver,
        receiver=wire.header.sender,
        envelope=Envelope(wire.reference, wire.reference_time, message_reference=first.message_reference),
    )
    header = replace(wire.header, contact=None) if wire.header.contact == Contact() else wire.header
    outcomes = (Outcome(name, wire.accepted, tuple(reasons)) for name, reasons in by_transaction.items())
    verdict = "accepted" if wire.accepted else "rejected"
    return Acknowledgement(header, verdict, original=original, outcomes=tuple(outcomes))  # type: ignore[arg-type]


def _parts(text: str | None) -> tuple[str, ...]:
    return tuple(text.split(JOIN)) if text else ()


def _content(error: ApplicationError) -> tuple[str, ...]:
    return (
        (error.content or "", *_parts(error.content_detail))
        if error.content_detail
        else _parts(error.content)
    )


def _references(error: ApplicationError) -> tuple[Reference, ...]:
    references = []
    for kind, names in _REFERENCES.items():
        identifier, text, segment = (getattr(error, name) for name in names)
        if identifier or text or segment:
            references.append(Reference(kind, identifier or "", _parts(text), _parts(segment)))  # type: ignore[arg-type]
    if error.grid_operator:
        references.append(Reference("grid_operator", error.grid_operator))
    return tuple(references)


def _in_one_line(cited: Citation) -> str | None:
    texts = [part for reference in cited.references for part in reference.text]
    texts += cited.content
    texts += [f"grid operator {one.id}" for one in cited.references if one.kind == "grid_operator"]
    return "; ".join(filter(None, texts)) or None


def _write(answer: Acknowledgement, context: Context) -> list[Aperak]:
    reasons = [*answer.reasons, *(reason for outcome in answer.outcomes for reason in outcome.reasons)]
    if reasons and all(reason.cited for reason in reasons):
        return [_as_sent(answer, reasons)]
    outcomes = _one_for_each_message(answer)
    header = replace(
        answer.header,
        sender=answer.header.sender and quotable_party(answer.header.sender),
        receiver=answer.header.receiver and quotable_party(answer.header.receiver),
    )
    if len(outcomes) == 1:
        return [_verdict(header, outcomes[0], answer, context)]
    return [
        _verdict(replace(header, id=fitted(f"{header.id}-{number}", 35)), outcome, answer, context)
        for number, outcome in enumerate(outcomes, 1)
    ]


def _as_sent(answer: Acknowledgement, reasons: list[Reason]) -> Aperak:
    """Rebuilds a partner's APERAK as it was sent. Only the ids of the answered message may have changed."""
    citations = [(reason.cited, reason.code) for reason in reasons if reason.cited]
    citations.sort(key=lambda pair: pair[0].position)
    first, original = citations[0][0], answer.original
    envelope = original.envelope or Envelope()
    names = {
        "message": envelope.message_reference,
        "document": None if first.document_in_head else original.id,
    }
    renamed = {(str(one.kind), one.id): names.get(one.kind) for one in first.references if one.id}
    return Aperak(
        answer.header,
        answer.verdict == "accepted",
        envelope.reference,
        envelope.created,
        original.id if first.document_in_head else None,
        first.transaction_in_head,
        tuple(_cited_error(code, cited, renamed) for cited, code in citations),
    )


def _cited_error(code: str, cited: Citation, renamed: dict[tuple[str, str], str | None]) -> ApplicationError:
    fields = {"content": JOIN.join(cited.content[:1]), "content_detail": JOIN.join(cited.content[1:])}
    for one in cited.references:
        if one.kind == "grid_operator":
            fields["grid_operator"] = one.id
        else:
            texts = (renamed.get((one.kind, one.id)) or one.id, JOIN.join(one.text), JOIN.join(one.segment))
            fields.update(zip(_REFERENCES[one.kind], texts, strict=True))
    return ApplicationError(code.removeprefix("aperak:"), **fields)


def _one_for_each_message(answer: Acknowledgement) -> list[Outcome]:
    """Each UTILTS transaction gets a message; a message of series stands or falls as a whole."""
    if answer.outcomes and answer.original_kind != "series":
        return list(answer.outcomes)
    reasons = tuple(reason for outcome in answer.outcomes for reason in outcome.reasons)
    location = next((outcome.location for outcome in answer.outcomes if not outcome.accepted), None)
    return [Outcome(None, answer.verdict == "accepted", reasons, None, location)]


def _verdict(header: Header, outcome: Outcome, answer: Acknowledgement, context: Context) -> Aperak:
    original = answer.original
    envelope = original.envelope or Envelope()
    document = quotable(original.id or envelope.reference or "0", 70)
    transaction = quotable(outcome.id, 70) if outcome.id else None
    sent_at = envelope.created or original.created or header.created
    aperak = Aperak(header, outcome.accepted, quotable(original.reference or "0", 70), sent_at)
    if outcome.accepted:
        return replace(aperak, document=document, transaction=transaction)
    message = quotable(envelope.message_reference or "1", 70)
    base = ApplicationError("", message_reference=message, document=document, transaction=transaction)
    return replace(aperak, errors=_errors(outcome, answer, base, context))


def _errors(
    outcome: Outcome, answer: Acknowledgement, base: ApplicationError, context: Context
) -> tuple[ApplicationError, ...]:
    reasons = (answer.reasons + outcome.reasons)[:_MOST_ERRORS]
    if not reasons:
        reasons = (Reason("rejected"),)
    return tuple(_error(reason, base, outcome.location, context) for reason in reasons)


def _error(
    reason: Reason, base: ApplicationError, location: str | None, context: Context
) -> ApplicationError:
    if reason.code.startswith("aperak:"):
        code, cause = reason.code.removeprefix("aperak:"), reason.text
    else:
        code = codes.APERAK_CODES.get(reason.code, codes.APERAK_CODES[OTHERWISE])
        cause = reason.text or reason.code
    text = quotable(": ".join(filter(None, (str(reason.place), cause))), 512) or None
    name = None
    if code in codes.listed("APERAK", "placed"):
        layout = grammar.of_context(context).layouts.get(reason.place.tag or "")
        name = layout.title if layout else "Nachricht"
    if location and code in codes.listed("APERAK", "located"):
        base = replace(base, content=quotable(location, 512))
    if base.transaction:
        return replace(base, code=code, transaction_text=text, transaction_segment_name=name)
    return replace(base, code=code, text=text, segment_name=name)


CODECS = {"aperak": Block(_read, _write, Aperak, about="The errors of an APERAK, with all that they cite.")}
