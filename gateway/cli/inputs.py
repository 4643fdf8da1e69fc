"""The inputs of a command: its files, and the files inside those that are ZIP archives."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gateway.cli import common
from gateway.formats import archives
from gateway.model.findings import TranslationError
from gateway.workbench import archive


class Input(NamedTuple):
    name: str
    stem: str  # for the name of an output
    content: Callable[[], bytes]  # raises TranslationError


def inputs(files: Iterable[Path], limit: int) -> Iterator[Input]:
    for file in files:
        if str(file) == "-" or not file.is_file():
            yield from _of_stream(file, limit)
            continue
        for entry in archive.entries(file, limit):
            name = str(file) + entry.name.removeprefix(file.name)
            yield Input(
                name, PurePosixPath(entry.name.replace("\\", "/")).stem, partial(entry.content, limit)
            )


def _of_stream(file: Path, limit: int) -> Iterator[Input]:
    """A pipe can be read only once."""
    stem = "stdin" if str(file) == "-" else file.stem
    try:
        data = common.content_of(file, limit)
        if not archives.is_zip(data):
            yield Input(str(file), stem, partial(_given, data))
            return
        for name, content in archives.unpacked(data, limit):
            stem = PurePosixPath(name.replace("\\", "/")).stem
            yield Input(f"{file}/{name}", stem, partial(_given, content))
    except TranslationError as error:
        yield Input(str(file), stem, partial(_given, error))


def _given(content: bytes | TranslationError) -> bytes:
    if isinstance(content, TranslationError):
        raise content
    return content
