"""Writes a receiver's verdicts as an acknowledgement of the sender's own file."""

from collections.abc import Mapping
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from gateway.mapping.options import Options
from gateway.model import time
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason, Verdict
from gateway.model.base import Header
from gateway.translation.answering import overall, reply_header, written
from gateway.translation.results import Answer, Reading, Transaction

_IN_PART = "The receiver has accepted this only in part."


class Judgement(NamedTuple):
    """The receiver's verdict on one transaction. `partial` means that it was accepted, but with errors."""

    verdict: Verdict
    reasons: tuple[Reason, ...] = ()
    general: tuple[Reason, ...] = ()  # about its whole document

    def joined(self, other: "Judgement") -> "Judgement":
        """Joins the verdicts on a transaction that travelled in several parts. The worst one counts."""
        verdict = max(self.verdict, other.verdict, key=("accepted", "partial", "rejected").index)
        reasons, general = self.reasons + other.reasons, self.general + other.general
        return Judgement(verdict, tuple(dict.fromkeys(reasons)), tuple(dict.fromkeys(general)))


def relay(
    reading: Reading,
    judgements: Mapping[tuple[int, int | None], Judgement],
    *,
    reference: str,
    created: datetime,
    transaction_id: str | None,
    options: Options,
) -> Answer:
    """Writes the acknowledgement.

    `judgements` are by message and item, and other transactions are not mentioned.
    """
    judged = [
        (one, judgements[key])
        for one in reading.transactions
        if (key := (one.message, one.item)) in judgements
    ]
    groups = [list(group) for _, group in groupby(judged, lambda pair: pair[0].message)]
    answers = []
    for number, members in enumerate(groups, 1):
        header = reply_header(Header(reference, created), members[0][0], number if len(groups) > 1 else None)
        answers.append(_acknowledgement(header, members, reading.format))
    return written(answers, reading, reference, transaction_id, options)


def _acknowledgement(
    header: Header, members: list[tuple[Transaction, Judgement]], format: str | None
) -> Acknowledgement:
    first, verdict = members[0][0], overall([judgement.verdict for _, judgement in members])
    whole: dict[Reason, None] = {}
    outcomes = []
    for one, judgement in members:
        reasons = tuple(_spelled_out(each, format) for each in judgement.reasons)
        if judgement.verdict == "partial" and format == "edifact":  # an APERAK has only yes and no
            reasons = tuple(replace(each, text=f"{_IN_PART} {each.text or ''}".strip()) for each in reasons)
            reasons = reasons or (Reason("rejected", _IN_PART),)
        whole |= dict.fromkeys(_spelled_out(each, format) for each in judgement.general)
        if one.item is None:
            whole, reasons = whole | dict.fromkeys(reasons), ()
        accepted = judgement.verdict == "accepted" or (judgement.verdict == "partial" and format != "edifact")
        outcomes.append(Outcome(one.id, accepted, reasons, None, one.location, one.slices))
    return Acknowledgement(
        header, verdict, "application", first.header, first.kind, tuple(whole), tuple(outcomes)
    )


def _spelled_out(reason: Reason, format: str | None) -> Reason:
    """Moves into the reason's text what the format has no element for."""
    words = [reason.text]
    if format == "edifact" and reason.code.startswith(("cim:", "contrl:", "partner:")):
        words.insert(0, reason.code)
    if format != "cim" and reason.period:
        words.append(f"from {time.iso(reason.period.start)} to {time.iso(reason.period.end)}")
    return replace(reason, text=" ".join(filter(None, words)) or None)
