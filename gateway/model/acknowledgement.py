"""The technical answer to a message: CONTRL, APERAK, CIM Acknowledgement or a JSON answer."""

from typing import Literal

from gateway.model.base import BaseMessage, Header, Period, Record
from gateway.model.findings import NOWHERE, Place

Verdict = Literal["accepted", "partial", "rejected"]


class Reference(Record, frozen=True):
    """One RFF under an error of an APERAK, with its texts. A text has up to five parts."""

    kind: Literal["message", "document", "transaction", "grid_operator"]
    id: str
    text: tuple[str, ...] = ()
    segment: tuple[str, ...] = ()  # the name of the faulty segment, and the segment itself


class Citation(Record, frozen=True):
    """What a partner's APERAK says beside the code of an error, so that it can be passed on as it came."""

    position: int = 1  # among the errors of the message
    content: tuple[str, ...] = ()  # what was faulty
    references: tuple[Reference, ...] = ()
    document_in_head: bool = False  # one layout names document and transaction before the errors
    transaction_in_head: str | None = None


class Reason(Record, frozen=True):
    """`code` is a finding's code, or a partner's behind its list: "aperak:Z20", "contrl:29", "cim:A41"."""

    code: str
    text: str | None = None
    place: Place = NOWHERE
    period: Period | None = None  # the faulty interval, where the reason is about one

    cited: Citation | None = None  # `text` tells the same in one line


class Outcome(Record, frozen=True):
    """What became of one transaction."""

    id: str | None = None  # IDE number or series id; None for a message that is one transaction
    accepted: bool = True  # with reasons: accepted in spite of them
    reasons: tuple[Reason, ...] = ()
    original: Header | None = None  # its message, where the acknowledgement covers several
    location: str | None = None
    slices: tuple[int, ...] = ()  # of a formula
    revision: int | None = None  # of a series
    values: int | None = None  # how many it is about, where values are accepted one by one


class Acknowledgement(BaseMessage, frozen=True, tag="acknowledgement"):
    verdict: Verdict = "accepted"
    level: Literal["syntax", "application"] = "application"  # a syntax fault rejects the whole file
    original: Header = Header()  # of the message answered, as far as it could be read
    original_kind: str | None = None
    reasons: tuple[Reason, ...] = ()  # about the whole
    outcomes: tuple[Outcome, ...] = ()

    @property
    def all_reasons(self) -> tuple[Reason, ...]:
        return (*self.reasons, *(reason for outcome in self.outcomes for reason in outcome.reasons))
