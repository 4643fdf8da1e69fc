"""The operator's commands. They work on the store, whether or not a server is running."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.common import Mappings
from gateway.cli.installation import (
    DATA,
    ConfigFile,
    Data,
    Database,
    Demo,
    fail,
    in_store,
    require_store,
    require_unix,
    run,
    settings_of,
)

if TYPE_CHECKING:
    from gateway.config import Settings
    from gateway.pipeline.intake import Intake


def dead_letters(data: Data = DATA, database: Database = None) -> None:
    """List what could not be handled or delivered: remedy, id, stage, partner, attempts and cause."""
    require_unix("dead-letters")
    from gateway.pipeline import dead_letters as letters

    for letter in in_store(data, database, lambda store: store.read(letters.dead_letters, 100_000)):
        name = letter.message_id if letter.remedy == "replay" else letter.id
        cause = "".join(each if each.isprintable() else " " for each in letter.cause)
        fields = (letter.remedy, name, letter.stage, letter.partner or "-", letter.attempts, cause)
        typer.echo("\t".join(map(str, fields)))


def replay(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Failed or rejected messages.")],
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Process stored messages again. Give the server's --config: it says how to read and to answer."""
    require_unix("replay")
    from gateway.pipeline import dead_letters as letters

    run(_apply_remedy(letters.replay, ids, settings_of(demo, config, mappings, data, None, database, False)))


def resend(
    ids: Annotated[
        list[str], typer.Argument(metavar="ID...", help="Documents; a message's id means its answer.")
    ],
    demo: Demo = False,
    config: ConfigFile = None,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Send stored documents again. Give the server's --config: it says which way they go."""
    require_unix("resend")
    from gateway.pipeline import dead_letters as letters

    run(_apply_remedy(letters.resend, ids, settings_of(demo, config, None, data, None, database, False)))


def skip(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Waiting documents, or dead letters.")],
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Give documents up, so that those behind them go. Give the server's --config: their senders are told."""
    require_unix("skip")
    from gateway.pipeline import dead_letters as letters

    run(
        _apply_remedy(
            letters.skip, ids, settings_of(demo, config, mappings, data, None, database, False), "skipped"
        )
    )


def backup(
    file: Annotated[Path, typer.Argument(dir_okay=False, help="The archive to write, such as backup.tar.")],
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Save the store and the keys as a tar archive, also while the gateway runs."""
    require_unix("backup")
    from gateway.store.backup import BackupError, write_backup

    require_store(data, database)
    try:
        saved = write_backup(file, data, database)
    except BackupError as error:
        fail(str(error), 1)
    typer.echo(f"Saved {saved} to {file}.")


def copy_store(
    to: Annotated[str, typer.Option(metavar="URL", help="An empty database: postgresql://user@host/name.")],
    data: Data = DATA,
) -> None:
    """Copy the SQLite store to PostgreSQL. Stop the gateway first. After an interruption, run it again."""
    require_unix("copy-store")
    from gateway import assembly  # noqa: F401  # it declares every feature's tables
    from gateway.config import ConfigError
    from gateway.store import copying, engines

    def progress(table: str, done: int, total: int) -> None:
        typer.echo(f"{table}: {done:,} of {total:,} rows", err=True)

    require_store(data, None)
    try:
        target = engines.database_url(data, to)
        rows = copying.copy_store(data / engines.SQLITE_FILE, target, progress)
    except ConfigError as error:
        fail(str(error).replace("--database", "--to"), 2)
    except copying.CopyError as error:
        fail(str(error), 1)
    if rows is None:
        typer.echo(f"This store has already been copied to {engines.described(target)}.")
    else:
        typer.echo(f"Copied {rows:,} rows to {engines.described(target)}, and checked each of them.")
    typer.echo(f"Start the gateway with --database, and keep --data {data} for its keys.")


async def _apply_remedy(
    verb: Callable[["Intake", str], Awaitable[str]],
    ids: list[str],
    settings: "Settings",
    done: str = "queued",
) -> None:
    from gateway.assembly import running
    from gateway.pipeline.dead_letters import NotFound, NotPossible

    refused = False
    require_store(settings.data, settings.database)
    async with running(settings) as gateway:
        for name in dict.fromkeys(ids):
            try:
                typer.echo(f"{name}: {done}, see message {await verb(gateway.intake, name)}")
            except (NotFound, NotPossible) as error:
                typer.echo(f"error: {error}", err=True)
                refused = True
    if refused:
        raise typer.Exit(1)
