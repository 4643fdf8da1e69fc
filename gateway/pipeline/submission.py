"""What a route or a transport hands in, and what it gets back."""

from collections.abc import Callable
from datetime import datetime
from typing import Literal, NamedTuple

import msgspec

from gateway.mapping.options import Options
from gateway.model.findings import Finding
from gateway.store.clients import Client
from gateway.store.journal import ApiHeaders, Entry
from gateway.store.schema import from_ms
from gateway.translation.passing import inspect_or_pass
from gateway.translation.results import Reading


class Submission(msgspec.Struct, frozen=True):
    data: bytes
    client: Client
    channel: str  # the route or folder
    headers: ApiHeaders = ApiHeaders()
    expect: str | None = None  # the mapping to read with; by default it is detected
    # response: wait for the acknowledgement, and deliver it only if it comes too late.
    # delivery: do not wait, and deliver it. none: wait for the handler; it is only kept in the journal.
    acknowledge: Literal["response", "delivery", "none"] = "response"
    receiver: str | None = None  # for a formula or series that names none
    may_continue: bool = False  # a file that might still grow: if it breaks off, raise Incomplete
    read: Callable[[bytes, Options], Reading] = inspect_or_pass  # it may run in another process
    # What the route says the bytes are about; the same bytes about another subject are no duplicate.
    subject: str = ""
    # Set if the transport has proven both parties; a payload with others raises Misaddressed.
    addressee: str | None = None
    position: int = 0  # tells apart the interchanges that came in one call
    answer_with: tuple[str, ...] = ()  # see `Reading`


class Incomplete(Exception):
    pass


class Misaddressed(Exception):
    """The payload names another party than the transport has proven.

    The text says which. Nothing was stored.
    """


class Receipt(NamedTuple):
    """What became of a submission. For a repeated one, this is the first one's receipt."""

    entry: Entry
    repeated: bool = False
    further: tuple["Receipt", ...] = ()  # each further interchange of the file is a message of its own

    @property
    def finished(self) -> bool:
        return self.entry.finished_at is not None

    @property
    def received(self) -> datetime:
        return from_ms(self.entry.received_at)

    @property
    def answer(self) -> bytes | None:
        """The acknowledgement in the sender's format: None until finished, empty where none is allowed."""
        return self.entry.answer if self.finished else None

    @property
    def findings(self) -> list[Finding]:
        return self.entry.findings + self.entry.rejections

    @property
    def forbidden(self) -> Finding | None:
        """Why the client had no right to send this."""
        return next((each for each in self.entry.rejections if each.code == "sender-not-allowed"), None)
