"""EDIFACT, as the mapping engine sees it."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from gateway.formats.checks import CHECKS
from gateway.formats.edifact import grammar, mscons, mscons_message, segments, shapes, times, tokens, writer
from gateway.formats.edifact.guides.judge import Judge
from gateway.formats.edifact.guides.library import Library
from gateway.formats.edifact.guides.use_cases import UseCaseSettings
from gateway.formats.edifact.reader import Reader
from gateway.mapping import mapping
from gateway.mapping.codecs import COMMON, Block
from gateway.mapping.folders import File
from gateway.mapping.options import Options
from gateway.mapping.syntax import CodecTable, Context, Document, Guide, Syntax
from gateway.mapping.tree import Node
from gateway.model import identifiers
from gateway.model.findings import Finding, Place, Report, quoted
from gateway.model.messages import Message

_LONGEST_TYPE = len("MSCONS")
_PARTY = Block(
    encode=lambda party, _: replace(party, scheme=party.scheme or identifiers.party_scheme(party.id)),
    about="A market partner. Where the source names no issuer of its id, the form of the id decides.",
)


class Edifact(grammar.WithGrammar):
    name = "edifact"
    checks = CHECKS
    settings = UseCaseSettings

    def __init__(self, files: Sequence[File] = ()) -> None:
        super().__init__(
            *([one.path for one in files if one.role == role] for role in ("segments", "messages"))
        )
        self.guides = Library(self.grammar, [file.path for file in files if file.role == "guide"])

    def codec_tables(self) -> Iterator[CodecTable]:
        yield from (COMMON, times.CODECS, mscons.CODECS, mscons_message.CODECS, {"party": _PARTY})
        from gateway.formats.edifact import aperak, contrl, utilts, verdicts

        yield from (verdicts.CODECS, utilts.CODECS, aperak.CODECS, contrl.CODECS)

    def extended(self, files: Sequence[File]) -> Syntax:
        return (
            Edifact(files) if any(file.role in ("guide", "segments", "messages") for file in files) else self
        )

    def lint(self) -> list[Finding]:
        return self.guides.lint()

    def guide_of(self, one: mapping.Mapping) -> Guide:
        return Judge(self.guides, one)

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        return Reader(report, self.grammar).documents(text)

    def parse_in_turn(self, text: str, report: Report, options: Options) -> Iterator[Document]:
        # A partner sends one small file after another, all of one shape.
        is_one_of_many = options.live and len(text) <= shapes.SMALL_FILE
        return Reader(report, self.grammar, True, options if is_one_of_many else None).documents(text)

    def clue(self, root: Node) -> str:
        return (root.all("UNH")[0].value("0065") or "")[:_LONGEST_TYPE]

    def locate(self, node: Node) -> Place:
        return segments.locate(node)

    def describe(self, node: Node) -> str:
        return segments.describe(node)

    def identify(self, root: Node) -> str:
        unh = root.all("UNH")[0]
        references = (
            rff for group in root.all("SG5")[:1] for sg6 in group.all("SG6") for rff in sg6.all("RFF")
        )
        use_case = next((rff.value("1154") for rff in references if rff.value("1153") == "Z13"), None)
        lacking = (
            " without a transaction or its RFF+Z13" if unh.value("0065") == "UTILTS" and not use_case else ""
        )
        name = " ".join(filter(None, (*map(unh.value, ("0065", "0054", "0057")), use_case)))
        return f"the message {quoted(name)}{lacking}"

    def path_fault(self, match: Mapping[str, str], names: Sequence[str]) -> str | None:
        entry = self.grammar.structure(*map(match.get, ("UNH/0065", "UNH/0054", "UNH/0057")))
        if entry is None:
            return "`match` must give a known message type as UNH/0065"
        return entry.path_fault(names)

    def escape(self, text: str) -> str:
        return tokens.escape(text)

    def row(self, node: Node, context: Context) -> str:
        return writer.row_text(node, context)

    def message_text(self, root: Node, context: Context) -> str:
        return writer.message_text(root, context)

    def slot_escape(self, leaf: Node, context: Context) -> Callable[[str], str | None] | None:
        return writer.slot_escape(leaf, context)

    def serialise(self, written: Sequence[tuple[Message, Node]], context: Context) -> list[bytes]:
        return writer.interchanges(written, context)


SYNTAX = Edifact()
