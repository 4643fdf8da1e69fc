"""What a handler is given, and what it can do."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.config import Config
from gateway.model.base import Envelope
from gateway.model.findings import Finding
from gateway.model.messages import Message
from gateway.pipeline import outgoing
from gateway.pipeline.drafts import is_test
from gateway.pipeline.forwarding import is_forwarded
from gateway.pipeline.submission import Submission
from gateway.store.database import Store
from gateway.store.deliveries import Outgoing
from gateway.store.instance import References
from gateway.store.journal import ApiHeaders, Entry
from gateway.store.ownership import Origin, owner_of
from gateway.store.schema import from_ms
from gateway.translation.results import Transaction


@dataclass(slots=True)
class Work:
    """Transactions of one file, from one sender to one receiver. A large file comes as several of these."""

    transactions: Sequence[Transaction]  # each has its `content`
    sender: str | None  # checked against the client; its first party where the message names none
    receiver: str | None  # our own first party where the message names none
    entry: Entry  # the file's row in the journal, to be read only: id, client, channel, format
    config: Config
    references: References
    prepared: Any = None  # what the handler's `prepare` returned
    result: Any = None  # anything small that JSON can hold; the route finds it in `Receipt.results`
    rejections: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    documents: list[Outgoing] = field(default_factory=list)

    @property
    def received(self) -> datetime:
        return from_ms(self.entry.received_at)

    @property
    def headers(self) -> ApiHeaders:
        return self.entry.headers

    @property
    def forwarded(self) -> bool:
        """Whether another partner gets these transactions too. The business answer is then that partner's."""
        return self.entry.forwards and any(
            is_forwarded(self.config, self.sender, self.receiver, each.kind) for each in self.transactions
        )

    @property
    def is_test(self) -> bool:
        """Whether this is a test message. Only a handler with `answers_tests` gets one.

        The handler must then store nothing. Whatever it sends is marked as a test.
        """
        return is_test(self.config, self.transactions[0])

    def holds(self, kind: str) -> bool:
        return any(each.kind == kind for each in self.transactions)

    def reject(self, transaction: Transaction, code: str, text: str) -> None:
        """Puts an error into the acknowledgement. The handler must store nothing of that transaction."""
        self.rejections.append(Finding("error", code, text, transaction.place))

    def warn(self, transaction: Transaction, code: str, text: str, count: int = 1) -> None:
        """Adds to the message's findings, and leaves its acknowledgement as it is."""
        self.warnings.append(Finding("warning", code, text, transaction.place, count=count))

    def send(
        self,
        message: Message,
        to: str | None = None,
        format: str | None = None,
        *,
        dialect: str | None = None,
        path: str | None = None,
        query: Mapping[str, str] | None = None,
        transaction_id: str | None = None,
        reference_id: str | None = None,
    ) -> list[str]:
        """Sends a message to a party, by default back to the sender, and returns the deliveries' ids.

        Without `format` it goes in the partner's, else in that of the file being handled.
        `path` and `query` go below a webhook's URL. `transaction_id` is a UUID, by default a new one;
        `reference_id` is by default the id of the sender's call, if the message goes back to the sender.
        Raises TranslationError if the format cannot hold it.
        """
        receiver = to or self.sender
        if self.is_test:
            envelope = replace(message.header.envelope or Envelope(), test=True)
            message = replace(message, header=replace(message.header, envelope=envelope))
        documents = outgoing.documents(
            self.config, self.references, self.entry, message, receiver, format, dialect
        )
        if transaction_id and documents:
            documents[0] = replace(documents[0], transaction_id=transaction_id)
        path = f"{path}?{urlencode(query)}" if path and query else path
        for each in documents:
            self.documents.append(replace(each, path=path, reference_id=reference_id or each.reference_id))
        return [document.id for document in documents]


@dataclass(frozen=True)
class Handler:
    """`handle` runs on the writer thread, inside the commit that marks its work as done.

    It may be rolled back and called again, so it changes nothing but the database and its `Work`.
    If it raises, each Work is tried alone, and one that keeps failing becomes a dead letter.
    """

    name: str  # also the name of its queue
    kinds: tuple[str, ...]  # of the canonical messages that it takes
    handle: Callable[[Connection, Sequence[Work]], None]
    scope: str | None = None  # the scope that a client needs to send these kinds, by whatever route
    # Long work that only reads. It runs before `handle`, on a reader.
    prepare: Callable[[Connection, Work], Any] | None = None
    # Functions to run after another handler, by that handler's name. They get its batch, and share its
    # commit.
    follows: Mapping[str, Callable[[Connection, Sequence[Work]], None]] = field(default_factory=dict)
    answers_tests: bool = False  # whether it gets test messages too; see `Work.is_test`
    # Restores what a route added to a submission, from the channel that the journal keeps.
    on_replay: Callable[[Submission], Submission] | None = None
    # The kinds whose originals are kept beyond the retention period, because routes give them back.
    kept_kinds: tuple[str, ...] = ()
    # Where a partner's API takes these kinds in JSON, below its webhook's URL.
    json_paths: Mapping[str, str] = field(default_factory=dict)
    # Brings stored data up to date. It runs at every start, after the migrations.
    upgrade: Callable[[Store, Config], Awaitable[None]] | None = None


def origin_of(work: Work) -> Origin:
    entry = work.entry
    return Origin(entry.id, entry.received_at, owner_of(work.sender, entry.client), work.receiver)


def number_of(transaction: Transaction) -> int:
    """Numbers a transaction by its place in the file. The lowest 20 bits stay free to number its series."""
    return transaction.message << 42 | (transaction.item or 0) << 20
