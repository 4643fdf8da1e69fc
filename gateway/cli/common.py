"""Options and output that several commands share."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gateway.model import time
from gateway.model.findings import Finding, Place, TranslationError, refusal
from gateway.translation import FORMATS


def _instant(text: str) -> datetime:
    try:
        return time.parse_iso(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


Format = StrEnum("Format", {name: name for name in FORMATS})  # type: ignore[misc]

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", exists=True, dir_okay=False, allow_dash=True, help="- is standard input."
    ),
]
To = Annotated[Format, typer.Option("--to", case_sensitive=False, help="The format to write.")]
Strict = Annotated[bool, typer.Option("--strict", help="Treat warnings as errors.")]
AllowLoss = Annotated[bool, typer.Option("--allow-loss", help="Permit the named losses, and report each.")]
Dialect = Annotated[str | None, typer.Option(help="A version or document, from `marktgate mappings list`.")]
Sender = Annotated[str | None, typer.Option(metavar="ID", help="For a source that names no sender.")]
Receiver = Annotated[str | None, typer.Option(metavar="ID", help="For a source that names no receiver.")]
Mappings = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="DIR",
        exists=True,
        file_okay=False,
        envvar="MARKTGATE_MAPPINGS",
        help="Further mapping files.",
    ),
]
Product = Annotated[str | None, typer.Option(metavar="OBIS", help="For series that name no product.")]
Unit = Annotated[
    str | None, typer.Option(parser=str.upper, metavar="TEXT", help="For series that name no unit.")
]
Area = Annotated[
    str | None, typer.Option(metavar="EIC", help="The control area, for CIM sums and schedules.")
]
Start = Annotated[
    datetime | None, typer.Option(parser=_instant, metavar="TIME", help="Of a bare CIM TimeSeries.")
]
Resolution = Annotated[str | None, typer.Option(help="Of a bare CIM TimeSeries, such as PT15M.")]
PosIsPositive = Annotated[bool, typer.Option("--pos-is-positive", help="JSON `pos` means max(0, x).")]
Contact = Annotated[str | None, typer.Option(help="'Name <e-mail or phone>', where UTILTS needs one.")]


def content_of(file: Path, limit: int) -> bytes:
    """One byte past the limit is enough to refuse the rest."""
    try:
        if str(file) == "-":
            return sys.stdin.buffer.read(limit + 1)
        with file.open("rb") as stream:
            return stream.read(min(limit, file.stat().st_size or limit) + 1)
    except OSError as error:
        raise refusal("unreadable", f"The file cannot be read: {error.strerror}.", Place(str(file))) from None


def tell(findings: Iterable[Finding], file: object = None) -> None:
    for finding in findings:
        print(f"{file}: {finding}" if file else finding, file=sys.stderr)


@contextmanager
def exit_on_refusal() -> Iterator[None]:
    try:
        yield
    except TranslationError as error:
        tell(error.findings)
        raise typer.Exit(1) from None
