"""The application: its routes, and listening on a port."""

import os
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from aiohttp import web

from gateway.config import ConfigError
from gateway.store import instance
from gateway.transports.tls import allow_brainpool
from gateway.web import as4, dead_letters, mailbox, messages, oauth, openapi, operation, translations
from gateway.web.auth import AUTHORITY, Authority
from gateway.web.context import GATEWAY, Gateway
from gateway.web.responses import problems
from gateway.web.traffic import TRAFFIC, Traffic, measured

ROUTES = [
    route
    for module in (as4, dead_letters, mailbox, messages, oauth, openapi, operation, translations)
    for route in module.routes
]

API_VERSION = "1.0.0"  # a route of another version sets the header itself
DRAIN_SECONDS = 3  # how long a stop waits for handlers; requests that still wait then get a 202
STOP_SECONDS = 10


async def application(gateway: Gateway) -> web.Application:
    app = _bare(gateway)
    app[AUTHORITY] = Authority(gateway, await gateway.store.write(instance.token_key))
    app.add_routes(ROUTES)
    for feature in gateway.features:
        app.add_routes(feature.routes)
        if feature.start:
            await feature.start(app)
    return app


def _bare(gateway: Gateway) -> web.Application:
    traffic = Traffic(gateway.settings.config.limits.body_bytes)
    app = web.Application(middlewares=[measured, problems, traffic.admitted])
    app[GATEWAY], app[TRAFFIC] = gateway, traffic
    app.on_response_prepare.append(_common_headers)
    return app


def _status(gateway: Gateway) -> web.Application:
    app = _bare(gateway)
    app.add_routes(operation.routes)
    return app


async def _common_headers(request: web.Request, response: web.StreamResponse) -> None:
    for feature in request.app[GATEWAY].features:
        for path, version in feature.versions.items():
            if request.path.startswith(path):
                response.headers.setdefault("X-BDEW-VERSION", version)
    response.headers.setdefault("X-BDEW-VERSION", API_VERSION)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Server"] = "marktgate"


@asynccontextmanager
async def listening(
    gateway: Gateway, host: str, port: int, tls: ssl.SSLContext | None = None, *, status_only: bool = False
) -> AsyncIterator[str]:
    """Yields the URL. On leaving, it stops listening and lets the open requests finish."""
    app = _status(gateway) if status_only else await application(gateway)
    # aiohttp would take a cut-off gzip body for a shorter one, so `read_body` unpacks.
    runner = web.AppRunner(app, auto_decompress=False, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        site = web.TCPSite(runner, host, port, backlog=1024, ssl_context=tls)
        try:
            await site.start()
        except OSError as error:
            raise ConfigError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None
        yield f"http{'s' if tls else ''}://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
        # This comes before aiohttp's own shutdown, which would stop reading the uploads that are under way.
        app[TRAFFIC].stopping = True
        await site.stop()
        await app[TRAFFIC].drained(DRAIN_SECONDS)
        await gateway.intake.waiting.close()
        await app[TRAFFIC].drained(STOP_SECONDS)
    finally:
        await runner.cleanup()


def server_tls(certificate: Path | None, key: Path | None, client_ca: Path | None) -> ssl.SSLContext | None:
    """With `client_ca`, only callers that it vouches for get a connection."""
    if certificate is None:
        if key or client_ca:
            raise ConfigError("--tls-key and --tls-client-ca need --tls-cert.")
        return None
    context, option = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), "--tls-cert and --tls-key"
    try:
        context.load_cert_chain(certificate, key, password=os.environ.get("MARKTGATE_TLS_PASSWORD", ""))
        if client_ca:
            option, context.verify_mode = "--tls-client-ca", ssl.CERT_REQUIRED
            context.load_verify_locations(client_ca)
    except OSError as error:
        raise ConfigError(
            f"{option}: expected PEM, and any password in MARKTGATE_TLS_PASSWORD: {error}"
        ) from None
    allow_brainpool(context, certificate, [client_ca])
    return context
