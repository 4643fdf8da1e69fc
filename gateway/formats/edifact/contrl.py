"""CONTRL: an acknowledgement of syntax, level by level."""

from itertools import groupby

from msgspec.structs import replace

from gateway.formats.edifact import codes
from gateway.formats.edifact.quoting import quotable, quotable_party
from gateway.formats.edifact.writer import party_qualifier
from gateway.formats.market import CODES
from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason
from gateway.model.base import BaseMessage, Envelope, Header, Party, Record
from gateway.model.findings import Place

_MOST_SEGMENTS = 999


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
    action: str | None = None  # where it is another code than the usual one for `accepted`
    error: Syntactic = Syntactic()
    messages: tuple[MessageError, ...] = ()


def _is_partners(reason: Reason) -> bool:
    """What a partner's CONTRL said is written as it came."""
    return reason.code.startswith("contrl:")


def _contrl_code(reason: Reason, level: str) -> str:
    if _is_partners(reason):
        return reason.code.removeprefix("contrl:")
    code = codes.CONTRL_CODES.get(reason.code, "")
    if code in codes.listed("CONTRL", level):
        return code
    return "15" if level == "UCS" else "12"


def _service_error(reason: Reason, level: str, tags: tuple[str, ...]) -> Syntactic:
    place, code = reason.place, _contrl_code(reason, level)
    if _is_partners(reason):
        return Syntactic(code, place.tag, place.element, place.component)
    if place.tag not in tags:
        return Syntactic(code, tags[0], {"7": 4, "23": 3, "26": 6}.get(code))
    if reason.code == "unknown-document":
        return Syntactic(code, place.tag, 3)  # the message identifier
    if code in ("28", "29"):
        return Syntactic(code, place.tag)
    return Syntactic(code, place.tag, place.element, place.component)


def _position(reason: Reason) -> int:
    """ISO 9735 reports a missing segment at the last one before the gap; findings name the one after it."""
    return (reason.place.position or 0) - (reason.code == "missing-segment")


def _is_framing(reason: Reason) -> bool:
    in_frame = reason.place.tag in ("UNH", "UNT") and reason.code != "missing-segment"
    return in_frame or not reason.place.position


def _message_error(outcome: Outcome) -> MessageError:
    envelope = (outcome.original and outcome.original.envelope) or Envelope()
    parts = zip((envelope.message_type or "").split(":"), (6, 3, 3, 2, 6), strict=False)
    identifier = "\x1f".join(quotable(part, length) for part, length in parts)
    result = MessageError(quotable(envelope.message_reference or "0", 14), identifier)
    framing = list(filter(_is_framing, outcome.reasons))
    inner = [reason for reason in outcome.reasons if not _is_framing(reason)]
    if framing:
        result = replace(result, error=_service_error(framing[0], "UCM", ("UNH", "UNT")))
        inner = list(filter(_is_partners, inner))  # for us, a fault on one level ends the check below it
    if not all(map(_is_partners, inner)):
        inner.sort(key=_position)
    segments = [_segment_error(position, list(group)) for position, group in groupby(inner, _position)]
    return replace(result, segments=tuple(segments[:_MOST_SEGMENTS]))


def _segment_error(position: int, reasons: list[Reason]) -> SegmentError:
    whole = [one for one in reasons if not one.place.element or one.code == "repeated"]
    code = _contrl_code(whole[0], "UCS") if whole else None
    elements: dict[object, Syntactic] = {}
    for one in reasons:
        error = Syntactic(_contrl_code(one, "UCD"), None, one.place.element, one.place.component)
        if _is_partners(one) and error.element:
            elements[error] = error
        elif not whole:
            elements.setdefault((error.element, error.component), error)
    return SegmentError(position, code, tuple(elements.values()))


def _write_contrl(answer: Acknowledgement, context: Context) -> Contrl:
    original = answer.original
    envelope = original.envelope or Envelope()
    sender, receiver = envelope.sender or original.sender, envelope.receiver or original.receiver
    reference = original.reference
    if not (sender and receiver and reference):
        raise ValueError("a CONTRL must quote sender, receiver and reference, and the original has none")
    stated = answer.header.attributes
    header = Header(
        created=answer.header.created,
        sender=quotable_party(receiver),
        receiver=quotable_party(sender),
        envelope=Envelope(test=True) if envelope.test else None,
    )
    outcomes = [one for one in answer.outcomes if one.reasons or _is_named_without_a_reason(one, answer)]
    if answer.reasons and not _is_partners(answer.reasons[0]):
        outcomes = []
    return Contrl(
        header,
        accepted=answer.verdict == "accepted",
        reference=quotable(reference, 14),
        sender=quotable(sender.id, 35),
        sender_qualifier=stated.get("senderQualifier") or party_qualifier(sender),
        receiver=quotable(receiver.id, 35),
        receiver_qualifier=stated.get("receiverQualifier") or party_qualifier(receiver),
        action=stated.get("action") if answer.verdict == "accepted" else None,
        error=_service_error(answer.reasons[0], "UCI", ("UNB", "UNA", "UNZ"))
        if answer.reasons
        else Syntactic(),
        messages=tuple(map(_message_error, outcomes)),
    )


def _is_named_without_a_reason(outcome: Outcome, answer: Acknowledgement) -> bool:
    """A partner may reject a message and not say why."""
    return not outcome.accepted and answer.header.message_type.startswith("CONTRL")


def _contrl_reason(error: Syntactic, position: int | None = None) -> Reason:
    where = f"segment {position}" if position else error.tag or ""
    place = Place(where, tag=error.tag, position=position, element=error.element, component=error.component)
    return Reason(f"contrl:{error.code}", CODES.contrl_texts.get(error.code or ""), place)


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
    sender = (
        Party(wire.sender, CODES.envelope.schemes.get(wire.sender_qualifier or "")) if wire.sender else None
    )
    receiver = (
        Party(wire.receiver, CODES.envelope.schemes.get(wire.receiver_qualifier or ""))
        if wire.receiver
        else None
    )
    qualifiers = {"senderQualifier": wire.sender_qualifier, "receiverQualifier": wire.receiver_qualifier}
    stated = {name: code for name, code in qualifiers.items() if code and code not in CODES.envelope.schemes}
    return Acknowledgement(
        Header(attributes=stated | ({"action": wire.action} if wire.action else {})),
        verdict="accepted" if wire.accepted else "rejected",
        level="syntax",
        original=Header(sender=sender, receiver=receiver, envelope=Envelope(wire.reference)),
        reasons=(_contrl_reason(wire.error),) if wire.error.code else (),
        outcomes=tuple(outcomes),
    )


CODECS = {
    "contrl": Block(
        _read_contrl, _write_contrl, Contrl, about="The errors of a CONTRL, on the level where each belongs."
    )
}
