"""A supplier's gateway and a grid operator's, which know each other only by URL."""

import socket
from contextlib import AsyncExitStack

import msgspec

from gateway.assembly import running
from gateway.config import Config, Settings
from gateway.web.app import listening
from tests.ident.examples import identifications, sample
from tests.support import services
from tests.support.gateways import GRID, SECRET, SUPPLIER, calling, configuration


def reserved_port(stack):
    """Bound but not listening: the port is given to nobody else, and a server may still take it."""
    holder = stack.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder.getsockname()[1]


def partner(name, party, port, client, **more):
    url = f"http://127.0.0.1:{port}"
    oauth = {"token_url": f"{url}/oauth/token", "client_id": client, "secret_env": "PARTNER_SECRET"}
    return {
        "name": name,
        "ids": [party],
        "delivery": {"transport": "webhook", "url": url, "oauth": oauth},
    } | more


async def start(stack, setup, port, config):
    config = msgspec.convert(configuration(setup, False, config), Config)
    settings = Settings(data=setup.data, config=config, database=setup.database, broker=setup.broker)
    gateway = await stack.enter_async_context(running(settings))
    url = await stack.enter_async_context(listening(gateway, "127.0.0.1", port))
    return await stack.enter_async_context(calling(url))


async def test_an_identification_from_the_backends_order_to_its_booking(setup, tmp_path, monkeypatch):
    monkeypatch.setenv("PARTNER_SECRET", SECRET)
    async with AsyncExitStack() as stack:
        grid_port, supplier_port = reserved_port(stack), reserved_port(stack)
        at_grid = await start(
            stack, setup, grid_port, {"partners": [partner("lf", SUPPLIER, supplier_port, "grid")]}
        )
        # The supplier's backend is played by its gateway's own /updateProcessData.
        partners = [
            partner("nb", GRID, grid_port, "supplier"),
            partner("backend", SUPPLIER, supplier_port, "grid", format="bo4e"),
        ]
        own = await stack.enter_async_context(services.fresh("embedded", tmp_path / "supplier"))
        at_supplier = await start(stack, own, supplier_port, {"parties": [], "partners": partners})
        operator, backend = await at_grid.login("grid"), await at_supplier.login("supplier")
        await operator.post("/v1/locations", json=sample("locations"))

        for process, malo, result in (("found", None, "positive"), ("unknown", "51300000076", "A14")):
            order = sample("ident-start")
            order["zusatzdaten"]["prozessId"] = process
            order["stammdaten"]["MARKTLOKATION"][0]["marktlokationsId"] = malo
            started = await backend.post("/inbound", json=order)
            assert started.status == 201
            (booked,) = await services.eventually(
                lambda process=process: identifications(backend, processId=process, stage="booked")
            )
            assert (booked["result"], booked["matched"]) == (result, True)
            assert booked["location"] == (None if malo else "51300000018")
            assert booked["referenceId"] == started.json["businessKey"]
            journal = await backend.get(f"/v1/messages/{booked['messageId']}")
            assert (journal.json["channel"], journal.json["format"]) == ("/updateProcessData", "bo4e")
            (searched,) = await identifications(operator, referenceId=started.json["businessKey"])
            assert searched["result"] == result
        assert len(await identifications(backend)) == 6
