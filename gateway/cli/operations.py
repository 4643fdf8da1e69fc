"""The operator's commands. They work on the store, whether or not a server is running."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.server import (
    DATA,
    ConfigFile,
    Data,
    Database,
    Demo,
    Mappings,
    existing_store,
    fail,
    require_store,
    run,
    settings_of,
)

if TYPE_CHECKING:
    from gateway.config import Settings
    from gateway.pipeline.intake import Intake


def dead_letters(data: Data = DATA, database: Database = None) -> None:
    """List what could not be handled or delivered: remedy, id, stage, partner, attempts and cause."""
    from gateway.pipeline import dead_letters as letters

    async def show() -> None:
        async with existing_store(data, database) as store:
            for letter in await store.read(letters.dead_letters, 100_000):
                name = letter.message_id if letter.remedy == "replay" else letter.id
                cause = "".join(each if each.isprintable() else " " for each in letter.cause)
                fields = (letter.remedy, name, letter.stage, letter.partner or "-", letter.attempts, cause)
                typer.echo("\t".join(map(str, fields)))

    run(show())


def replay(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Failed or rejected messages.")],
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Process stored messages again. Give the server's --config: it says how to read and to answer."""
    from gateway.pipeline import dead_letters as letters

    run(_again(letters.replay, ids, settings_of(demo, config, mappings, data, None, database, False)))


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
    from gateway.pipeline import dead_letters as letters

    run(_again(letters.resend, ids, settings_of(demo, config, None, data, None, database, False)))


def backup(
    file: Annotated[Path, typer.Argument(dir_okay=False, help="The archive to write, such as backup.tar.")],
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Save the store and the keys as a tar archive, also while the gateway runs."""
    from gateway.store.backup import BackupError, write_backup

    require_store(data, database)
    try:
        write_backup(file, data, database)
    except BackupError as error:
        fail(str(error), 1)


async def _again(
    verb: Callable[["Intake", str], Awaitable[str]], ids: list[str], settings: "Settings"
) -> None:
    from gateway.assembly import running
    from gateway.pipeline.dead_letters import NotFound, NotPossible

    refused = False
    require_store(settings.data, settings.database)
    async with running(settings) as gateway:
        for name in dict.fromkeys(ids):
            try:
                typer.echo(f"{name}: queued, see message {await verb(gateway.intake, name)}")
            except (NotFound, NotPossible) as error:
                typer.echo(f"error: {error}", err=True)
                refused = True
    if refused:
        raise typer.Exit(1)
