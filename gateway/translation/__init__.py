"""The library: detects, reads, writes and answers. It does no I/O beyond loading mappings and schemas."""

from gateway.mapping.options import Options
from gateway.model.findings import TranslationError, errors, merged
from gateway.translation.answering import answer
from gateway.translation.formats import FORMATS, MEDIA_TYPES, SUFFIXES
from gateway.translation.packed import inspect_all
from gateway.translation.reading import inspect
from gateway.translation.results import Translation
from gateway.translation.writing import render

__all__ = ["FORMATS", "MEDIA_TYPES", "SUFFIXES", "answer", "inspect", "inspect_all", "render", "translation"]


def translation(data: bytes, to: str, options: Options) -> Translation:
    """Reads and writes. Raises TranslationError with the findings of both halves."""
    reading = inspect_all(data, options)
    if errors(reading.findings):
        raise TranslationError(reading.findings)
    try:
        written = render(reading.messages, to, options)
    except TranslationError as error:
        raise TranslationError([*reading.findings, *error.findings]) from None
    return Translation(written.documents, merged([*reading.findings, *written.findings]))
