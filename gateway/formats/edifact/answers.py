"""CONTRL and APERAK: an acknowledgement in their levels and groups."""

from datetime import datetime
from itertools import groupby

from msgspec.structs import replace

from gateway.formats.edifact import codes, grammar
from gateway.formats.edifact.reader import SCHEMES
from gateway.formats.edifact.writer import party_qualifier
from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason
from gateway.model.base import BaseMessage, Envelope, Header, Party, Record
from gateway.model.findings import Place

_MOST_ERRORS = 99


class Syntactic(Record, frozen=True):
    """What UCI, UCM, UCS and UCD each say of an error."""

    code: str | None = None
    tag: str | None = None
    element: int | None = None
    component: int | None = None


class SegmentError(Record, frozen=True):
    position: int
    code: str | None = None
    elements: tuple[Syntactic, ...] = ()


class MessageError(Record, frozen=True):
    reference: str | None = None
    type: str | None = None
    error: Syntactic = Syntactic()
    segments: tuple[SegmentError, ...] = ()


class Contrl(BaseMessage, frozen=True):
    accepted: bool = False
    reference: str | None = None
    sender: str | None = None
    sender_qualifier: str | None = None
    receiver: str | None = None
    receiver_qualifier: str | None = None
    error: Syntactic = Syntactic()
    messages: tuple[MessageError, ...] = ()


def _contrl_code(reason: Reason, level: str) -> str:
    code = codes.CONTRL_CODES.get(reason.code) or reason.code.removeprefix("contrl:")
    return code if code in codes.LEVEL_CODES[level] else "15" if level == "UCS" else "12"


def _service_error(reason: Reason, level: str, tags: tuple[str, ...]) -> Syntactic:
    place, code = reason.place, _contrl_code(reason, level)
    if place.tag not in tags:
        return Syntactic(code, tags[0], {"7": 4, "23": 3, "26": 6}.get(code))
    if reason.code == "unknown-document":
        return Syntactic(code, place.tag, 3)  # the message identifier
    whole = code in ("28", "29")
    return Syntactic(code, place.tag, None if whole else place.element, None if whole else place.component)


def _position(reason: Reason) -> int:
    """ISO 9735 reports a missing segment at the last one before the gap; findings name the one after it."""
    return (reason.place.position or 0) - (reason.code == "missing-segment")


def _is_framing(reason: Reason) -> bool:
    in_frame = reason.place.tag in ("UNH", "UNT") and reason.code != "missing-segment"
    return in_frame or not reason.place.position


def _message_error(outcome: Outcome) -> MessageError:
    envelope = (outcome.original and outcome.original.envelope) or Envelope()
    parts = zip((envelope.message_type or "").split(":"), (6, 3, 3, 2, 6), strict=False)
    identifier = "\x1f".join(_quotable(part, length) for part, length in parts)
    result = MessageError(_quotable(envelope.message_reference or "0", 14), identifier)
    framing = list(filter(_is_framing, outcome.reasons))
    if framing:  # a fault on one level ends the check below it
        return replace(result, error=_service_error(framing[0], "UCM", ("UNH", "UNT")))
    segments = []
    for position, group in groupby(sorted(outcome.reasons, key=_position), _position):
        reasons = list(group)
        whole = next((r for r in reasons if not r.place.element or r.code == "repeated"), None)
        by_element = {(r.place.element, r.place.component): _contrl_code(r, "UCD") for r in reversed(reasons)}
        elements = tuple(Syntactic(code, None, *where) for where, code in reversed(by_element.items()))
        segments.append(
            SegmentError(position, _contrl_code(whole, "UCS"))
            if whole
            else SegmentError(position, None, elements)
        )
    return replace(result, segments=tuple(segments[:999]))


def _write_contrl(answer: Acknowledgement, context: Context) -> Contrl:
    original = answer.original
    envelope = original.envelope or Envelope()
    sender, receiver = envelope.sender or original.sender, envelope.receiver or original.receiver
    reference = envelope.reference or original.id
    if not (sender and receiver and reference):
        raise ValueError("a CONTRL must quote sender, receiver and reference, and the original has none")
    contrl = Contrl(
        Header(
            created=answer.header.created,
            sender=_quotable_party(receiver),
            receiver=_quotable_party(sender),
            envelope=Envelope(test=True) if envelope.test else None,
        ),
        answer.verdict == "accepted",
        _quotable(reference, 14),
        _quotable(sender.id, 35),
        party_qualifier(sender),
        _quotable(receiver.id, 35),
        party_qualifier(receiver),
    )
    if answer.reasons:  # a fault on one level ends the check below it
        return replace(contrl, error=_service_error(answer.reasons[0], "UCI", ("UNB", "UNA", "UNZ")))
    return replace(
        contrl, messages=tuple(_message_error(outcome) for outcome in answer.outcomes if outcome.reasons)
    )


def _contrl_reason(error: Syntactic, position: int | None = None) -> Reason:
    where = f"segment {position}" if position else error.tag or ""
    place = Place(where, tag=error.tag, position=position, element=error.element, component=error.component)
    return Reason(f"contrl:{error.code}", codes.CONTRL_TEXTS.get(error.code or ""), place)


