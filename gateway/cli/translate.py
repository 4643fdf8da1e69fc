"""marktgate translate"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli import common
from gateway.formats import csv
from gateway.mapping.options import Options
from gateway.model.findings import TranslationError
from gateway.translation import SUFFIXES, translation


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
        mappings=tuple(mappings or ()), product=product, unit=unit and unit.upper(), area=area, start=start,
        resolution=resolution, contact=contact, pos_is_positive=pos_is_positive,
    )  # fmt: skip
    results, refused = [], False
    for file in files:
        try:
            result = translation(common.content_of(file, options.max_bytes), to, options)
            results.append((file, result.documents))
            common.tell(result.findings, file)
        except TranslationError as error:
            refused = True
            common.tell(error.findings, file)
    try:
        if results:
            _deliver(results, str(to), output, files)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"{output}: cannot be written: {error.strerror}.", file=sys.stderr)
        refused = True
    raise typer.Exit(refused)


def _deliver(
    results: list[tuple[Path, list[bytes]]], to: str, output: Path | None, sources: list[Path]
) -> None:
    if output and output.is_dir():
        taken = {source.resolve() for source in sources}
        for file, documents in results:
            for document in documents:
                _free_name(
                    output, "stdin" if str(file) == "-" else file.stem, SUFFIXES[to], taken
                ).write_bytes(document)
        return
    documents = [document for _, some in results for document in some]
    if to == "csv":
        documents[1:] = [document[len(csv.HEADER) + 1 :] for document in documents[1:]]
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
