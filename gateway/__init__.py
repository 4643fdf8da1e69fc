"""Translates between EDIFACT, CIM XML and BDEW JSON. See docs/library.md."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from gateway.mapping.options import OptionArguments, Options
from gateway.model.findings import Finding, TranslationError, errors
from gateway.model.messages import Message
from gateway.translation import inspect_all, render
from gateway.translation import translation as _translation
from gateway.translation.garbage import collected_rarely
from gateway.translation.results import Reading, Translation

__all__ = ["Finding", "TranslationError", "read", "table", "translate", "write"]


def read(data: bytes, **options: Unpack[OptionArguments]) -> Reading:
    """The canonical `.messages` of a file in any format, and the `.findings` about it."""
    with collected_rarely():
        reading = inspect_all(bytes(data), _options(options))
    if errors(reading.findings):
        raise TranslationError(reading.findings)
    return reading


def write(
    messages: Reading | Message | Sequence[Message], to: str, **options: Unpack[OptionArguments]
) -> Translation:
    """The `.documents` that hold the messages in another format, and the `.findings` about that."""
    if isinstance(messages, Reading):
        messages = messages.messages
    with collected_rarely():
        return render(messages if isinstance(messages, Sequence) else [messages], to, _options(options))


def translate(data: bytes, to: str, **options: Unpack[OptionArguments]) -> Translation:
    """Both halves in one. Raises TranslationError rather than change a value or its meaning."""
    with collected_rarely():
        return _translation(bytes(data), to, _options(options))


def table(data: bytes, **options: Unpack[OptionArguments]) -> dict[str, list[Any]]:
    """The values of a file as the columns of the labelled CSV, ready for `pandas.DataFrame`.

    Times are datetimes in UTC, values are decimals, and an empty cell is None.
    """
    from gateway.translation import tables  # most callers never need the table format

    return tables.columns(read(data, **options).messages, _options(options))


def _options(given: OptionArguments) -> Options:
    folders = given.get("mappings") or ()
    folders = [folders] if isinstance(folders, str | Path) else folders
    exact: dict[str, Any] = {
        **given,
        "mappings": tuple(map(Path, folders)),
        "tolerate": frozenset(given.get("tolerate", ())),
    }
    return Options(**exact)
