"""From bytes to canonical messages, transaction by transaction."""

from typing import Any

import msgspec
from msgspec.structs import replace

from gateway.formats import decoding, foreign
from gateway.formats.edifact.codes import CONTRL_CODES
from gateway.mapping.mapping import SYNTAX_OF, Mapping
from gateway.mapping.options import Options
from gateway.mapping.syntax import Context, Document, Item, Syntax
from gateway.model.base import Envelope, Header
from gateway.model.findings import Finding, TranslationError, errors, merged, refusal
from gateway.model.formula import Formula
from gateway.model.groups import grouped
from gateway.model.messages import Message
from gateway.model.series import Series
from gateway.translation import canonical
from gateway.translation.formats import catalog, detect
from gateway.translation.results import Reading, Transaction


def inspect(data: bytes, options: Options = Options()) -> Reading:
    """Reads what can be read, and reports the rest. Bad input never raises."""
    return FileReader(options).inspect(data)


class FileReader:
    def __init__(self, options: Options) -> None:
        self.options, self.report = options, options.report()
        self.format: str | None = None
        self.mapping: str | None = None
        self.header: Header | None = None
        self.envelope: Envelope | None = None  # of the first interchange
        self.interchanges: dict[int, Envelope] = {}
        self.transactions: list[Transaction] = []
        self.guides: dict[str, None] = {}
        self.refused = False
        self.filled = 0

    def inspect(self, data: bytes) -> Reading:
        try:
            self.read(data)
        except TranslationError as error:
            self.report.message, self.refused = None, True
            for finding in error.findings:
                self.report.add(finding)
        return self.result()

    def read(self, data: bytes) -> None:
        mappings = catalog(self.options.mappings)
        if self.options.expect:
            self.format = "json"
        data = decoding.unpacked(data, self.options.max_bytes)
        if description := foreign.described(data):
            raise refusal("unknown-format", description)
        opening = detect(data[:4096].decode("latin-1"))
        self.format = self.format or opening  # to answer even what will not decode
        is_declared = opening or decoding.has_mark(data)
        text = decoding.decoded(data, self.report) if is_declared else decoding.table_text(data)
        found = detect(text)
        if found is None:
            self._read_table(text)
            return
        if self.options.expect and found != "json":
            raise refusal("unknown-format", "The input is not JSON.")
        self.format = found
        if found == "canonical":
            for message in canonical.read(text, Context(Syntax(), self.report, self.options)):
                self._add_whole(message, message.header, message.kind)
            return
        syntax = mappings.syntax(SYNTAX_OF[found])
        for document in syntax.parse_in_turn(text, self.report, self.options):
            self.envelope = self.envelope or document.envelope
            if document.broken and document.envelope and document.root.name == "UNB":
                self.interchanges[document.root.number] = document.envelope
            if not document.broken:
                self.read_document(document, self._mapping_of(document, syntax), syntax)
            elif self.report.message is not None:
                self._add_whole(None, self._enveloped(Header(), document.envelope), None)

    def _mapping_of(self, document: Document, syntax: Syntax) -> Mapping | None:
        memory = document.memory
        if memory and isinstance(memory.mapping, Mapping):
            return memory.mapping
        mapping = catalog(self.options.mappings).reader(syntax.name, document.root, self.options.expect)
        if memory:
            memory.mapping = mapping
        return mapping

    def _read_table(self, text: str) -> None:
        """CSV has no opening of its own: only a mapping can tell it by its headings."""
        from gateway.formats.table.syntax import SYNTAX  # most input never gets here

        mappings, expect = catalog(self.options.mappings), self.options.expect
        wanted = {each.kind for each in mappings.of_syntax("json") if each.name == expect} if expect else None
        sheets = list(SYNTAX.sheets(text))
        for sheet in sheets:
            mapping = mappings.reader(SYNTAX.name, sheet)
            if mapping and (wanted is None or mapping.kind in wanted):
                self.report = self.options.report()  # CSV prescribes no encoding, so none is worth a warning
                self.report.begin_message()
                self.read_document(Document(sheet), mapping, SYNTAX)
                return
        if not text.strip():
            raise refusal("unknown-format", "The input is empty.")
        message = "The input is not JSON." if expect else "The input is not EDIFACT, XML or JSON."
        if sheets and len(sheets[0].headings.cells) > 1 and not expect:
            message += f" If it is {SYNTAX.identify(sheets[0])}, it needs a mapping."
        raise refusal("unknown-format", message)

    def read_document(self, document: Document, mapping: Mapping | None, syntax: Syntax) -> None:
        report = self.report
        if mapping is None:
            self.refused = True
            report.error(
                "unknown-document",
                f"No mapping reads {syntax.identify(document.root)}.",
                syntax.locate(document.root),
            )
            self._add_whole(None, self._enveloped(Header(), document.envelope), None)
            return
        if self.mapping is None:
            self.mapping, self.format = mapping.name, mapping.format
        context = Context(
            syntax, report, self.options, decimal_mark=document.decimal_mark, filled=self.filled
        )
        context.memory = document.memory
        fields, message = mapping.read(document.root, context)
        self.filled = context.filled
        if mapping.guide and (applied := mapping.guide.judge(document, message, report)):
            self.guides[applied] = None
        header = self._enveloped(message.header if message else _partial_header(fields), document.envelope)
        if message:
            message = replace(message, header=header)
        if not (mapping.has_transactions and context.items):
            self._add_whole(message, header, mapping.kind)
            return
        self.header = self.header or header
        for index, item in enumerate(context.items):
            content = None
            if message and item.results:
                content = replace(message, **{message.ITEMS: tuple(item.results)})
            self.transactions.append(
                Transaction(header, mapping.kind, report.message or 0, index, content, *_subject(item))
            )

    def _add_whole(self, message: Message | None, header: Header, kind: str | None) -> None:
        self.header = self.header or header
        items = getattr(message, message.ITEMS) if message and message.ITEMS else [message]
        location = getattr(items[0], "location", None) if items else None
        self.transactions.append(
            Transaction(header, kind, self.report.message or 0, None, message, None, location)
        )

    def _enveloped(self, header: Header, envelope: Envelope | None) -> Header:
        if envelope is None:
            return header
        sender, receiver = header.sender or envelope.sender, header.receiver or envelope.receiver
        return replace(
            header,
            envelope=envelope,
            sender=sender,
            receiver=receiver,
            created=header.created or envelope.created,
        )

    def result(self) -> Reading:
        findings = self.report.findings
        faults = errors(findings)
        transactions, unreadable = self.transactions, self.refused
        if faults:
            by_place = grouped(faults, lambda fault: (fault.place.message, fault.place.item))
            syntax_fault = self.format == "edifact" and any(fault.code in CONTRL_CODES for fault in faults)
            unreadable = self.refused or syntax_fault or (None, None) in by_place
            transactions = [_judged(transaction, by_place, unreadable) for transaction in transactions]
        return Reading(
            self.format,
            merged(findings),
            self.mapping,
            self.header or self._enveloped(Header(), self.envelope),
            transactions,
            unreadable,
            self.interchanges if len(self.interchanges) > 1 else {},
            self.report.leftovers,
            tuple(self.guides),
        )


def _subject(item: Item) -> tuple[str | None, str | None, tuple[int, ...]]:
    """Its id, location and time slices, as far as even a faulty one gives them."""
    first = item.results[0] if item.results else None
    name = first.name() if isinstance(first, Series) else getattr(first, "id", None)
    location = getattr(first, "location", None)
    slices = tuple(time_slice.id for time_slice in first.slices) if isinstance(first, Formula) else ()
    return name or item.fields.get("id"), location or item.fields.get("location"), slices


def _judged(one: Transaction, by_place: dict[Any, list[Finding]], unreadable: bool) -> Transaction:
    own = [
        fault for item in dict.fromkeys((None, one.item)) for fault in by_place.get((one.message, item), ())
    ]
    return replace(one, content=None, errors=tuple(own)) if own or unreadable else one


def _partial_header(fields: dict[str, Any]) -> Header:
    try:
        return msgspec.convert(fields.get("header", {}), Header)
    except msgspec.ValidationError:
        return Header()
