"""`erase`."""

import getpass
import os
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.installation import DATA, Data, Database, fail, in_store, require_unix

if TYPE_CHECKING:
    from gateway.erasure.plan import Plan
    from gateway.store.database import Store


def erase(
    location: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A market or meter location; repeatable.")
    ] = None,
    meter: Annotated[
        list[str] | None, typer.Option(metavar="NUMBER", help="A meter's number, or its id in the portal.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Remove it without asking.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what would be removed.")] = False,
    drop_undelivered: Annotated[
        bool,
        typer.Option("--drop-undelivered", help="Also remove undelivered documents that concern others."),
    ] = False,
    history: Annotated[bool, typer.Option("--history", help="List the earlier runs instead.")] = False,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Remove a customer's personal data. It shows first what it would remove. Measured values stay."""
    require_unix("erase")
    from gateway import assembly  # noqa: F401  # it declares every feature's tables
    from gateway.erasure import plan as plans
    from gateway.web.responses import timestamp

    if history == bool(location or meter):
        fail("Give --location or --meter, or else --history.", 2)

    async def list_runs(store: "Store") -> None:
        for row in await store.read(plans.history):
            typer.echo("\t".join((timestamp(row.erased_at), row.operator, row.asked, row.removed)))

    async def remove(store: "Store") -> None:
        plan = await store.read_at_length(plans.make, location or [], meter or [])
        _show(plan)
        if dry_run or not (yes or _confirmed(plan)):
            typer.echo("Nothing was removed." + (" Add --yes to remove it." if plan.counts() else ""))
            return
        if plan.needed_documents and not drop_undelivered:
            fail("Nothing was removed: let those documents be delivered, or add --drop-undelivered.", 1)
        await plans.carry_out(store, plan, _operator())
        typer.echo("Done. `marktgate erase --history` lists this run.")

    in_store(data, database, list_runs if history else remove)


def _show(plan: "Plan") -> None:
    subject = plan.subject
    typer.echo(f"Locations: {', '.join(sorted(subject.places)) or 'none'}")
    typer.echo(f"Meters: {', '.join(sorted(subject.meters)).upper() or 'none'}")
    if subject.surnames:
        typer.echo(f"Customers: {', '.join(sorted(subject.surnames))}")
    typer.echo("To be removed:" if plan.counts() else "No personal data were found. Is the id spelled right?")
    for name, count in plan.counts().items():
        typer.echo(f"{count:8,}  {name}")
    if plan.needed_documents:
        typer.echo(f"Not yet delivered, and maybe about others too: {', '.join(plan.needed_documents)}")
    if plan.records.namesakes:
        typer.echo(f"The same name stays at: {', '.join(plan.records.namesakes)}")


def _confirmed(plan: "Plan") -> bool:
    return bool(plan.counts()) and sys.stdin.isatty() and typer.confirm("Remove it for good?")


def _operator() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"
