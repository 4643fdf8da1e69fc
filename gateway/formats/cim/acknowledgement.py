"""The CIM Acknowledgement: which finding becomes which reason code."""

import re
from collections.abc import Sequence
from itertools import groupby

from msgspec.structs import replace

from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import BaseMessage, Header, Party, Period, Record

_VERDICTS: dict[Verdict, str] = {"rejected": "A02", "partial": "A03", "accepted": "A01"}  # the worst first
_SERIES_REJECTED = "A20"
_SERIES_ACCEPTED = ("A21", "B06")  # with errors in some intervals, and without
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


class FaultyPeriod(Record, frozen=True):
    interval: Period | None = None
    reasons: tuple[WireReason, ...] = ()


class Rejected(Record, frozen=True):
    id: str | None = None
    revision: int | None = None
    reasons: tuple[WireReason, ...] = ()
    periods: tuple[FaultyPeriod, ...] = ()
    period_reasons: tuple[WireReason, ...] = ()  # for a mapping that reads them without their interval


class WireAcknowledgement(BaseMessage, frozen=True):
    original: Header = Header()
    rejected: tuple[Rejected, ...] = ()
    reasons: tuple[WireReason, ...] = ()
    periods: tuple[FaultyPeriod, ...] = ()
    period_reasons: tuple[WireReason, ...] = ()


def _wire_reason(reason: Reason) -> WireReason:
    code = (
        reason.code.removeprefix("cim:") if reason.code.startswith("cim:") else _CODES.get(reason.code, "999")
    )
    foreign = reason.code if reason.code.startswith(("aperak:", "contrl:")) else None
    text = ": ".join(filter(None, (foreign, str(reason.place)[-200:], reason.text)))
    return WireReason(code, _UNPRINTABLE.sub(" ", text)[:512] or None)


def _plain(reasons: Sequence[Reason]) -> tuple[WireReason, ...]:
    return tuple(_wire_reason(reason) for reason in reasons if not reason.period)


def _periods(reasons: Sequence[Reason]) -> tuple[FaultyPeriod, ...]:
    timed = groupby((reason for reason in reasons if reason.period), lambda reason: reason.period)
    return tuple(FaultyPeriod(period, tuple(map(_wire_reason, group))) for period, group in timed)


def _led_by(code: str, reasons: tuple[WireReason, ...]) -> tuple[WireReason, ...]:
    """The code of a verdict stands first, and once."""
    if any(reason.code == code for reason in reasons):
        return reasons
    return (WireReason(code), *reasons)


def _party(known: Party | None, roles: Sequence[str] | None) -> Party:
    if not known or len(known.id) > 16 or _UNPRINTABLE.search(known.id):
        return _UNKNOWN_PARTY
    return Party(known.id, known.scheme, known.role if roles is None or known.role in roles else None)


def _echo(original: Header, longest: int) -> Header:
    """Only what is itself valid, or the acknowledgement would be invalid too."""
    fits = original.id and len(original.id) <= longest and not _UNPRINTABLE.search(original.id)
    revision = original.revision if 1 <= (original.revision or 0) <= 999 else None
    return Header(original.id if fits else None, original.created, revision=revision)


def _write(answer: Acknowledgement, context: Context) -> WireAcknowledgement:
    longest = int(context.settings.get("id_length", 60))
    rejected, whole = [], list(answer.reasons)
    for outcome in answer.outcomes:
        if outcome.accepted and not outcome.reasons:
            continue
        if not outcome.id:
            whole += outcome.reasons
            continue
        reasons = _plain(outcome.reasons)
        if not outcome.accepted:
            reasons = _led_by(_SERIES_REJECTED, reasons)
        elif not any(reason.code in _SERIES_ACCEPTED for reason in reasons):
            reasons = _led_by(_SERIES_ACCEPTED[0], reasons)
        name = fitted(_UNPRINTABLE.sub(" ", outcome.id), longest)
        rejected.append(Rejected(name, outcome.revision, reasons, _periods(outcome.reasons)))
    roles = context.settings["roles"]
    sender, receiver = _party(answer.header.sender, roles), _party(answer.header.receiver, roles)
    return WireAcknowledgement(
        replace(answer.header, sender=sender, receiver=receiver),
        _echo(answer.original, longest),
        tuple(rejected),
        _led_by(_VERDICTS[answer.verdict], _plain(whole)),
        _periods(whole),
    )


def _reasons(wire: Rejected | WireAcknowledgement, verdict: str) -> tuple[Reason, ...]:
    """The bare code of the verdict is no reason for it."""
    plain = wire.reasons[1:] if wire.reasons[:1] == (WireReason(verdict),) else wire.reasons
    found = [Reason(f"cim:{one.code}", one.text) for one in plain + wire.period_reasons]
    for period in wire.periods:
        found += [Reason(f"cim:{one.code}", one.text, period=period.interval) for one in period.reasons]
    return tuple(found)


def _read(wire: WireAcknowledgement, context: Context) -> Acknowledgement:
    codes = [reason.code for reason in wire.reasons]
    verdict: Verdict = next((name for name, code in _VERDICTS.items() if code in codes), "rejected")
    outcomes = []
    for one in wire.rejected:
        own = {reason.code for reason in one.reasons}
        accepted = (
            verdict != "rejected" and _SERIES_REJECTED not in own and not own.isdisjoint(_SERIES_ACCEPTED)
        )
        outcomes.append(Outcome(one.id, accepted, _reasons(one, _SERIES_REJECTED), revision=one.revision))
    original = replace(wire.original, sender=wire.header.receiver, receiver=wire.header.sender)
    whole = _reasons(wire, _VERDICTS[verdict])
    return Acknowledgement(wire.header, verdict, "application", original, "series", whole, tuple(outcomes))


CODECS = {"cim_acknowledgement": Block(_read, _write, WireAcknowledgement)}
