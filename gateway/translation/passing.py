"""Reads a partner's file as the server does: a message without a mapping is passed through."""

import hashlib
import re
from functools import cached_property

from msgspec.structs import replace

from gateway.formats import decoding
from gateway.formats.cim.parties import header_of
from gateway.formats.cim.syntax import split_documents
from gateway.formats.edifact import tokens
from gateway.formats.edifact.tokens import COMPONENT, ELEMENT, END
from gateway.mapping.mapping import Mapping
from gateway.mapping.options import Options
from gateway.mapping.syntax import Document, Syntax
from gateway.model import identifiers
from gateway.model.base import Header, Party
from gateway.model.findings import Report, TranslationError
from gateway.model.series import SeriesMessage
from gateway.translation.reading import FileReader
from gateway.translation.results import PASSED, Reading, Summary, Transaction

_TELLING = re.compile(f"{END}((?:BGM|NAD|LOC|RFF|UCI){ELEMENT}[^{END}]*)")
_LOCATIONS = re.compile(
    r"<(?:[\w.-]+:)?(?:ResourceObject|MeteringPointIdentification|(?:\w+_)?(?:[mM]arketEvaluationPoint|[rR]egisteredResource)\.mRID)\b"
    r"(?:[^<>]*?\sv\s*=\s*[\"']([^\"'<>]+)|[^<>]*>([^<]+))"
)
_QUOTED = re.compile(
    r"<(?:[\w.-]+:)?(?:ReceivingDocumentIdentification|ReceivingMessageIdentification|received_MarketDocument\.mRID)\b"
    r"(?:[^<>]*?\sv\s*=\s*[\"']([^\"'<>]+)|[^<>]*>([^<]+))"
)
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")


def inspect_or_pass(data: bytes, options: Options) -> Reading:
    reading = _PassingReader(options, data).inspect(data)
    if reading.format == "cim" and reading.unreadable and reading.header.sender is None:
        reading = replace(reading, header=_header_of_broken_xml(data, options, reading.header))
    return replace(reading, is_gas=True) if _is_gas(reading) else reading


def _header_of_broken_xml(data: bytes, options: Options, known: Header) -> Header:
    """Reads what it can of the header, so that the rejection has an address and names the document."""
    try:
        text = decoding.decoded(decoding.unpacked(data, options.max_bytes), Report())
    except TranslationError:
        return known
    return replace(header_of(text), envelope=known.envelope)


class _PassingReader(FileReader):
    def __init__(self, options: Options, data: bytes) -> None:
        super().__init__(options)
        self._data = data

    @cached_property
    def _texts(self) -> list[str]:
        """Returns the text of each message.

        That cuts the file a second time, so it is done only on demand.
        """
        text = decoding.decoded(decoding.unpacked(self._data, self.options.max_bytes), Report())
        if self.format != "edifact":
            return split_documents(text)
        stretches = END + "".join(stretch for _, stretch in tokens.interchanges(text))
        return re.split(f"(?={END}UNH[{ELEMENT}{END}])", stretches)[1:]

    def read_document(self, document: Document, mapping: Mapping | None, syntax: Syntax) -> None:
        if mapping is not None or syntax.name not in ("edifact", "cim"):
            return super().read_document(document, mapping, syntax)
        index = self.report.message or 0
        text = self._texts[index]
        header, summary = _edifact(document, text) if syntax.name == "edifact" else _xml(document, text)
        if summary is None:
            return super().read_document(document, None, syntax)
        header = self._enveloped(header, document.envelope)
        self.header = self.header or header
        location = next(iter(summary.locations), None)
        return self.transactions.append(
            Transaction(header, PASSED, index, location=location, summary=summary)
        )


def _edifact(document: Document, text: str) -> tuple[Header, Summary | None]:
    """Summarises an EDIFACT message without a mapping.

    Its receiver is the envelope's, which travels as a whole.
    """
    text, kind = text.partition(f"{END}UNZ{ELEMENT}")[0], document.root.all("UNH")[0].value("0065")
    if not kind:
        return Header(), None
    found: dict[tuple[str, str], list[str]] = {}
    for segment in _TELLING.findall(text):
        tag, first, second, *_ = (segment + ELEMENT).split(ELEMENT)
        qualifier, reference, *_ = (first + COMPONENT).split(COMPONENT)
        value = {"RFF": reference, "UCI": first}.get(tag, second.partition(COMPONENT)[0])
        if value:
            found.setdefault((tag, qualifier if tag in ("NAD", "RFF") else ""), []).append(value)

    def distinct(tag: str, qualifier: str = "") -> tuple[str, ...]:
        return tuple(dict.fromkeys(found.get((tag, qualifier), ())))

    quoted = {"APERAK": (*distinct("RFF", "ACE"), ""), "CONTRL": (*distinct("UCI"), "")}.get(kind, (None,))
    sender = next((Party(each, identifiers.party_scheme(each)) for each in distinct("NAD", "MS")), None)
    summary = Summary(kind, _digest(text), distinct("RFF", "Z13"), distinct("LOC"), quoted[0])
    return Header(next(iter(distinct("BGM")), None), sender=sender), summary


def _xml(document: Document, text: str) -> tuple[Header, Summary | None]:
    header, root = header_of(text), document.root.name
    if not (header.sender or header.receiver or root.endswith("MarketDocument")):
        return header, None  # any XML, but no market document
    locations = tuple(
        dict.fromkeys(filter(None, ("".join(each).strip() for each in _LOCATIONS.findall(text))))
    )
    quoted = None
    if "acknowledgement" in root.lower():
        quoted = next(("".join(each).strip() for each in _QUOTED.findall(text)), "")
    content = re.sub(r">\s+", ">", _DECLARATION.sub("", text).strip()).replace("\r\n", "\n")
    return header, Summary(root, _digest(content), (), locations, quoted)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _is_gas(reading: Reading) -> bool:
    """Whether the file is about gas.

    The receiver's code decides, or for a GS1 number the sender or the content.
    """
    envelope = reading.header.envelope
    if reading.format != "edifact" or envelope is None:
        return False
    for party in (envelope.receiver, envelope.sender):
        if party and party.scheme in ("dvgw", "bdew"):
            return party.scheme == "dvgw"
    content = next((one.content for one in reading.transactions), None)
    if isinstance(content, SeriesMessage):
        return any((one.product or "").startswith("7-") for one in content.series)
    return (envelope.message_type or "").rpartition(":")[2].startswith("G")


def document_type(reading: Reading) -> str | None:
    """Returns the type for the journal's search: the EDIFACT message type, the XML root or the mapping."""
    first = next(iter(reading.transactions), None)
    if first and first.summary:
        return first.summary.document_type
    envelope = reading.header.envelope
    if reading.format == "edifact" and envelope and envelope.message_type:
        return envelope.message_type.partition(":")[0]
    return reading.mapping


def use_cases(reading: Reading) -> list[str]:
    """The Prüfidentifikatoren in the file."""
    found = {name for one in reading.transactions if one.summary for name in one.summary.use_cases}
    for one in reading.transactions:
        items = getattr(one.content, one.content.ITEMS) if one.content and one.content.ITEMS else ()
        found.update(name for item in items if (name := getattr(item, "use_case", None)))
    found.update(guide.rpartition("use case ")[2] for guide in reading.guides if "use case " in guide)
    return sorted(found)
