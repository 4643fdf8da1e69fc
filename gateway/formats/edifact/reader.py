"""Reads interchanges: their envelopes, and each message as a tree."""

from collections.abc import Hashable, Iterator
from datetime import UTC, datetime
from functools import lru_cache

from msgspec.structs import replace

from gateway.formats.edifact import tokens
from gateway.formats.edifact.grammar import Grammar, Root
from gateway.formats.edifact.segments import locate, outer_segment, segment_node
from gateway.formats.edifact.shapes import Shapes
from gateway.formats.edifact.structure import Builder
from gateway.formats.edifact.tokens import ELEMENT, END
from gateway.formats.market import CODES
from gateway.mapping.memory import Memory
from gateway.mapping.syntax import Document
from gateway.mapping.tree import Node
from gateway.model.base import Envelope, Party
from gateway.model.findings import Place, Report, quoted

_SERVICE_TAGS = ("UNB", "UNH", "UNZ")
_IDENTIFIER = ("0065", "0052", "0054", "0051", "0057")


class Reader:
    def __init__(
        self, report: Report, grammar: Grammar, reuses_trees: bool = False, profile: Hashable = None
    ) -> None:
        """Files that are read under one `profile` and come from one sender share their shapes."""
        self.report, self.grammar, self.reuses_trees = report, grammar, reuses_trees
        self.shapes, self.profile = Shapes(), profile
        self.borrowed_as: Hashable = None
        self.text, self.start, self.number = "", 0, 1
        self.is_last_part = True
        self.decimal_mark = "."
        self.envelope: Envelope | None = None  # while an interchange is open
        self.messages = 0

    def documents(self, text: str) -> Iterator[Document]:
        for stretch in tokens.stretches(text):
            self.decimal_mark, self.shapes = stretch.characters.decimal, Shapes()
            for part in stretch.parts():
                self.text, self.start, self.is_last_part = part.normalised(), 0, part.end == stretch.end
                if not self.text:
                    self.report.error("cut-off", "The file ends after UNA.", Place("UNA", tag="UNB"))
                yield from self._segments()
            if self.envelope or self.start < len(self.text):
                self.report.message = None
                where = "inside a segment" if self.start < len(self.text) else "without UNZ"
                place = Place(f"segment {self.number}", segment=self.number, tag="UNZ")
                self.report.error("cut-off", f"The file is cut off: it ends {where}.", place)
                yield Document(Node(""), self.envelope, broken=True)
                return

    def _segments(self) -> Iterator[Document]:
        while (end := self.text.find(END, self.start)) >= 0:
            self.report.message = None
            if self._tag() == "UNH":
                yield from self._message(end)
                continue
            node, values = outer_segment(self.text[self.start : end], self.number, self.report, self.grammar)
            self.start, self.number = end + 1, self.number + 1
            if node.name == "UNB" and self.envelope is None:
                self.envelope, self.messages = self._opened(node, values), 0
                if self.profile is not None:
                    self.borrowed_as = (self.profile, self.envelope.sender, self.decimal_mark)
                    self.shapes = Shapes.borrow(self.borrowed_as, self.report)
                yield Document(node, self.envelope, broken=True)  # lets even an empty file be answered
            elif node.name == "UNZ" and self.envelope:
                self._check_count(node, values.get("0036"), self.messages)
                self._check_reference(node, values.get("0020"), self.envelope.reference)
                if not self.messages:
                    self.report.error("no-message", "The interchange holds no message.", locate(node))
                self.envelope = None
                if self.borrowed_as is not None:
                    self.shapes.give_back(self.borrowed_as)
                    self.shapes, self.borrowed_as = Shapes(), None
            elif node.name not in ("UNG", "UNE") or not self.envelope:
                self.report.error("segment-not-allowed", f"{node.name} is not allowed here.", locate(node))

    def _tag(self) -> str | None:
        opening = self.text[self.start : self.start + 4]
        return opening[:3] if opening[3:] in (ELEMENT, END) else None

    def _opened(self, unb: Node, values: dict[str, str]) -> Envelope:
        day, clock = values.get("0017", ""), values.get("0019", "")
        created = _moment(day, clock)
        if created is None:
            place = replace(locate(unb), element=5)
            self.report.breach(
                "invalid-envelope", f"{quoted(day + ':' + clock)} is not a date and time.", place
            )
        if not values.get("0001", "").startswith("UNO") or values.get("0002") not in ("1", "2", "3", "4"):
            self.report.breach(
                "syntax-version", "The syntax identifier is unknown.", replace(locate(unb), element=2)
            )
        sender = _party(values.get("0004"), values.get("0007", ""))
        receiver = _party(values.get("0010"), values.get("0007.2", ""))
        indicator = values.get("0035")
        is_test = indicator not in (None, "0")  # syntax 4 has further codes, and none means live
        if is_test and indicator != "1":
            message = f"The test indicator {quoted(indicator)} was read as 1, a test."
            self.report.warning("unknown-code", message, replace(locate(unb), element=12))
        return Envelope(values.get("0020"), created, sender, receiver, values.get("0026"), is_test)

    def _message(self, end: int) -> Iterator[Document]:
        self.report.begin_message()
        self.messages += 1
        if known := self.shapes.take(self.text, self.start, self.number):
            shape, self.start, self.number = known
            yield self._document(shape.root, closed=True, memory=shape.memory)
            return
        unh = segment_node(self.text[self.start : end], None, self.number, Report(), self.grammar)
        structure, root = self.grammar.structure_of(unh), Root(self.grammar, self.number)
        builder = Builder(structure, root, self.report) if structure else None
        start, told = self.start, self.report.told
        closed = self._take_segments(root, builder)
        is_sound = closed and self.report.told == told
        _read_envelope_parts(root, closed)
        yield self._document(root, closed)
        more_may_follow = self.borrowed_as is not None or not self.is_last_part or self._tag() == "UNH"
        if self.reuses_trees and builder and is_sound and more_may_follow:
            self.shapes.learn(root, builder.runs, self.text, start, self.start)

    def _take_segments(self, root: Root, builder: Builder | None) -> bool:
        """Says whether the message ends with its UNT. Without a builder it keeps only that and UNH."""
        text, closed = self.text, False
        while not closed and (end := text.find(END, self.start)) >= 0:
            tag = self._tag()
            if tag in _SERVICE_TAGS and self.number > root.number:
                break
            closed = tag == "UNT"
            if builder:
                self.start, self.number = builder.take(text, self.start, end, self.number)
                continue
            if tag in ("UNH", "UNT"):
                root.children[tag] = [
                    segment_node(text[self.start : end], root, self.number, self.report, self.grammar)
                ]
            self.start, self.number = end + 1, self.number + 1
        return closed

    def _document(self, root: Root, closed: bool, memory: Memory | None = None) -> Document:
        unh = root.all("UNH")[0]
        reference = unh.value("0062")
        complete = self._check_message(root, unh, reference, closed)
        envelope = replace(
            self.envelope or Envelope(), message_reference=reference, message_type=root.message_type
        )
        return Document(root, envelope, self.decimal_mark, not complete, memory)

    def _check_message(self, root: Node, unh: Node, reference: str | None, closed: bool) -> bool:
        may_be_bare = self.envelope is None and self._may_be_bare(unh)
        if closed:
            trailer = root.all("UNT")[0]
            self._check_count(trailer, trailer.value("0074"), self.number - root.number)
            self._check_reference(trailer, trailer.value("0062"), reference)
        elif not may_be_bare:
            place = Place(f"segment {self.number}", segment=self.number, tag="UNT")
            self.report.error("cut-off", "The message is cut off: it ends without UNT.", place)
            return False
        if not self.envelope:
            message = "The message has no envelope, so its completeness cannot be checked."
            (self.report.warning if may_be_bare else self.report.breach)("no-envelope", message, locate(unh))
        return True

    def _may_be_bare(self, unh: Node) -> bool:
        structure = self.grammar.structure_of(unh)
        return structure is not None and structure.name in CODES.envelope.optional_for

    def _check_count(self, trailer: Node, stated: str | None, actual: int) -> None:
        stated = stated or ""
        if stated.lstrip("0") != str(actual).lstrip("0"):
            what = "segment" if trailer.name == "UNT" else "message"
            message = f"{trailer.name} counts {stated[:20] or 'no'} {what}s, but there are {actual}."
            code = "segment-count" if trailer.name == "UNT" else "message-count"
            self.report.breach(code, message, replace(locate(trailer), element=2))

    def _check_reference(self, trailer: Node, stated: str | None, actual: str | None) -> None:
        if stated != actual:
            message = f"{trailer.name} names the reference {quoted(stated)}, not {quoted(actual)}."
            self.report.breach("reference-mismatch", message, replace(locate(trailer), element=3))


def _read_envelope_parts(root: Root, closed: bool) -> None:
    """Marks what the envelope takes from UNH and UNT, and notes the type of the message."""
    unh = root.all("UNH")[0]
    identifier = [part for name in _IDENTIFIER for part in unh.all(name)]
    for part in identifier:
        part.is_tested = True  # it has chosen the structure
    for node in (*identifier, *unh.all("0062"), *(root.all("UNT")[:1] if closed else ())):
        node.used = "header.envelope"
    root.message_type = ":".join(part.text or "" for part in identifier)


def _party(identifier: str | None, qualifier: str) -> Party | None:
    return Party(identifier, CODES.envelope.schemes.get(qualifier)) if identifier else None


@lru_cache(maxsize=64)
def _moment(day: str, clock: str) -> datetime | None:
    digits = ("20" + day if len(day) == 6 else day) + clock
    try:
        return datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}").replace(tzinfo=UTC)
    except ValueError:
        return None
