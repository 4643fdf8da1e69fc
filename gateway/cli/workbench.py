"""marktgate compare, migrate and explain. Each imports what it needs, so that other commands start fast."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from msgspec.structs import replace

from gateway.cli import common
from gateway.mapping.options import Options
from gateway.model.findings import TranslationError, errors, merged
from gateway.translation import inspect
from gateway.translation.formats import catalog

if TYPE_CHECKING:
    from gateway.translation.comparing import Source
    from gateway.translation.explaining import Line

Side = Annotated[Path, typer.Argument(exists=True, help="A file, a zip file or a folder.")]
_TEXT_WIDTH = 60


def compare(
    a: Side,
    b: Side,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on what only one side can say.")] = False,
    mappings: common.Mappings = None,
    product: common.Product = None,
    unit: common.Unit = None,
    start: common.Start = None,
    resolution: common.Resolution = None,
    pos_is_positive: common.PosIsPositive = False,
) -> None:
    """Compare two files or folders by meaning, across formats. Differences go to standard output."""
    from gateway.translation import comparing
    from gateway.workbench.text import printable

    options = Options(
        mappings=tuple(mappings or ()), product=product, unit=unit, start=start,
        resolution=resolution, pos_is_positive=pos_is_positive,
    )  # fmt: skip
    _check_mappings(options)
    (ours, unread_a), (theirs, unread_b) = _side(a, b, options), _side(b, a, options)
    unread = unread_a + unread_b
    if (unread_a and not ours) or (unread_b and not theirs):
        print("Not compared: one side has nothing that can be read.", file=sys.stderr)
        raise typer.Exit(1)
    result = comparing.compare(ours, theirs, replace(options, strict=strict))
    for difference in result.differences:
        print(printable(difference))
    findings = merged(result.report.findings)
    common.tell(findings)
    if result.differences or unread or errors(findings):
        counts = _counted({"difference": len(result.differences), "unreadable file": unread})
        print(f"Not the same: {counts}.", file=sys.stderr)
        raise typer.Exit(1)
    counts = _counted(
        {"value": result.values, "formula": result.formulas, "other transaction": result.others}
    )
    if result.is_complete:
        print(f"The same: {counts}.", file=sys.stderr)
    else:
        print(f"Equal, but with loss: {counts} agree, and the findings name the rest.", file=sys.stderr)


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items())


def _side(root: Path, other: Path, options: Options) -> tuple[list["Source"], int]:
    """What can be read, and the number of files that cannot. The other side may lie inside this one."""
    from gateway.translation.comparing import Source
    from gateway.workbench import archive, targets
    from gateway.workbench.text import printable

    sources, unread = [], 0
    for entry in archive.entries(root, options.max_bytes, without=other):
        if root.is_dir() and targets.is_report(entry.path):
            continue
        try:
            found = inspect(entry.content(options.max_bytes), options)
            faults = errors(found.findings)
        except TranslationError as error:
            faults = error.findings
        if faults:
            unread += 1
            common.tell(faults, printable(f"{root if root.is_dir() else root.parent}/{entry.name}"))
        else:
            alone = entry.path == root and entry.member is None
            sources.append(Source.of(found, "" if alone else entry.name))
    return sources, unread


def _check_mappings(options: Options) -> None:
    """Once, rather than as a fault of every file."""
    with common.exit_on_refusal():
        catalog(options.mappings)


def migrate(
    source: Annotated[Path, typer.Argument(metavar="DIR", exists=True, help="A folder, or one zip file.")],
    to: common.To,
    output: Annotated[Path, typer.Option("-o", "--output", file_okay=False, help="For results and reports.")],
    dialect: common.Dialect = None,
    sender: common.Sender = None,
    receiver: common.Receiver = None,
    contact: common.Contact = None,
    strict: common.Strict = False,
    allow_loss: common.AllowLoss = False,
    mappings: common.Mappings = None,
    product: common.Product = None,
    unit: common.Unit = None,
    area: common.Area = None,
    start: common.Start = None,
    resolution: common.Resolution = None,
    pos_is_positive: common.PosIsPositive = False,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes; by default one per core.")] = None,
) -> None:
    """Translate an archive, read each result back, compare it with its source, and write reports."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from gateway.workbench import outcomes, pool, targets
    from gateway.workbench.migration import Migration
    from gateway.workbench.text import printable

    options = Options(
        dialect=dialect, sender=sender, receiver=receiver, strict=strict, allow_loss=allow_loss,
        mappings=tuple(mappings or ()), product=product, unit=unit, area=area, start=start,
        resolution=resolution, contact=contact, pos_is_positive=pos_is_positive,
    )  # fmt: skip
    _check_mappings(options)
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    try:
        migration = Migration(source, output, str(to), options)
        with Progress(*columns, console=console, disable=not console.is_terminal, transient=True) as progress:
            bar = progress.add_task("Migrating", total=len(migration.tasks))

            def advance(outcome: outcomes.Outcome) -> None:
                progress.advance(bar)
                if outcome.failed:
                    common.tell(outcome.causes[:1], printable(outcome.name))

            results = migration.run(jobs or pool.cores(), advance)
    except targets.Unsafe as error:
        raise typer.BadParameter(str(error), param_hint="-o") from None
    except OSError as error:
        print(f"{output}: cannot be written: {error.strerror or error}.", file=sys.stderr)
        raise typer.Exit(1) from None
    states = Counter(outcome.state for outcome in results)
    print(f"{len(results):,} files: " + ", ".join(f"{states[state]:,} {state}" for state in outcomes.STATES))
    print(printable(f"Reports: {output / targets.HTML_REPORT}, {output / targets.JUNIT_REPORT}"))
    raise typer.Exit(any(outcome.failed for outcome in results))


def explain(
    file: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, allow_dash=True, help="- is standard input.")
    ],
    everything: Annotated[bool, typer.Option("--all", help="Do not abridge long runs of values.")] = False,
    strict: common.Strict = False,
    mappings: common.Mappings = None,
    start: common.Start = None,
    resolution: common.Resolution = None,
) -> None:
    """Show a message segment by segment: what each means, where it lands in the model, and what is wrong."""
    from gateway.translation import explaining
    from gateway.workbench.text import printable

    options = Options(strict=strict, mappings=tuple(mappings or ()), start=start, resolution=resolution)
    with common.exit_on_refusal():
        data = common.content_of(file, options.max_bytes)
    titles, outline = explaining.explain(data, options, abridge=not everything)
    lines = [f"Read by {title}" for title in titles]
    width = min(_TEXT_WIDTH, max((2 * line.depth + len(line.text) for line in outline.lines), default=0))
    lines += [text for line in outline.lines for text in _explained(line, width)]
    lines += [f"{'!':>6} {finding}" for finding in outline.unplaced]
    sys.stdout.writelines(printable(line) + "\n" for line in lines)
    raise typer.Exit(bool(errors(outline.findings)))


def _explained(line: "Line", width: int) -> list[str]:
    text = "  " * line.depth + line.text + (" (--all shows them)" if line.omitted else "")
    fields = f"-> {', '.join(line.fields)}" if line.fields else ""
    first = f"{line.number or '':>6} {text:{width}}  {'  '.join(filter(None, (line.meaning, fields)))}"
    return [first.rstrip(), *(f"{'!':>6} {finding}" for finding in line.findings)]
