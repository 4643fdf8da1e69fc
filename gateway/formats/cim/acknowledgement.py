"""The CIM Acknowledgement: which finding becomes which reason code."""

import re

from msgspec.structs import replace

from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import BaseMessage, Header, Party, Record

_VERDICTS: dict[Verdict, str] = {"rejected": "A02", "partial": "A03", "accepted": "A01"}  # the worst first
_CODES = {
    "interval": "A04", "outside-period": "A04", "overlap": "A04", "resolution": "A41", "position": "A49",
    "decimal-mark": "A42", "no-quantity": "A42", "duplicate": "A51", "wrong-receiver": "A53",
    "sender-not-allowed": "A78", "unknown-location": "A64", "missing": "A69",
    "direction-conflict": "A62", "cut-off": "B01", "not-well-formed": "A94", "doctype": "A94",
    "unknown-document": "A94", "unsupported-message": "A94", "cannot-forward": "A94", "too-large": "A94",
    "too-deep": "A94", "encoding": "A94", "unreadable": "A94", "unsupported": "A94", "negative": "A46",
    "marked-missing": "B05", "series-incomplete": "B01", "no-time": "A04", "time-format": "A04",
}  # fmt: skip
_UNKNOWN_PARTY = Party("UNKNOWN")  # both ids are mandatory, even in the answer to an unreadable file
_UNPRINTABLE = re.compile("[\x00-\x1f\ufffe\uffff]")


class WireReason(Record, frozen=True):
    code: str
    text: str | None = None


class Rejected(Record, frozen=True):
    id: str | None = None
    reasons: tuple[WireReason, ...] = ()
    period_reasons: tuple[WireReason, ...] = ()


class WireAcknowledgement(BaseMessage, frozen=True):
    original: Header = Header()
    rejected: tuple[Rejected, ...] = ()
    reasons: tuple[WireReason, ...] = ()
    period_reasons: tuple[WireReason, ...] = ()


def _wire_reason(reason: Reason) -> WireReason:
    code = (
        reason.code.removeprefix("cim:") if reason.code.startswith("cim:") else _CODES.get(reason.code, "999")
    )
    foreign = reason.code if reason.code.startswith(("aperak:", "contrl:")) else None
    text = ": ".join(filter(None, (foreign, str(reason.place)[-200:], reason.text)))
    return WireReason(code, _UNPRINTABLE.sub(" ", text)[:512] or None)


def _write(answer: Acknowledgement, context: Context) -> WireAcknowledgement:
    """Echoes only what is itself valid, or the acknowledgement would be invalid too."""
    longest, original = int(context.settings.get("id_length", 60)), answer.original

    def party(known: Party | None) -> Party:
        if not known or len(known.id) > 16 or _UNPRINTABLE.search(known.id):
            return _UNKNOWN_PARTY
        return Party(known.id, known.scheme, known.role if known.role in context.settings["roles"] else None)

    echoed = Header(
        original.id
        if original.id and len(original.id) <= longest and not _UNPRINTABLE.search(original.id)
        else None,
        original.created,
        revision=original.revision if 1 <= (original.revision or 0) <= 999 else None,
    )
    failed = [outcome for outcome in answer.outcomes if not outcome.accepted]
    rejected = tuple(
        Rejected(
            fitted(_UNPRINTABLE.sub(" ", outcome.id), longest),
            (WireReason("A20"), *map(_wire_reason, outcome.reasons)),
        )
        for outcome in failed
        if outcome.id
    )
    unnamed = [reason for outcome in failed if not outcome.id for reason in outcome.reasons]
    reasons = (WireReason(_VERDICTS[answer.verdict]), *map(_wire_reason, (*answer.reasons, *unnamed)))
    header = replace(
        answer.header, sender=party(answer.header.sender), receiver=party(answer.header.receiver)
    )
    return WireAcknowledgement(header, echoed, rejected, reasons)


def _read(wire: WireAcknowledgement, context: Context) -> Acknowledgement:
    def reasons(found: tuple[WireReason, ...], *plain: str) -> tuple[Reason, ...]:
        return tuple(
            Reason(f"cim:{one.code}", one.text) for one in found if one.text or one.code not in plain
        )

    codes = [reason.code for reason in wire.reasons]
    verdict: Verdict = next((name for name, code in _VERDICTS.items() if code in codes), "rejected")
    outcomes = tuple(
        Outcome(one.id, False, reasons(one.reasons + one.period_reasons, "A20")) for one in wire.rejected
    )
    original = replace(wire.original, sender=wire.header.receiver, receiver=wire.header.sender)
    whole = reasons(wire.reasons + wire.period_reasons, *_VERDICTS.values())
    return Acknowledgement(wire.header, verdict, "application", original, "series", whole, outcomes)


CODECS = {"cim_acknowledgement": Block(_read, _write, WireAcknowledgement)}
