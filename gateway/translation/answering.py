"""Builds the acknowledgement of a file, and writes it in the sender's format."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby

from msgspec.structs import replace

from gateway.formats.edifact.codes import CONTRL_CODES
from gateway.mapping.codecs import digest
from gateway.mapping.options import Options
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import Envelope, Header
from gateway.model.findings import Finding, TranslationError, errors
from gateway.model.groups import grouped
from gateway.translation.formats import MEDIA_TYPES, catalog
from gateway.translation.results import PASSED, Answer, Reading, Transaction
from gateway.translation.stencils import render_answers
from gateway.translation.writing import render

PROBLEM = "application/problem+json"


def answer(
    reading: Reading,
    *,
    reference: str,
    created: datetime,
    rejections: Sequence[Finding] = (),
    transaction_id: str | None = None,
    options: Options = Options(),
) -> Answer:
    """`rejections` are a handler's errors; their places name a transaction, or else the whole file."""
    whole = [finding for finding in rejections if finding.place.message is None]
    header = Header(reference, created, reading.header.receiver, reading.header.sender)
    if reading.unreadable or (reading.format == "edifact" and any(one.code in CONTRL_CODES for one in whole)):
        answers = [_syntax_answer(part, header, whole) for part in _by_interchange(reading)]
        return written(answers, reading, reference, transaction_id, options)
    answers = _application_answers(reading, header, rejections)
    due = [one for one in answers if one.original_kind != PASSED or one.verdict != "accepted"]
    verdict = overall([one.verdict for one in answers])
    if not reading.is_gas:
        reply = written(due, reading, reference, transaction_id, options)
        return replace(reply, verdict=verdict)
    # Gas confirms every interchange by CONTRL, and an APERAK follows only for errors.
    originals = {_identity(one.original.envelope): one.original for one in reversed(answers)}
    receipts = [Acknowledgement(header, "accepted", "syntax", one) for one in reversed(originals.values())]
    faults = written(due, reading, digest(f"{reference} APERAK", 14), transaction_id, options)
    reply = written(receipts, reading, reference, transaction_id, options)
    return replace(reply, verdict=verdict, follow_up=faults.body)


def written(
    answers: list[Acknowledgement],
    reading: Reading,
    reference: str,
    transaction_id: str | None,
    options: Options,
) -> Answer:
    """Writes those answers that the rules allow, in the format of the file that they answer."""
    if transaction_id:
        answers = [
            replace(one, original=replace(one.original, id=transaction_id))
            if one.original_kind == "formula"
            else one
            for one in answers
        ]
    verdict = overall([one.verdict for one in answers])
    target = reading.format if reading.format in ("edifact", "cim") else "json"
    due = [one for one in answers if _is_due(one, reading)]
    if reading.is_gas:
        due = [_errors_of(one) for one in due if one.level == "syntax" or one.verdict != "accepted"]
    if not due:
        return Answer(verdict, b"", MEDIA_TYPES[target], target)
    options = replace(options, reference=reference, strict=False, live=False, sender=None, receiver=None)
    if target == "json" and reading.answer_with:
        options = replace(options, dialect=_suiting(reading.answer_with, due[0], options))
    try:
        documents = render_answers(due, target, options)
    except TranslationError:  # too little is known of the sender to address it in its own format
        target, documents = "json", render(due, "json").documents
    is_problem = target == "json" and verdict == "rejected" and answers[0].original_kind != "formula"
    body = (b"" if target == "edifact" else b"\n").join(documents)
    return Answer(verdict, body, PROBLEM if is_problem else MEDIA_TYPES[target], target)


def _suiting(names: Sequence[str], one: Acknowledgement, options: Options) -> str:
    """The first of these mappings whose `when` fits, else the last."""
    mappings = {each.name: each for each in catalog(options.mappings).of_syntax("json")}
    return next((name for name in names if mappings[name].suits(one)), names[-1])


def _is_due(one: Acknowledgement, reading: Reading) -> bool:
    """Whether this answer may be sent.

    Nobody acknowledges an acknowledgement, but an APERAK can get a CONTRL.
    """
    kind = one.original.message_type
    if kind.startswith("CONTRL") or "acknowledgement" in kind.lower():
        return False
    if one.original_kind == "acknowledgement" or kind.startswith("APERAK"):
        return reading.format == "edifact" and one.level == "syntax"
    return True


