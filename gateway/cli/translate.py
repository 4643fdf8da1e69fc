"""marktgate translate"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli import common
from gateway.cli.inputs import inputs
from gateway.mapping.options import Options
from gateway.model.findings import TranslationError, errors
from gateway.model.messages import Message
from gateway.translation import SUFFIXES, inspect, render, translation


def translate(
    files: common.Files,
    to: common.To,
    dialect: common.Dialect = None,
    sender: common.Sender = None,
    receiver: common.Receiver = None,
    contact: common.Contact = None,
    strict: common.Strict = False,
    allow_loss: common.AllowLoss = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="A file, or a folder for a file per document.")
    ] = None,
    mappings: common.Mappings = None,
    product: common.Product = None,
    unit: common.Unit = None,
    area: common.Area = None,
    start: common.Start = None,
    resolution: common.Resolution = None,
    pos_is_positive: common.PosIsPositive = False,
) -> None:
    """Translate files; their format is detected. Data goes to standard output, findings to standard error."""
    options = Options(
        dialect=dialect, sender=sender, receiver=receiver, strict=strict, allow_loss=allow_loss,
        mappings=tuple(mappings or ()), product=product, unit=unit, area=area, start=start,
        resolution=resolution, contact=contact, pos_is_positive=pos_is_positive,
    )  # fmt: skip
    is_one_table = to == "csv" and not (output and output.is_dir())
    results: list[tuple[str, list[bytes]]] = []
    readings: list[tuple[str, list[Message]]] = []
    refused = False
    for source in inputs(files, options.max_bytes):
        try:
            if is_one_table:
                reading = inspect(source.content(), options)
                if errors(reading.findings):
                    raise TranslationError(reading.findings)
                readings.append((source.name, reading.messages))
                common.tell(reading.findings, source.name)
            else:
                result = translation(source.content(), to, options)
                results.append((source.stem, result.documents))
                common.tell(result.findings, source.name)
        except TranslationError as error:
            refused = True
            common.tell(error.findings, source.name)
    if readings:
        table, is_whole = _one_table(readings, options)
        results, refused = [("table", table)] if table else [], refused or not is_whole
    try:
        if results:
            _deliver(results, str(to), output, files)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"{output}: cannot be written: {error.strerror}.", file=sys.stderr)
        refused = True
    raise typer.Exit(refused)


def _one_table(readings: list[tuple[str, list[Message]]], options: Options) -> tuple[list[bytes], bool]:
    """The table of all files that can be written, and whether that is all of them."""
    try:
        result = render([message for _, messages in readings for message in messages], "csv", options)
    except TranslationError as error:
        sound = [reading for reading in readings if _can_be_written(*reading, options)]
        if len(sound) == len(readings):  # each can, but not together
            common.tell(error.findings)
            return [], False
        return _one_table(sound, options)[0] if sound else [], False
    common.tell(result.findings, readings[0][0] if len(readings) == 1 else None)
    return result.documents, True


def _can_be_written(name: str, messages: list[Message], options: Options) -> bool:
    try:
        render(messages, "csv", options)
    except TranslationError as error:
        common.tell(error.findings, name)
        return False
    return True


def _deliver(
    results: list[tuple[str, list[bytes]]], to: str, output: Path | None, sources: list[Path]
) -> None:
    if output and output.is_dir():
        taken = {source.resolve() for source in sources}
        for stem, documents in results:
            for document in documents:
                _free_name(output, stem, SUFFIXES[to], taken).write_bytes(document)
        return
    documents = [document for _, some in results for document in some]
    pieces = (
        piece
        for document in documents
        for piece in (document, b"\n" * (to != "csv" and document[-1:] != b"\n"))
    )
    if output is None or str(output) == "-":
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
    elif output.resolve() in {source.resolve() for source in sources}:
        raise typer.BadParameter("it would overwrite an input file", param_hint="-o")
    else:
        with output.open("wb") as stream:
            stream.writelines(pieces if len(documents) > 1 else documents)


def _free_name(folder: Path, stem: str, suffix: str, taken: set[Path]) -> Path:
    target, number = folder / f"{stem}{suffix}", 1
    while target.resolve() in taken:
        number += 1
        target = folder / f"{stem}-{number}{suffix}"
    taken.add(target.resolve())
    return target
