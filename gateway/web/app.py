"""The application: its routes, and listening on a port."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from gateway.config import ConfigError
from gateway.runtime import Gateway
from gateway.store import instance
from gateway.web import (
    balancing,
    calculations,
    console,
    dead_letters,
    formulas,
    ident,
    locations,
    mailbox,
    messages,
    meters,
    oauth,
    operation,
    timeseries,
    translations,
)
from gateway.web.auth import AUTHORITY, Authority
from gateway.web.context import GATEWAY
from gateway.web.responses import problems

ROUTES = [
    balancing.routes,
    calculations.routes,
    console.routes,
    dead_letters.routes,
    formulas.routes,
    ident.routes,
    locations.routes,
    mailbox.routes,
    messages.routes,
    meters.routes,
    oauth.routes,
    operation.routes,
    timeseries.routes,
    translations.routes,
]

API_VERSION = "1.0.0"  # a route of another version sets the header itself
DRAIN_SECONDS = 3  # that a stop leaves handlers to finish; requests that still wait then get a 202
STOP_SECONDS = 10


async def application(gateway: Gateway) -> web.Application:
    app = web.Application(middlewares=[problems])
    app[GATEWAY] = gateway
    app[AUTHORITY] = Authority(gateway, await gateway.store.write(instance.token_key))
    await meters.load_keys(app)
    await locations.load_demo(app)
    app.on_response_prepare.append(_common_headers)
    for routes in ROUTES:
        app.add_routes(routes)
    return app


async def _common_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.setdefault("X-BDEW-VERSION", API_VERSION)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Server"] = "marktgate"


@asynccontextmanager
async def listening(gateway: Gateway, host: str, port: int) -> AsyncIterator[str]:
    """Yields the URL. On leaving, it stops listening and lets the open requests finish."""
    # aiohttp would take a cut-off gzip body for a shorter one, so `read_body` unpacks.
    runner = web.AppRunner(
        await application(gateway), auto_decompress=False, access_log=None, shutdown_timeout=STOP_SECONDS
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port, backlog=1024).start()
        except OSError as error:
            raise ConfigError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None
        yield f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
    finally:
        cleanup = asyncio.create_task(runner.cleanup())
        await asyncio.wait([cleanup], timeout=DRAIN_SECONDS)
        await gateway.intake.waiting.close()
        await cleanup