def _errors_of(one: Acknowledgement) -> Acknowledgement:
    return replace(one, outcomes=tuple(each for each in one.outcomes if not each.accepted))


def reply_header(header: Header, first: Transaction, number: int | None) -> Header:
    """Returns the header of the answer to one message. `number` tells it from the file's other answers."""
    header = replace(header, sender=first.header.receiver, receiver=first.header.sender)
    if first.header.is_test:
        header = replace(header, envelope=Envelope(test=True))
    return replace(header, id=f"{header.id}-{number}") if number else header


def _by_interchange(reading: Reading) -> list[Reading]:
    """A CONTRL answers one interchange. The file is refused as a whole, so each of them gets one."""
    if not reading.interchanges:
        return [reading]
    starts = sorted(reading.interchanges)
    transactions = grouped(reading.transactions, lambda one: _identity(one.header.envelope))
    findings = defaultdict(list)
    owners: dict[int | None, object] = {
        one.message: _identity(one.header.envelope) for one in reading.transactions
    }
    for finding in errors(reading.findings):
        start = starts[max(bisect_right(starts, finding.place.segment or 0) - 1, 0)]
        findings[owners.get(finding.place.message) or _identity(reading.interchanges[start])].append(finding)
    parts = []
    for key, envelope in {_identity(one): one for one in reading.interchanges.values()}.items():
        header = next((one.header for one in transactions[key]), Header(envelope=envelope))
        parts.append(replace(reading, header=header, findings=findings[key], transactions=transactions[key]))
    return parts


def _identity(envelope: Envelope | None) -> object:
    return envelope and (envelope.sender, envelope.reference)


def _reasons(findings: Iterable[Finding]) -> tuple[Reason, ...]:
    return tuple(
        Reason(one.code, one.message + (f" ({one.count} times)" if one.count > 1 else ""), one.place)
        for one in findings
    )


def overall(verdicts: list[Verdict]) -> Verdict:
    return verdicts[0] if len(set(verdicts)) == 1 else "partial" if verdicts else "rejected"


def _syntax_answer(reading: Reading, header: Header, whole: list[Finding]) -> Acknowledgement:
    faults = errors(reading.findings)
    kind = next((one.kind for one in reading.transactions), None)
    kind = "formula" if reading.mapping == "formula-json" else kind
    if reading.format != "edifact":
        return Acknowledgement(
            header, "rejected", "syntax", reading.header, kind, _reasons([*whole, *faults])
        )
    outcomes = []
    for _, group in groupby(reading.transactions, lambda one: one.message):
        members = list(group)
        own = dict.fromkeys(fault for one in members for fault in one.errors if fault.code in CONTRL_CODES)
        if own:
            outcomes.append(Outcome(None, False, _reasons(own), members[0].header))
    outer = whole + [
        fault
        for fault in faults
        if fault.place.message is None
        or (fault.code in CONTRL_CODES and fault.place.tag == "UNB")
        or not (outcomes or reading.interchanges)
    ]
    outer.sort(key=lambda fault: fault.code not in CONTRL_CODES)
    return Acknowledgement(
        header, "rejected", "syntax", reading.header, kind, _reasons(outer), tuple(outcomes)
    )


def _application_answers(
    reading: Reading, header: Header, rejections: Sequence[Finding]
) -> list[Acknowledgement]:
    rejected = grouped(rejections, lambda finding: (finding.place.message, finding.place.item))
    groups = [list(group) for _, group in groupby(reading.transactions, lambda one: one.message)]
    answers = []
    for number, members in enumerate(groups, 1):
        first = members[0]
        shared = [fault for fault in first.errors if fault.place.item is None]
        shared += rejected[None, None] + rejected[first.message, None]
        outcomes = tuple(_outcome(one, bool(shared), rejected) for one in members)
        own = reply_header(header, first, number if len(groups) > 1 else None)
        verdict = overall(["accepted" if outcome.accepted else "rejected" for outcome in outcomes])
        answers.append(
            Acknowledgement(own, verdict, "application", first.header, first.kind, _reasons(shared), outcomes)
        )
    return answers


def _outcome(
    one: Transaction, doomed: bool, rejected: dict[tuple[int | None, int | None], list[Finding]]
) -> Outcome:
    own = [fault for fault in one.errors if fault.place.item is not None]
    own += rejected[one.message, one.item] if one.item is not None else []
    return Outcome(one.id, not (own or doomed), _reasons(own), None, one.location, one.slices)
