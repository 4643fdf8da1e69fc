"""What the engine needs of a wire format, and the state of one read or write."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import msgspec

from gateway.mapping.folders import File
from gateway.mapping.memory import Memory
from gateway.mapping.options import Options
from gateway.mapping.paths import Path
from gateway.mapping.settings import Settings
from gateway.mapping.tree import Filled, Node
from gateway.model.base import Envelope
from gateway.model.findings import NOWHERE, Finding, Leftover, Place, Report
from gateway.model.messages import Message

CodecTable = Mapping[str, object]  # each Codec and Block by its name in the mapping files
_NO_SETTINGS = Settings()


class AnyMapping(Protocol):
    """What a format may ask of the mapping that uses it."""

    name: str
    rank: int
    as_sent: bool

    def writes_field(self, name: str) -> bool: ...

    def gives_back(self, message: Message, dialect: str | None) -> bool: ...


@dataclass(slots=True)
class Document:
    """One message, parsed but not yet understood."""

    root: Node
    envelope: Envelope | None = None
    decimal_mark: str = "."
    broken: bool = False  # only the envelope is of use
    memory: Memory | None = None  # where the tree is that of an earlier message, with new texts


class Guide:
    """The rules that the documents of one mapping are judged by."""

    def judge(self, document: Document, message: Message | None, report: Report) -> str | None:
        """Checks a document after the mapping has read it.

        Returns the name of the rules, if any were applied.
        """
        raise NotImplementedError

    def lint(self) -> list[Finding]:
        raise NotImplementedError


class Syntax:
    """One wire format."""

    name: str
    checks: Mapping[type, Callable[[Any, "Context"], Any]]  # run on each object of that model class
    row_separator = ""  # between the rows of a table
    has_lists = False  # whether one item differs from a list of one
    is_extensible = False  # whether a sender may add members, so that unknown ones are only notes
    settings: type[msgspec.Struct] | None = None  # what it takes itself from a mapping's `settings`

    def codec_tables(self) -> Iterator[CodecTable]:
        """The rarer ones come last, so that their modules are imported only if a mapping needs them."""
        raise NotImplementedError

    def codec(self, name: str) -> object:
        return next((table[name] for table in self.codec_tables() if name in table), None)

    @property
    def codecs(self) -> dict[str, object]:
        return {name: codec for table in self.codec_tables() for name, codec in table.items()}

    def extended(self, files: Sequence[File]) -> "Syntax":
        """Returns this syntax with the grammars and guides that are among a user's files."""
        return self

    def lint(self) -> list[Finding]:
        """The faults in its guides."""
        return []

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        """Yields each message in turn, and reports faults of syntax rather than raising them."""
        raise NotImplementedError

    def parse_in_turn(self, text: str, report: Report, options: Options) -> Iterator[Document]:
        """Like `parse`, but it may reuse one tree.

        The caller must be done with each before it asks for the next.
        """
        for document in self.parse(text, report):
            yield document
            document.root.release()

    def clue(self, root: Node) -> str:
        """A text that stands in the `match` of every shipped mapping that reads this document."""
        return ""

    def patterns(self, texts: list[str]) -> list[str]:
        """The values of a `match`, spelled as this format's trees have them."""
        return texts

    def arrange(self, root: Node, context: "Context") -> None:
        """Completes a tree whose shape depends on the mapping that is about to read it."""

    def locate(self, node: Node) -> Place:
        raise NotImplementedError

    def describe(self, node: Node) -> str:
        """What to call a node in a sentence."""
        return node.name

    def identify(self, root: Node) -> str:
        """What to call a document that no mapping reads."""
        raise NotImplementedError

    def path_fault(self, match: Mapping[str, str], names: Sequence[str]) -> str | None:
        """Why the grammar has no place at these steps from the root, if the format has a grammar."""
        return None

    def escape(self, text: str) -> str:
        """A text as it stands inside a serialised row."""
        raise NotImplementedError

    def row(self, node: Node, context: "Context") -> str:
        """One row of a table, serialised."""
        raise NotImplementedError

    def message_text(self, root: Node, context: "Context") -> str:
        """One message, serialised."""
        raise NotImplementedError

    def slot_escape(self, leaf: Node, context: "Context") -> Callable[[str], str | None] | None:
        """Returns a function that spells another text of this leaf as `message_text` would.

        It gives None for a faulty text. There is none for a leaf that bears on more than its own place.
        """
        raise NotImplementedError

    def serialise(self, written: Sequence[tuple[Message, Node]], context: "Context") -> list[bytes]:
        """The files; unless a syntax packs them, one for each message."""
        return [self.take_text(root, context).encode() for _, root in written]

    def take_text(self, root: Node, context: "Context") -> str:
        """Returns the `message_text`. The tree is of no use afterwards."""
        if isinstance(root, Filled):
            return root.serialised
        text = self.message_text(root, context)
        root.release()
        return text


@dataclass(slots=True)
class Item:
    """One entry of a mapping's list of transactions."""

    fields: dict[str, Any]  # as far as they could be read
    results: list[Any]


@dataclass(slots=True)
class Context:
    """Handed to every rule and codec."""

    syntax: Syntax
    report: Report
    options: Options
    settings: Settings = field(default_factory=lambda: _NO_SETTINGS)  # the mapping's own `settings`
    decimal_mark: str = "."
    by_column: bool = True
    node: Node | None = None  # what a block codec was called for
    index: int = 0  # within the innermost `each`
    rows: tuple[Node, Path] | None = None  # the table read last
    filled: int = 0  # counts the values made by expanding, which are limited for each file
    items: list[Item] = field(default_factory=list)
    parts: dict[object, list[str]] = field(default_factory=dict)  # the ids of what each split message became
    form: dict[str, str] | None = None  # of the object being read, or being written as it was sent
    memory: Memory | None = None  # the document's
    guide: Guide | None = None  # the mapping's
    mapping: AnyMapping | None = None  # the mapping that is reading or writing

    @property
    def mapping_name(self) -> str:
        return self.mapping.name if self.mapping else ""

    def place(self, node: Node | None = None) -> Place:
        node = node or self.node
        return self.syntax.locate(node) if node else NOWHERE

    def leave_out(self, node: Node) -> None:
        """Reports input that no rule reads."""
        tell = self.report.note if self.syntax.is_extensible else self.report.warning
        message = f"{self.syntax.describe(node)} has no place in the model and was left out."
        tell("unmapped", message, self.place(node))
        self.keep_leftover(node)

    def ignore(self, node: Node) -> None:
        """Reports input of which the mapping knows that it says nothing about the values."""
        message = f"{self.syntax.describe(node)} says nothing about the values and was left out."
        self.report.note("ignored", message, self.place(node))
        self.keep_leftover(node, says_nothing=True)

    def keep_leftover(self, node: Node, *, says_nothing: bool = False) -> None:
        """Lets a comparison see what the model does not hold."""
        self.report.leftovers.append(Leftover(node.path(), node.content(), says_nothing, self.report.message))

    def row_place(self, row: int) -> Place:
        """Where a row of the table read last stands."""
        if self.rows is None:
            return self.place()
        holder, path = self.rows
        table = holder.children.get(path.steps[-1].name, [])
        nodes = table if isinstance(table, list) else table.nodes()
        return self.place(nodes[row] if row < len(nodes) else holder)
