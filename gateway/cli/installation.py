"""What the commands that work on an installation share. The server is imported late, to keep others quick."""

from collections.abc import Awaitable, Callable, Coroutine
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeVar

import typer

if TYPE_CHECKING:
    from gateway.config import Settings
    from gateway.store.database import Store

DATA = Path("data")
Result = TypeVar("Result")

Demo = Annotated[
    bool, typer.Option("--demo", envvar="MARKTGATE_DEMO", help="On loopback, with demo-client / demo-secret.")
]
ConfigFile = Annotated[
    Path | None, typer.Option(envvar="MARKTGATE_CONFIG", help="Partners, clients and limits.")
]
Data = Annotated[Path, typer.Option(envvar="MARKTGATE_DATA", help="Folder for the SQLite store and keys.")]
Broker = Annotated[str | None, typer.Option(envvar="MARKTGATE_BROKER", help="amqp://… to use RabbitMQ.")]
Database = Annotated[
    str | None, typer.Option(envvar="MARKTGATE_DATABASE", help="postgresql://… to use PostgreSQL.")
]


def require_unix(command: str) -> None:
    try:
        import fcntl  # noqa: F401
        import resource  # noqa: F401
    except ImportError:
        fail(f"`marktgate {command}` needs Linux: on Windows, run it in WSL 2 or in a container.", 2)


def require_store(data: Path, database: str | None) -> None:
    """A mistyped folder must not look like an empty store."""
    from gateway.store.engines import SQLITE_FILE

    if database is None and not (data / SQLITE_FILE).is_file():
        fail(f"--data: there is no store in {data}.", 2)


def settings_of(
    demo: bool,
    file: Path | None,
    mappings: list[Path] | None,
    data: Path,
    broker: str | None,
    database: str | None,
    workers: bool,
    tls_certificate: Path | None = None,
) -> "Settings":
    from msgspec.structs import replace

    from gateway.config import Config, ConfigError, Settings
    from gateway.config_file import load_config
    from gateway.resources import SAMPLES

    file = file or (SAMPLES / "demo.yaml" if demo else None)
    try:
        config = load_config(file) if file else Config()
    except ConfigError as error:
        fail(str(error), 2)
    config = replace(config, mappings=(*config.mappings, *(str(path.resolve()) for path in mappings or ())))
    return Settings(
        data=data,
        config=config,
        database=database,
        broker=broker,
        demo=demo,
        workers=workers,
        tls_certificate=tls_certificate,
    )


def in_store(data: Path, database: str | None, use: Callable[["Store"], Awaitable[Result]]) -> Result:
    """Opens a store that exists, for as long as `use` takes."""
    from gateway.config import Settings
    from gateway.store.database import opened_store

    async def main() -> Result:
        async with opened_store(Settings(data=data, database=database)) as store:
            return await use(store)

    require_store(data, database)
    return run(main())


def run(main: Coroutine[Any, Any, Result]) -> Result:
    import asyncio

    from gateway.config import ConfigError
    from gateway.store.database import StoreUnavailable

    try:
        return asyncio.run(main)
    except ConfigError as error:
        fail(str(error), 2)
    except StoreUnavailable as error:
        fail(f"The database is unavailable: {error}", 1)


def fail(text: str, code: int) -> NoReturn:
    typer.echo(f"error: {text}", err=True)
    raise typer.Exit(code)
