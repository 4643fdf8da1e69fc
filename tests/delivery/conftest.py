from functools import partial

import pytest

from tests.support.markets import start_market
from tests.support.partners import CIM, EDI, HUB, REST, Hub, accepting, hub_config
from tests.support.webhooks import webhook


@pytest.fixture
def market_of(start_gateway):
    """`await market_of({party: profile}, ours=, handlers=, **config)`."""
    return partial(start_market, start_gateway)


@pytest.fixture
async def hook():
    async with webhook() as started:
        yield started


@pytest.fixture
def start_hub(start_gateway, hook, tmp_path):
    """`await start_hub(handlers=, limits=, quiet=, edi={…})`: a gateway between the three partners."""

    async def start(handlers=None, limits=None, **options):
        hook.respond = accepting
        config = hub_config(tmp_path, hook, **options) | {"limits": limits or {}}
        gateway = await start_gateway(config=config, **({"handlers": handlers} if handlers else {}))
        names = {EDI: "edi", REST: "rest", CIM: "cim", HUB: "operator"}
        return Hub(tmp_path, hook, {party: await gateway.login(name) for party, name in names.items()})

    return start


@pytest.fixture
async def hub(start_hub):
    return await start_hub()
