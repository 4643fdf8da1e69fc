"""The CIM Acknowledgement: its verdicts and reason codes."""

import re
from collections.abc import Sequence
from itertools import groupby

from msgspec import Struct, field
from msgspec.structs import replace

from gateway.formats.cim import documents
from gateway.formats.market import CODES, OTHERWISE
from gateway.mapping.codecs import Block, fitted
from gateway.mapping.syntax import Context
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import BaseMessage, Header, Party, Period, Record

_VERDICTS: dict[Verdict, str] = {"rejected": "A02", "partial": "A03", "accepted": "A01"}  # the worst first
_SERIES_REJECTED = "A20"
_SERIES_ACCEPTED = ("A21", "B06")  # with errors in some intervals, and without
_CODES = CODES.by_finding("cim")
_STANDARD_ROLE = re.compile("A[0-5][0-9]")
_UNKNOWN_PARTY = Party("UNKNOWN")  # both ids are mandatory, even in the answer to an unreadable file
_NO_TEXT = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")  # a text may have lines and tabs
_UNPRINTABLE = re.compile("[\x00-\x1f\ufffe\uffff]")


class AcknowledgementSettings(Struct, frozen=True):
    id_length: int = 60
    roles: tuple[str, ...] = ()  # that have a code, beside the standard codes themselves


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
    rejected_series: tuple[Rejected, ...] = ()  # from version 9.0 on
    rejected_records: tuple[Rejected, ...] = ()
    reasons: tuple[WireReason, ...] = ()
    periods: tuple[FaultyPeriod, ...] = ()
    period_reasons: tuple[WireReason, ...] = ()
    form: dict[str, str] = field(default_factory=dict)


def _wire_reason(reason: Reason) -> WireReason:
    code = (
        reason.code.removeprefix("cim:")
        if reason.code.startswith("cim:")
        else _CODES.get(reason.code, _CODES[OTHERWISE])
    )
    foreign = reason.code if reason.code.startswith(("aperak:", "contrl:")) else None
    text = ": ".join(filter(None, (foreign, str(reason.place)[-200:], reason.text)))
    return WireReason(code, _NO_TEXT.sub(" ", text)[:512] or None)


def _plain(reasons: Sequence[Reason]) -> tuple[WireReason, ...]:
    return tuple(_wire_reason(reason) for reason in reasons if not reason.period)


def _periods(reasons: Sequence[Reason]) -> tuple[FaultyPeriod, ...]:
    timed = groupby((reason for reason in reasons if reason.period), lambda reason: reason.period)
    return tuple(FaultyPeriod(period, tuple(map(_wire_reason, group))) for period, group in timed)


def _led_by(code: str, reasons: tuple[WireReason, ...]) -> tuple[WireReason, ...]:
    """Puts the verdict's code in front of the reasons, unless it is among them."""
    if any(reason.code == code for reason in reasons):
        return reasons
    return (WireReason(code), *reasons)


def _party(known: Party | None, roles: Sequence[str]) -> Party:
    if not known or len(known.id) > 16 or _UNPRINTABLE.search(known.id):
        return _UNKNOWN_PARTY
    has_code = known.role in roles or _STANDARD_ROLE.fullmatch(known.role or "")
    return Party(known.id, known.scheme, known.role if has_code else None)


def _echo(original: Header, longest: int) -> Header:
    """Quotes only the valid parts of the original's header, or the acknowledgement would be invalid too."""
    fits = original.id and len(original.id) <= longest and not _UNPRINTABLE.search(original.id)
    revision = original.revision if 1 <= (original.revision or 0) <= 999 else None
    return Header(original.id if fits else None, original.created, revision=revision)


def _rejected(outcome: Outcome, longest: int, is_verdict_stated: bool) -> Rejected:
    reasons = _plain(outcome.reasons)
    if not outcome.accepted and is_verdict_stated:
        reasons = _led_by(_SERIES_REJECTED, reasons)
    elif outcome.accepted and not any(reason.code in _SERIES_ACCEPTED for reason in reasons):
        reasons = _led_by(_SERIES_ACCEPTED[0], reasons)
    name = fitted(_UNPRINTABLE.sub(" ", outcome.id or ""), longest)
    return Rejected(name, outcome.revision, reasons, _periods(outcome.reasons))


