"""What reading and writing return."""

from itertools import groupby

import msgspec
from msgspec.structs import replace

from gateway.model.acknowledgement import Verdict
from gateway.model.base import Envelope, Header
from gateway.model.findings import Finding, Leftover, Place
from gateway.model.messages import Message

PASSED = "passed-through"  # the kind of a message that no mapping reads


class Summary(msgspec.Struct, frozen=True):
    """What can be told of a message without a mapping."""

    document_type: str  # such as UTILMD, or the root of an XML document
    digest: str  # of its content, whatever its encoding and line breaks
    use_cases: tuple[str, ...] = ()
    locations: tuple[str, ...] = ()
    answers: str | None = None  # of an acknowledgement: the reference that it quotes


class Transaction(msgspec.Struct, frozen=True):
    """What is accepted or rejected as a whole: a UTILTS IDE, an MSCONS message, a JSON or CIM series."""

    header: Header
    kind: str | None
    message: int  # index in the file, as in `Place.message`
    item: int | None = None  # as in `Place.item`; None where the message is one transaction
    content: Message | None = None  # the message, narrowed to this transaction; None if it has errors
    id: str | None = None
    location: str | None = None
    slices: tuple[int, ...] = ()  # of a formula
    errors: tuple[Finding, ...] = ()
    summary: Summary | None = None  # in place of `content`, if it is passed through

    @property
    def place(self) -> Place:
        return Place(message=self.message, item=self.item)


class Reading(msgspec.Struct, frozen=True):
    format: str | None  # edifact, cim, json, bo4e, csv or canonical; None if it was none of them
    findings: list[Finding] = []
    mapping: str | None = None  # that read the first message
    header: Header = Header()  # of the first message, as far as even a broken file gives it
    transactions: list[Transaction] = []
    unreadable: bool = False  # a syntax fault: the whole file is refused
    interchanges: dict[int, Envelope] = {}  # by the segment number of UNB, where a file has several
    leftovers: list[Leftover] = []
    guides: tuple[str, ...] = ()  # the rules that were applied, such as "mscons-2.5, use case 13025"
    is_gas: bool = False  # gas is answered by other rules than electricity
    # The JSON mappings that its route answers with. Without any, the date decides.
    answer_with: tuple[str, ...] = ()

    @property
    def sound(self) -> list[Transaction]:
        """The transactions without errors."""
        if self.unreadable:
            return []
        return [
            one for one in self.transactions if one.content is not None or (one.summary and not one.errors)
        ]

    @property
    def messages(self) -> list[Message]:
        """The messages of the file, without the transactions that have errors."""
        messages = []
        for _, group in groupby(self.transactions, lambda transaction: transaction.message):
            parts = [transaction.content for transaction in group if transaction.content is not None]
            if len(parts) > 1 and (name := parts[0].ITEMS):
                items = tuple(item for part in parts for item in getattr(part, name))
                parts = [replace(parts[0], **{name: items})]
            messages += parts
        return messages


class Translation(msgspec.Struct, frozen=True):
    documents: list[bytes]
    findings: list[Finding]


class Answer(msgspec.Struct, frozen=True):
    """The acknowledgement of one file, in its sender's format."""

    verdict: Verdict
    body: bytes  # empty where the rules forbid an answer, as to a CONTRL
    media_type: str
    format: str
    follow_up: bytes = b""  # in gas, the APERAK that follows the CONTRL
