"""Fixtures for tests of the running gateway. The classes behind them are in tests/support."""

import os
from contextlib import AsyncExitStack, ExitStack

import pytest

from tests.support import services

# Webhooks honour these, and the tests' partners are all on loopback.
for _name in [name for name in os.environ if name.lower() in ("http_proxy", "https_proxy", "all_proxy")]:
    del os.environ[_name]


@pytest.fixture(params=["embedded", "rabbitmq-postgres"])
async def setup(request, tmp_path):
    """An empty store and bus; a test that uses it runs on both set-ups. See `services.on` for others."""
    async with services.fresh(request.param, tmp_path) as fresh:
        yield fresh


@pytest.fixture
async def start_gateway(setup):
    """`await start_gateway(demo=, config=, handlers=, workers=)`: one more gateway on `setup`, in-process."""
    from tests.support.gateways import in_process

    async with AsyncExitStack() as stack:
        yield lambda **options: stack.enter_async_context(in_process(setup, **options))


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
