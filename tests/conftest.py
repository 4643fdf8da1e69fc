"""Fixtures for tests of the running gateway. The classes behind them are in tests/support."""

import functools
import hashlib
import os
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager

import pytest
from aiohttp import CookieJar

from tests.support import services

# Most tests sign in with the same secret and salt, and each hash takes a twentieth of a second.
hashlib.scrypt = functools.cache(hashlib.scrypt)

# Webhooks honour these, and the tests' partners are all on loopback.
for _name in [name for name in os.environ if name.lower() in ("http_proxy", "https_proxy", "all_proxy")]:
    del os.environ[_name]


@pytest.fixture(params=["embedded", "rabbitmq-postgres"])
async def setup(request, tmp_path):
    """An empty store and bus; a test that uses it runs on both set-ups. See `services.on` for others."""
    async with services.fresh(request.param, tmp_path) as fresh:
        yield fresh


@pytest.fixture
async def start_gateway(setup, aiohttp_server, aiohttp_client):
    """`await start_gateway(demo=, config=, handlers=, workers=)`: one more gateway on `setup`, in-process."""
    from gateway.web.app import application
    from tests.support.gateways import Caller, in_process

    @asynccontextmanager
    async def by_test_client(gateway):
        server = await aiohttp_server(await application(gateway), auto_decompress=False, shutdown_timeout=1)
        client = await aiohttp_client(server, cookie_jar=CookieJar())
        yield Caller(str(client.make_url("")), client.session)
        await gateway.intake.waiting.close()
        await client.close()

    async with AsyncExitStack() as stack:
        yield lambda **options: stack.enter_async_context(in_process(setup, serve=by_test_client, **options))


@pytest.fixture
async def demo(start_gateway):
    """The demo, called as demo-client."""
    return await start_gateway(demo=True)


@pytest.fixture
async def market(start_gateway):
    """No demo: the clients of `gateways.MARKET`, each by `await market.login(name)`."""
    return await start_gateway()


@pytest.fixture
def start_process(setup):
    """`start_process("serve", "--demo", config=)`: the command on `setup`, as a process of its own."""
    from tests.support.processes import Process

    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(Process(setup, *arguments, **options))
