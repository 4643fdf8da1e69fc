"""`serve`, `worker` and `check`. The server is imported late, to keep the other commands quick."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from gateway.cli.common import Mappings
from gateway.cli.installation import (
    DATA,
    Broker,
    ConfigFile,
    Data,
    Database,
    Demo,
    fail,
    require_unix,
    run,
    settings_of,
)

if TYPE_CHECKING:
    from gateway.config import Settings

_M_ARENA_MAX = -8
LOOPBACK = ("127.0.0.1", "localhost", "::1")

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


TlsCert = Annotated[Path | None, _pem("CERT", "Serve HTTPS with this certificate chain.")]
TlsKey = Annotated[Path | None, _pem("KEY", "Its key, unless that is in the same file.")]
TlsClientCa = Annotated[Path | None, _pem("CLIENT_CA", "Require client certificates from this CA.")]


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
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    tls_client_ca: TlsClientCa = None,
    log_level: LogLevel = Level.info,
) -> None:
    """Run the gateway."""
    require_unix("serve")
    if demo and host not in LOOPBACK:
        fail("--host: the demo's secret is public, so it listens on loopback only.", 2)
    settings = settings_of(demo, config, mappings, data, broker, database, not no_workers, tls_cert)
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
    require_unix("worker")
    listener = None if status_port is None else _Listener(host, status_port, status_only=True)
    run(
        _until_stopped(settings_of(demo, config, mappings, data, broker, database, True), log_level, listener)
    )


def check(
    demo: Demo = False,
    config: ConfigFile = None,
    mappings: Mappings = None,
    data: Data = DATA,
    broker: Broker = None,
    database: Database = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    tls_client_ca: TlsClientCa = None,
) -> None:
    """Check the configuration, database, broker, folders and certificates, without serving."""
    require_unix("check")
    from gateway.checks import CHECKS, Caution, valid_until
    from gateway.config import ConfigError
    from gateway.store.database import StoreUnavailable
    from gateway.web.app import server_tls

    def server_certificate(_: "Settings") -> str | None:
        server_tls(tls_cert, tls_key, tls_client_ca)
        return f"valid until {valid_until(tls_cert):%Y-%m-%d}" if tls_cert else None

    settings = settings_of(demo, config, mappings, data, broker, database, True, tls_cert)
    typer.echo("ok      configuration")
    faults = 0
    for name, look in (CHECKS | {"server certificate": server_certificate}).items():
        try:
            if found := look(settings):
                typer.echo(f"ok      {name}: {found}")
        except Caution as caution:
            typer.echo(f"WARNING {name}: {caution}")
        except (ConfigError, StoreUnavailable) as error:
            typer.echo(f"FAILED  {name}: {error}", err=True)
            faults += 1
    raise typer.Exit(1 if faults else 0)


async def _until_stopped(settings: "Settings", log_level: str, listener: _Listener | None) -> None:
    import asyncio
    import ctypes
    import gc
    import signal
    from contextlib import AsyncExitStack

    from gateway.assembly import running
    from gateway.processes import OBJECTS_PER_COLLECTION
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
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        typer.echo(greeting)
        if settings.demo and listener and not listener.status_only:
            typer.echo("Demo: POST /oauth/token with demo-client / demo-secret gives a token.")
        await stop.wait()