def _read_contrl(wire: Contrl, context: Context) -> Acknowledgement:
    outcomes = []
    for message in wire.messages:
        reasons = [_contrl_reason(message.error)] if message.error.code else []
        for segment in message.segments:
            errors = (Syntactic(segment.code), *segment.elements)
            reasons += [_contrl_reason(error, segment.position) for error in errors if error.code]
        quoted = Envelope(
            message_reference=message.reference, message_type=(message.type or "").replace("\x1f", ":")
        )
        outcomes.append(Outcome(None, False, tuple(reasons), Header(envelope=quoted)))
    sender = Party(wire.sender, SCHEMES.get(wire.sender_qualifier or "")) if wire.sender else None
    receiver = Party(wire.receiver, SCHEMES.get(wire.receiver_qualifier or "")) if wire.receiver else None
    return Acknowledgement(
        verdict="accepted" if wire.accepted else "rejected",
        level="syntax",
        original=Header(sender=sender, receiver=receiver, envelope=Envelope(wire.reference)),
        reasons=(_contrl_reason(wire.error),) if wire.error.code else (),
        outcomes=tuple(outcomes),
    )


class ApplicationError(Record, frozen=True):
    code: str
    content: str | None = None
    content_detail: str | None = None
    message_reference: str | None = None
    document: str | None = None
    transaction: str | None = None
    grid_operator: str | None = None
    text: str | None = None
    segment_name: str | None = None
    transaction_text: str | None = None  # where there is a transaction, text and name stand under it
    transaction_segment_name: str | None = None


class Aperak(BaseMessage, frozen=True):
    accepted: bool = True
    reference: str | None = None
    reference_time: datetime | None = None
    document: str | None = None
    transaction: str | None = None
    errors: tuple[ApplicationError, ...] = ()


def _quotable(text: str, length: int) -> str:
    """An answer must get out even if what it quotes is too long, or not in ISO 8859-1."""
    printable = "".join(character if character >= " " else " " for character in text[:length])
    return printable.encode("latin-1", "replace").decode("latin-1")


def _quotable_party(party: Party) -> Party:
    return Party(_quotable(party.id, 35), party.scheme)


def _application_error(reason: Reason, base: ApplicationError, location: str | None) -> ApplicationError:
    foreign = reason.code.startswith("aperak:")
    code = (
        reason.code.removeprefix("aperak:")
        if foreign
        else codes.APERAK_CODES.get(reason.code, codes.APERAK_OTHERWISE)
    )
    where = str(reason.place)
    text = (
        _quotable(": ".join(filter(None, (where, reason.text or (None if foreign else reason.code)))), 512)
        or None
    )
    layout = grammar.layouts().get(reason.place.tag or "")
    name = (layout.title if layout else "Nachricht") if code in codes.NEEDS_SEGMENT_NAME else None
    if location and code in codes.NAMES_LOCATION:
        base = replace(base, content=_quotable(location, 512))
    if base.transaction:
        return replace(base, code=code, transaction_text=text, transaction_segment_name=name)
    return replace(base, code=code, text=text, segment_name=name)


def _write_aperak(answer: Acknowledgement, context: Context) -> list[Aperak]:
    """One message per UTILTS transaction; a message of series stands or falls as a whole."""
    original = answer.original
    envelope = original.envelope or Envelope()
    outcomes = list(answer.outcomes)
    if answer.original_kind == "series" or not outcomes:
        reasons = tuple(reason for outcome in outcomes for reason in outcome.reasons)
        location = next((outcome.location for outcome in outcomes if not outcome.accepted), None)
        outcomes = [Outcome(None, answer.verdict == "accepted", reasons, None, location)]
    document = _quotable(original.id or envelope.reference or "0", 70)
    sender, receiver = (
        party and _quotable_party(party) for party in (answer.header.sender, answer.header.receiver)
    )
    messages = []
    for number, outcome in enumerate(outcomes, 1):
        identifier = answer.header.id if len(outcomes) == 1 else fitted(f"{answer.header.id}-{number}", 35)
        header = replace(answer.header, id=identifier, sender=sender, receiver=receiver)
        transaction = outcome.id and _quotable(outcome.id, 70)
        reference, moment = (
            _quotable(envelope.reference or document, 70),
            envelope.created or original.created,
        )
        aperak = Aperak(header, outcome.accepted, reference, moment or header.created)
        if outcome.accepted:
            messages.append(replace(aperak, document=document, transaction=transaction))
            continue
        base = ApplicationError(
            "", None, None, _quotable(envelope.message_reference or "1", 70), document, transaction
        )
        reasons = (answer.reasons + outcome.reasons)[:_MOST_ERRORS] or (Reason("rejected"),)
        messages.append(
            replace(
                aperak, errors=tuple(_application_error(reason, base, outcome.location) for reason in reasons)
            )
        )
    return messages


def _read_aperak(wire: Aperak, context: Context) -> Acknowledgement:
    first = wire.errors[0] if wire.errors else ApplicationError("")
    by_transaction: dict[str | None, list[Reason]] = {} if wire.errors else {wire.transaction: []}
    for error in wire.errors:
        operator = error.grid_operator and f"grid operator {error.grid_operator}"
        texts = (error.text, error.transaction_text, error.content, error.content_detail, operator)
        reason = Reason(f"aperak:{error.code}", "; ".join(filter(None, texts)) or None)
        by_transaction.setdefault(error.transaction or wire.transaction, []).append(reason)
    envelope = Envelope(wire.reference, wire.reference_time, message_reference=first.message_reference)
    parties = {"sender": wire.header.receiver, "receiver": wire.header.sender}
    return Acknowledgement(
        wire.header,
        "accepted" if wire.accepted else "rejected",
        original=replace(Header(wire.document or first.document, envelope=envelope), **parties),
        outcomes=tuple(
            Outcome(name, wire.accepted, tuple(reasons)) for name, reasons in by_transaction.items()
        ),
    )


CODECS = {
    "contrl": Block(_read_contrl, _write_contrl, Contrl),
    "aperak": Block(_read_aperak, _write_aperak, Aperak),
}
