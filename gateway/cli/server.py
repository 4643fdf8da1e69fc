"""`serve`, `worker` and `client`. The server is imported late, to keep the other commands quick."""

import sys
from collections.abc import Coroutine
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, NoReturn

import typer

if TYPE_CHECKING:
    from contextlib import AbstractAsyncContextManager

    from gateway.config import Settings
    from gateway.store.database import Store

client = typer.Typer(help="Manage the clients of the HTTP interface.", no_args_is_help=True)

DATA = Path("data")
_M_ARENA_MAX = -8
LOOPBACK = ("127.0.0.1", "localhost", "::1")

Demo = Annotated[
    bool, typer.Option("--demo", envvar="MARKTGATE_DEMO", help="On loopback, with demo-client / demo-secret.")
]
ConfigFile = Annotated[
    Path | None, typer.Option(envvar="MARKTGATE_CONFIG", help="Partners, clients and limits.")
]
Mappings = Annotated[
    list[Path] | None,
    typer.Option(
        envvar="MARKTGATE_MAPPINGS", exists=True, file_okay=False, help="A folder of further mappings."
    ),
]
Data = Annotated[Path, typer.Option(envvar="MARKTGATE_DATA", help="Folder for the SQLite store and keys.")]
Broker = Annotated[str | None, typer.Option(envvar="MARKTGATE_BROKER", help="amqp://… to use RabbitMQ.")]
Database = Annotated[
    str | None, typer.Option(envvar="MARKTGATE_DATABASE", help="postgresql://… to use PostgreSQL.")
]
Host = Annotated[str, typer.Option(envvar="MARKTGATE_HOST", help="Address to listen on.")]
Level = StrEnum("Level", ["debug", "info", "warning", "error"])
LogLevel = Annotated[Level, typer.Option(envvar="MARKTGATE_LOG_LEVEL", case_sensitive=False)]


class _Listener(NamedTuple):
    host: str
    port: int
    tls: tuple[Path | None, Path | None, Path | None] = (None, None, None)
    status_only: bool = False


def _pem(name: str, text: str) -> Any:
    return typer.Option(envvar=f"MARKTGATE_TLS_{name}", exists=True, dir_okay=False, help=text)


def serve(
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    host: Host = LOOPBACK[0],
    port: Annotated[int, typer.Option(envvar="MARKTGATE_PORT", min=0, max=65535, help="0 picks one.")] = 8000,
    data: Data = DATA,
    broker: Broker = None,
    database: Database = None,
    no_workers: Annotated[
        bool, typer.Option("--no-workers", envvar="MARKTGATE_NO_WORKERS", help="Leave handling to `worker`.")
    ] = False,
    tls_cert: Annotated[Path | None, _pem("CERT", "Serve HTTPS with this certificate chain.")] = None,
    tls_key: Annotated[Path | None, _pem("KEY", "Its key, unless that is in the same file.")] = None,
    tls_client_ca: Annotated[
        Path | None, _pem("CLIENT_CA", "Require client certificates from this CA.")
    ] = None,
    log_level: LogLevel = Level.info,
) -> None:
    """Run the gateway."""
    if demo and host not in LOOPBACK:
        fail("--host: the demo's secret is public, so it listens on loopback only.", 2)
    settings = settings_of(demo, config, mappings, data, broker, database, not no_workers)
    run(_until_stopped(settings, log_level, _Listener(host, port, (tls_cert, tls_key, tls_client_ca))))


def worker(
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    data: Data = DATA,
    broker: Broker = None,
    database: Database = None,
    host: Host = LOOPBACK[0],
    status_port: Annotated[
        int | None,
        typer.Option(
            envvar="MARKTGATE_STATUS_PORT", min=0, max=65535, help="For /health, /ready and /metrics."
        ),
    ] = None,
    log_level: LogLevel = Level.info,
) -> None:
    """Run the handlers, folders and webhooks without the HTTP interface."""
    listener = None if status_port is None else _Listener(host, status_port, status_only=True)
    run(
        _until_stopped(settings_of(demo, config, mappings, data, broker, database, True), log_level, listener)
    )


