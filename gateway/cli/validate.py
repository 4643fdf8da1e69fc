"""marktgate validate"""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from gateway.cli import common
from gateway.cli.inputs import inputs
from gateway.mapping.options import Options
from gateway.model.findings import TranslationError, errors
from gateway.translation import validation
from gateway.translation.results import Reading


def validate(
    files: common.Files,
    strict: common.Strict = False,
    xsd_dir: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", exists=True, file_okay=False, help="The official XSDs, in place of our profiles."
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="One JSON object per file, with its findings.")
    ] = False,
    mappings: common.Mappings = None,
) -> None:
    """Check files against MIG and AHB, XSD or JSON Schema. Exit 1 if a partner would reject one."""
    options = Options(strict=strict, xsd_dir=xsd_dir, mappings=tuple(mappings or ()))
    all_valid = True
    for source in inputs(files, options.max_bytes):
        try:
            reading = validation.validate(source.content(), options)
        except TranslationError as error:
            reading = Reading(None, error.findings)
        valid = not errors(reading.findings)
        all_valid &= valid
        if as_json:
            result = {
                "file": source.name,
                "valid": valid,
                "format": reading.format,
                "mapping": reading.mapping,
            }
            result["guides"] = reading.guides
            findings = [
                {**msgspec.to_builtins(one), "count": one.count, "where": str(one.place)}
                for one in reading.findings
            ]
            print(json.dumps(result | {"findings": findings}))
        else:
            common.tell(reading.findings, source.name)
            shown = typer.format_filename(source.name)
            for guide in reading.guides:
                typer.echo(f"{shown}: checked by the guide {guide}", err=True)
            if reading.mapping and not reading.guides:
                typer.echo(f"{shown}: checked only by the mapping {reading.mapping}", err=True)
            print(
                f"{shown}: {'valid' if valid else 'invalid'}{_tally(reading)}",
                flush=True,
            )
    raise typer.Exit(not all_valid)


def _tally(reading: Reading) -> str:
    counts = Counter[str]()
    for finding in reading.findings:
        counts[finding.severity] += finding.count
    return "".join(
        f", {counts[name]} {name}{'s' * (counts[name] > 1)}" for name in ("error", "warning") if counts[name]
    )
