"""What reading and writing return."""

import msgspec

from gateway.model.base import Header
from gateway.model.findings import Finding
from gateway.model.messages import Message


class Transaction(msgspec.Struct, frozen=True):
    """What is accepted or rejected as a whole: a UTILTS IDE, an MSCONS message, a JSON or CIM series."""

    header: Header
    kind: str | None
    message: int  # index in the file, as in `Place.message`
    item: int | None = None  # as in `Place.item`; None where the message is one transaction
    id: str | None = None
    location: str | None = None
    slices: tuple[int, ...] = ()  # of a formula
    errors: tuple[Finding, ...] = ()


class Reading(msgspec.Struct, frozen=True):
    format: str | None  # edifact, cim, json, bo4e, csv or canonical; None if it was none of them
    messages: list[Message] = []  # without the transactions that have errors
    findings: list[Finding] = []
    mapping: str | None = None  # that read the first message
    header: Header = Header()  # of the first message, as far as even a broken file gives it
    transactions: list[Transaction] = []
    unreadable: bool = False  # a syntax fault: the whole file is refused


class Translation(msgspec.Struct, frozen=True):
    documents: list[bytes]
    findings: list[Finding]
