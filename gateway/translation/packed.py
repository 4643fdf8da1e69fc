"""Reads a ZIP archive as one input."""

from msgspec.structs import replace

from gateway.formats import archives, decoding
from gateway.mapping.options import Options
from gateway.model.findings import Finding, TranslationError, merged
from gateway.translation.reading import inspect
from gateway.translation.results import Reading


def inspect_all(data: bytes, options: Options) -> Reading:
    """A file, or all files of an archive. Each finding names its file. Bad input never raises."""
    if not archives.is_zip(data):
        return inspect(data, options)
    whole, room = Reading(None), options.max_bytes
    try:
        for name, content in archives.unpacked(data, options.max_bytes):
            if isinstance(content, TranslationError):
                part = Reading(None, content.findings, unreadable=True)
            else:
                content = decoding.unpacked(content, room)  # a member in gzip counts with its whole size
                room -= len(content)
                part = inspect(content, options)
            whole = _extended(whole, part, name)
    except TranslationError as error:
        return Reading(None, error.findings, unreadable=True)
    return replace(whole, findings=merged(whole.findings))


def _extended(whole: Reading, part: Reading, name: str) -> Reading:
    first = whole.transactions[-1].message + 1 if whole.transactions else 0
    whole.transactions.extend(replace(one, message=one.message + first) for one in part.transactions)
    whole.findings.extend(_within(name, finding) for finding in part.findings)
    whole.leftovers.extend(part.leftovers)
    if whole.format is None:
        whole = replace(whole, format=part.format, mapping=part.mapping, header=part.header)
    return replace(whole, unreadable=whole.unreadable or part.unreadable)


def _within(name: str, finding: Finding) -> Finding:
    path = f"{name}, {finding.place.path}" if finding.place.path else name
    return replace(finding, place=replace(finding.place, path=path))
