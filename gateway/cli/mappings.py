"""marktgate mappings"""

from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.common import Mappings, exit_on_refusal
from gateway.mapping import manual
from gateway.mapping.catalog import Catalog
from gateway.mapping.lint import unknown_text
from gateway.mapping.mapping import SYNTAX_OF
from gateway.model.findings import TranslationError
from gateway.translation.formats import catalog

app = typer.Typer(help="List, check and test mapping files.", no_args_is_help=True)
Folders = Annotated[list[Path] | None, typer.Argument(metavar="[DIR]...", exists=True, file_okay=False)]


def _linted(folders: list[Path]) -> Catalog:
    with exit_on_refusal():
        found = catalog(tuple(folders))
        if findings := found.lint():
            raise TranslationError(findings)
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
def lint(folders: Folders = None, mappings: Mappings = None) -> None:
    """Check the shipped mappings, guides and grammars and your own, and name each fault by file and line."""
    print(f"{len(_linted([*(mappings or []), *(folders or [])]).all())} mappings are sound.")


@app.command()
def test(folders: Folders = None, mappings: Mappings = None) -> None:
    """Read and write the examples beside the mappings in DIR, or without DIR all examples."""
    from gateway.workbench import examples

    known = [*(mappings or []), *(folders or [])]
    _linted(known)
    with exit_on_refusal():
        results = examples.run(known, folders or [])
    failed = [result for result in results if result.faults]
    for result in failed:
        lines = (f"{result.place}: {result.mapping}, {result.name}:", *result.faults)
        typer.echo("\n  ".join(lines), err=True)
    if not results:
        typer.echo("There are no examples. Those of x.yaml stand beside it, in x.examples.yaml.", err=True)
    print(f"Examples: {len(results) - len(failed)} passed, {len(failed)} failed.")
    raise typer.Exit(bool(failed) or not results)


@app.command()
def codecs(names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...")] = None) -> None:
    """Show every codec that `as` can name, with its fields and settings."""
    syntaxes = [catalog().syntax(name) for name in dict.fromkeys(SYNTAX_OF.values())]
    found: dict[tuple[str, int], tuple[object, list[str]]] = {}
    for syntax in syntaxes:
        formats = [name for name, own in SYNTAX_OF.items() if own == syntax.name]
        for name, codec in syntax.codecs.items():
            found.setdefault((name, id(codec)), (codec, []))[1].extend(formats)
    for name in names or ():
        if all(name != known for known, _ in found):
            raise typer.BadParameter(unknown_text("codec", name, {known for known, _ in found}))
    for (name, _), (codec, formats) in sorted(found.items(), key=lambda entry: entry[0][0]):
        if not names or name in names:
            print("\n".join(manual.describe(name, codec, formats)), end="\n\n")
    for syntax in () if names else syntaxes:
        for line in manual.shared_settings(syntax):
            print(line)
