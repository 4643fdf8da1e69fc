"""From canonical messages to one table."""

from collections.abc import Sequence
from typing import Any

from gateway.formats.table import values
from gateway.formats.table.syntax import SYNTAX
from gateway.mapping.options import Options
from gateway.mapping.syntax import Context
from gateway.model import time
from gateway.model.findings import Report, TranslationError, errors, refusal
from gateway.model.messages import Message
from gateway.model.series import Cancellation, SeriesMessage
from gateway.translation.formats import catalog


def csv(messages: Sequence[Message], options: Options, report: Report) -> bytes:
    messages = _with_rows(messages, report)
    first = messages[0] if messages else SeriesMessage()
    day = time.german_day(first.header.created or time.now())
    mapping = catalog(options.mappings).writer("csv", first, options.dialect, day)
    if mapping is None:
        raise _no_table(first)
    if other := next((message for message in messages if message.kind != first.kind), None):
        raise refusal("no-such-document", f"One table cannot hold the kinds {first.kind} and {other.kind}.")
    return SYNTAX.write(messages, Context(SYNTAX, report, options, mapping=mapping))


def columns(messages: Sequence[Message], options: Options) -> dict[str, list[Any]]:
    report, of_series = options.report(), []
    for message in _with_rows(messages, report):
        if not isinstance(message, SeriesMessage):
            raise _no_table(message)
        of_series.append(message)
    if errors(report.findings):
        raise TranslationError(report.findings)
    return values.columns(of_series)


def _with_rows(messages: Sequence[Message], report: Report) -> list[Message]:
    for message in messages:
        if isinstance(message, Cancellation):
            report.warning("left-out", f"CSV has no row for the cancellation of message {message.cancels}.")
    return [message for message in messages if not isinstance(message, Cancellation)]


def _no_table(message: Message) -> TranslationError:
    return refusal(
        "no-such-document", f"CSV holds values, and a message of the kind {message.kind} has none."
    )
