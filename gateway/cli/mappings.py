"""marktgate mappings"""

from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.common import Mappings, tell
from gateway.mapping.catalog import Catalog
from gateway.model.findings import TranslationError
from gateway.translation.formats import catalog

app = typer.Typer(help="List and check mapping files.", no_args_is_help=True)


def _linted(folders: list[Path]) -> Catalog:
    try:
        found = catalog(tuple(folders))
        if findings := found.lint():
            raise TranslationError(findings)
    except TranslationError as error:
        tell(error.findings)
        raise typer.Exit(1) from None
    return found


@app.command("list")
def list_mappings(mappings: Mappings = None) -> None:
    """Show each mapping. Its name, and each of its dialects, is a value for --dialect."""
    rows = [("NAME", "FORMAT", "KIND", "USE", "FROM", "TITLE")]
    for one in sorted(_linted(mappings or []).all(), key=lambda one: (one.format, one.name)):
        use = "/".join(name for name, able in (("read", one.reads), ("write", one.writes)) if able)
        title = one.title + (f" (dialects: {', '.join(one.dialects[1:])})" if one.dialects[1:] else "")
        rows.append((one.name, one.format, one.kind, use, str(one.valid_from or "-"), title))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@app.command()
def lint(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="[DIR]...", exists=True, file_okay=False)
    ] = None,
    mappings: Mappings = None,
) -> None:
    """Check the shipped mappings and your own, and name each fault by file and line."""
    print(f"{len(_linted([*(mappings or []), *(folders or [])]).all())} mappings are sound.")
