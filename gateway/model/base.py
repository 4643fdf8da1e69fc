"""What every canonical message shares."""

from datetime import datetime
from typing import ClassVar, Literal

import msgspec


class Record(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Base of all model classes."""


Scheme = Literal["bdew", "dvgw", "gs1", "eic"]


class Party(Record, frozen=True):
    id: str
    scheme: Scheme | None = None
    role: str | None = None  # MSB, NB, LF, BKV, UENB, BIKO, BA, MV, or a CIM role code without a German pair
    name: str | None = None


class Channel(Record, frozen=True):
    kind: Literal["email", "phone", "other_phone", "mobile", "fax"]
    address: str


class Contact(Record, frozen=True):
    name: str | None = None
    channels: tuple[Channel, ...] = ()


class Period(Record, frozen=True):
    """Includes its start and excludes its end."""

    start: datetime
    end: datetime


class Envelope(Record, frozen=True):
    """How a message travelled, as far as an answer has to quote it."""

    reference: str | None = None  # of the interchange: with the sender, the duplicate key
    created: datetime | None = None
    sender: Party | None = None
    receiver: Party | None = None
    application: str | None = None  # TL, VL or EM
    test: bool = False
    message_reference: str | None = None
    message_type: str | None = None  # "MSCONS:D:04B:UN:2.4c", or an XML namespace


class Header(Record, frozen=True):
    id: str | None = None  # the sender's document number
    created: datetime | None = None
    sender: Party | None = None
    receiver: Party | None = None
    contact: Contact | None = None
    revision: int | None = None
    envelope: Envelope | None = None
    # What else the source states, in its own terms. Unlike a series' labels, it tells nothing apart.
    attributes: dict[str, str] = msgspec.field(default_factory=dict)
    # Which of several equal spellings the source chose. It says nothing, and only its own format reads it.
    form: dict[str, str] = msgspec.field(default_factory=dict)

    @property
    def is_test(self) -> bool:
        return self.envelope is not None and self.envelope.test

    @property
    def message_type(self) -> str:
        """As its envelope names it; empty without one."""
        return (self.envelope or Envelope()).message_type or ""

    @property
    def reference(self) -> str | None:
        """What an answer quotes: the reference of its interchange, or else its own number."""
        return (self.envelope or Envelope()).reference or self.id

    def __hash__(self) -> int:  # the generated one would fail on the attributes
        return hash((self.id, self.created, self.sender, self.receiver))


class BaseMessage(Record, frozen=True, tag_field="kind"):
    """One business document. Subclasses name their kind with `tag=`."""

    ITEMS: ClassVar[str | None] = None  # the field that lists its transactions, if it can hold several

    header: Header = Header()

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)