def _write(answer: Acknowledgement, context: Context) -> WireAcknowledgement:
    settings = context.settings.of(AcknowledgementSettings)
    form = documents.sent_form(answer, context)
    implied = form.get("verdicts implied", "").split()
    rejected, whole = [], list(answer.reasons)
    for number, outcome in enumerate(answer.outcomes, 1):
        if not outcome.id:
            whole += outcome.reasons
        elif outcome.reasons or not outcome.accepted:
            rejected.append(_rejected(outcome, settings.id_length, str(number) not in implied))
    reasons = _plain(whole)
    if not (reasons and answer.verdict in implied):
        reasons = _led_by(_VERDICTS[answer.verdict], reasons)
    if form:
        header = documents.as_stated(answer.header)
        original = Header(answer.original.id, answer.original.created, revision=answer.original.revision)
    else:
        sender, receiver = (
            _party(one, settings.roles) for one in (answer.header.sender, answer.header.receiver)
        )
        header = replace(answer.header, sender=sender, receiver=receiver)
        original = _echo(answer.original, settings.id_length)
    first, second = map(int, form["rejected"].split()) if "rejected" in form else (len(rejected),) * 2
    groups = tuple(rejected[:first]), tuple(rejected[first:second]), tuple(rejected[second:])
    return WireAcknowledgement(header, original, *groups, reasons, _periods(whole), form=form)


def _reasons(wire: Rejected | WireAcknowledgement, verdict: str) -> tuple[Reason, ...]:
    """Returns the reasons, without the leading code that only states the verdict."""
    plain = wire.reasons[1:] if wire.reasons[:1] == (WireReason(verdict),) else wire.reasons
    timed = {one for period in wire.periods for one in period.reasons}
    plain += tuple(one for one in wire.period_reasons if one not in timed)
    found = [Reason(f"cim:{one.code}", one.text) for one in plain]
    for period in wire.periods:
        found += [Reason(f"cim:{one.code}", one.text, period=period.interval) for one in period.reasons]
    return tuple(found)


def _read(wire: WireAcknowledgement, context: Context) -> Acknowledgement:
    codes = [reason.code for reason in wire.reasons]
    verdict: Verdict = next((name for name, code in _VERDICTS.items() if code in codes), "rejected")
    implied = [] if _VERDICTS[verdict] in codes else [str(verdict)]
    outcomes = []
    for number, one in enumerate(wire.rejected + wire.rejected_series + wire.rejected_records, 1):
        own = {reason.code for reason in one.reasons}
        if _SERIES_REJECTED in own:
            accepted = False
        else:
            accepted = verdict != "rejected" and not own.isdisjoint(_SERIES_ACCEPTED)
            implied.append(str(number))
        outcomes.append(Outcome(one.id, accepted, _reasons(one, _SERIES_REJECTED), revision=one.revision))
    header = documents.with_form(wire.header, context)
    form = header.form
    if wire.rejected_series or wire.rejected_records:
        form["rejected"] = f"{len(wire.rejected)} {len(wire.rejected) + len(wire.rejected_series)}"
    if implied:
        form["verdicts implied"] = " ".join(implied)
    original = replace(wire.original, sender=wire.header.receiver, receiver=wire.header.sender)
    whole = _reasons(wire, _VERDICTS[verdict])
    return Acknowledgement(header, verdict, "application", original, "series", whole, tuple(outcomes))


CODECS = {
    "cim_acknowledgement": Block(
        _read,
        _write,
        WireAcknowledgement,
        settings=AcknowledgementSettings,
        arrange=documents.arrange,
        about="An Acknowledgement: its reason codes give the verdict on the document and on each series.",
    )
}