@client.command("add")
def add_client(
    name: Annotated[str, typer.Argument(metavar="ID", help="The client_id.")],
    party: Annotated[list[str], typer.Option(help="A market partner id that it acts as; repeatable.")],
    scope: Annotated[
        list[str] | None, typer.Option(help="Repeatable. By default all but operator and locations.write.")
    ] = None,
    print_config: Annotated[
        bool, typer.Option("--print-config", help="Store nothing; print an entry for the configuration file.")
    ] = False,
    data: Data = DATA,
    database: Database = None,
) -> None:
    """Create a client and print its secret. Only a hash of it is kept."""
    import json
    import secrets

    from gateway.assembly import opened_store
    from gateway.config import NAME, PARTNER_SCOPES, SCOPES, Settings
    from gateway.store import clients

    scopes = frozenset(" ".join(scope).split()) if scope else PARTNER_SCOPES
    if unknown := scopes - SCOPES:
        fail(f"--scope: {min(unknown)} is none of {', '.join(sorted(SCOPES))}.", 2)
    for text in (name, *party):
        if not NAME.fullmatch(text):
            fail(f"{text!r} is no id: use up to 64 letters, digits, dots, hyphens and underscores.", 2)
    secret = secrets.token_hex(24)
    account = clients.Account(clients.Client(name, tuple(party), scopes), clients.hash_secret(secret))

    async def store_account() -> None:
        async with opened_store(Settings(data=data, database=database)) as store:
            if not await store.write(clients.add, account):
                fail(f"There is already a client {name}.", 1)

    if not print_config:
        run(store_account())
    typer.echo(f"client_id: {name}\nclient_secret: {secret}")
    if print_config:
        entry = {"id": name, "parties": party, "scopes": sorted(scopes), "secret_hash": account.secret_hash}
        typer.echo(f"clients:\n  - {json.dumps(entry)}")


@client.command("list")
def list_clients(data: Data = DATA, database: Database = None) -> None:
    """Print the stored clients with their parties and scopes."""
    from gateway.store import clients

    async def show() -> None:
        async with existing_store(data, database) as store:
            for row in await store.read(clients.listed):
                typer.echo("\t".join(row))

    run(show())


@client.command("remove")
def remove_client(
    name: Annotated[str, typer.Argument(metavar="ID")], data: Data = DATA, database: Database = None
) -> None:
    """Delete a stored client. Its tokens stop working within seconds."""
    from gateway.store import clients

    async def remove() -> None:
        async with existing_store(data, database) as store:
            if not await store.write(clients.remove, name):
                fail(f"There is no stored client {name}.", 1)

    run(remove())


def existing_store(data: Path, database: str | None) -> "AbstractAsyncContextManager[Store]":
    from gateway.assembly import opened_store
    from gateway.config import Settings

    require_store(data, database)
    return opened_store(Settings(data=data, database=database))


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
) -> "Settings":
    from msgspec.structs import replace

    from gateway.config import Config, ConfigError, Settings, load_config
    from gateway.resources import SAMPLES

    file = file or (SAMPLES / "demo.yaml" if demo else None)
    try:
        config = load_config(file) if file else Config()
    except ConfigError as error:
        fail(str(error), 2)
    config = replace(config, mappings=(*config.mappings, *(str(path.resolve()) for path in mappings or ())))
    return Settings(data=data, config=config, database=database, broker=broker, demo=demo, workers=workers)


async def _until_stopped(settings: "Settings", log_level: str, listener: _Listener | None) -> None:
    import asyncio
    import ctypes
    import gc
    import signal
    from contextlib import AsyncExitStack

    from gateway.assembly import running
    from gateway.telemetry import log_as_json
    from gateway.web.app import listening, server_tls

    log_as_json(log_level)
    # glibc would reserve 64 MiB for each thread, which counts against a cap on the address space.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)
    tls = server_tls(*listener.tls) if listener else None
    sys.setswitchinterval(0.001)  # the writer needs the interpreter back after every statement
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with AsyncExitStack() as stack:
        gateway = await stack.enter_async_context(running(settings))
        greeting = "marktgate worker is running"
        if listener:
            site = listening(gateway, listener.host, listener.port, tls, status_only=listener.status_only)
            url = await stack.enter_async_context(site)
            greeting = (
                f"{greeting}, status at {url}" if listener.status_only else f"marktgate listens on {url}"
            )
        gc.freeze()  # a full collection over the imported modules would stall requests
        gc.set_threshold(20_000)  # one message makes more objects than the default
        typer.echo(greeting)
        if settings.demo and listener and not listener.status_only:
            typer.echo("Demo: POST /oauth/token with demo-client / demo-secret gives a token.")
        await stop.wait()


def run(main: Coroutine[Any, Any, None]) -> None:
    import asyncio

    from gateway.config import ConfigError
    from gateway.store.database import StoreUnavailable

    try:
        asyncio.run(main)
    except ConfigError as error:
        fail(str(error), 2)
    except StoreUnavailable as error:
        fail(f"The database is unavailable: {error}", 1)


def fail(text: str, code: int) -> NoReturn:
    typer.echo(f"error: {text}", err=True)
    raise typer.Exit(code)
