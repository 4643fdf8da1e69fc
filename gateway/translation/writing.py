"""From canonical messages to documents."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from gateway.mapping.codecs import digest
from gateway.mapping.lint import unknown_text
from gateway.mapping.mapping import SYNTAX_OF, Mapping
from gateway.mapping.options import Options
from gateway.mapping.stencil import Stencils
from gateway.mapping.syntax import Context
from gateway.model import identifiers, time
from gateway.model.acknowledgement import Acknowledgement
from gateway.model.base import Channel, Contact
from gateway.model.findings import Report, TranslationError, errors, merged, refusal
from gateway.model.messages import Message, to_json
from gateway.model.series import SeriesMessage
from gateway.translation.formats import FORMATS, MARK_TESTS, catalog
from gateway.translation.results import Translation

_MANY = 50  # with fewer messages, making a stencil costs more than it saves
_NUMBER_AND_DATE = frozenset({"header.id", "header.created"})


def render(messages: Sequence[Message], to: str, options: Options = Options()) -> Translation:
    """Raises TranslationError, and writes nothing, if the target would hold another value or meaning."""
    if to not in FORMATS:
        raise refusal("unknown-format", unknown_text("format", to, FORMATS))
    report = options.report()
    messages = [_completed(message, options) for message in messages]
    if to == "canonical":
        documents = [to_json(messages)]
    elif to == "csv":
        from gateway.translation import tables  # most callers never need the table format

        documents = [tables.csv(messages, options, report)]
    else:
        documents = _mapped(messages, to, options, report)
    findings = merged(report.findings)
    if errors(findings):
        raise TranslationError(findings)
    return Translation(documents, findings)


def _mapped(messages: Sequence[Message], to: str, options: Options, report: Report) -> list[bytes]:
    context = Context(catalog(options.mappings).syntax(SYNTAX_OF[to]), report, options)
    written: list[Any] = []
    documents = []
    is_json = context.syntax.name == "json"
    stencils = Stencils(context) if len(messages) >= _MANY else None
    for whole in messages:
        if to not in MARK_TESTS:
            _report_test(whole, report)
        if not is_json:
            whole = _identified(whole, _NUMBER_AND_DATE, report)
        for message in _by_kind(whole, report) if is_json else [whole]:
            mapping = _writer(message, to, options)
            message = _identified(_without_side_values(message, mapping, report), mapping.demanded, report)
            if isinstance(message, Acknowledgement):
                _report_foreign_codes(message, to, report)
            if stencils and (filled := stencils.written(message, mapping)):
                written.append(filled)
            else:
                written += mapping.write(message, context)
        if written and to != "edifact":  # only EDIFACT packs several messages into one file
            documents += context.syntax.serialise(written, context)
            written = []
    return documents + (context.syntax.serialise(written, context) if written and not report.faults else [])


def _writer(message: Message, to: str, options: Options) -> Mapping:
    day = time.german_day(message.header.created or time.now())
    mapping = catalog(options.mappings).writer(to, message, options.dialect, day)
    if mapping is None:
        raise refusal(
            "no-such-document", f"There is no {to} document for a message of the kind {message.kind}."
        )
    return mapping


def _report_test(message: Message, report: Report) -> None:
    if not message.header.is_test:
        return
    text = "The message is a test. The target cannot say so, and it would pass for a live one."
    if isinstance(message, Acknowledgement):  # it has no values, and a test must get its answer
        report.warning("test-lost", text)
    else:
        report.loss("test-lost", text)


def _without_side_values(message: Message, mapping: Mapping, report: Report) -> Message:
    """Drops prices and corrections that stand beside a quantity.

    Only the document that they came in can hold them.
    """
    if not isinstance(message, SeriesMessage) or len(message.series) < 2:
        return message
    kept = []
    for series in message.series:
        is_beside = series.kind == "price" or (series.kind == "other" and "value" in series.labels)
        if not is_beside or series.form.get("mapping") == mapping.name:
            kept.append(series)
    if len(kept) == len(message.series) or all(one.kind in ("capacity", "other") for one in kept):
        return message
    report.loss(
        "values-lost", "The target has no place for the prices or other values beside the quantities."
    )
    return replace(message, series=tuple(kept))


def _report_foreign_codes(answer: Acknowledgement, to: str, report: Report) -> None:
    own = {"edifact": ("aperak:", "contrl:"), "cim": ("cim:",)}.get(to, ())
    for reason in answer.all_reasons:
        if ":" in reason.code and own and not reason.code.startswith(own):
            report.warning(
                "approximated", f"The target has no reason {reason.code}; a general one was written."
            )


def _completed(message: Message, options: Options) -> Message:
    """Fills in what the caller knows and the source lacks."""
    header = message.header
    for name, given in (("sender", options.sender), ("receiver", options.receiver)):
        if given and not getattr(header, name):
            header = replace(header, **{name: identifiers.party_named(given)})
    if options.contact and not header.contact:
        name, _, address = options.contact.removesuffix(">").rpartition("<")
        channel = Channel("email" if "@" in address else "phone", address.strip())
        header = replace(header, contact=Contact(name.strip() or channel.address, (channel,)))
    if options.area and isinstance(message, SeriesMessage):
        message = replace(
            message, series=tuple(replace(one, area=one.area or options.area) for one in message.series)
        )
    return message if header is message.header else replace(message, header=header)


def _identified(message: Message, demanded: frozenset[str], report: Report) -> Message:
    """Makes up a document number or a date only for a target that cannot do without, and says so."""
    header = message.header
    if not header.created and "header.created" in demanded:
        header = replace(header, created=time.now())
        report.note("assigned", "The source has no date, and the target needs one: the present was written.")
    if not header.id and "header.id" in demanded:
        header = replace(header, id=digest(to_json([replace(message, header=header)]).decode(), 20))
        text = "The source has no document number, and the target needs one: a digest of it was written."
        report.note("assigned", text)
    return message if header is message.header else replace(message, header=header)


def _by_kind(message: Message, report: Report) -> list[Message]:
    """Splits a message with both readings and intervals, because they are different documents in JSON."""
    if not isinstance(message, SeriesMessage) or len(message.series) < 2:
        return [message]
    readings = tuple(series for series in message.series if series.kind == "reading")
    if len(readings) in (0, len(message.series)):
        return [message]
    others = tuple(series for series in message.series if series.kind != "reading")
    second = replace(message.header, id=message.header.id and f"{message.header.id}-R")
    number = f", numbered {second.id}" if second.id else ""
    report.note("split", f"The target needs a second document for the readings of a message{number}.")
    return [replace(message, series=others), replace(message, series=readings, header=second)]
