"""A second gateway ends with what the first holds, though it was down and processes were killed meanwhile."""

import asyncio
import json
import uuid
from contextlib import suppress
from dataclasses import replace

import aiohttp

from benchmarks.workloads import malo
from gateway.config import Settings
from gateway.store.database import opened_store
from tests.faults.installation import installed
from tests.faults.test_faults import FORMULA, unfinished
from tests.support.gateways import MARKET, SECRET, calling, in_process
from tests.support.partners import CIM, HUB, REST, series
from tests.support.proxy import Proxy
from tests.support.services import Setup, eventually
from tests.support.webhooks import Hook

LOCATIONS = [malo(number) for number in range(3)]
VERSIONS = 8
CLIENT = MARKET["clients"][0] | {"id": "rest", "parties": [REST]}


def formula(location, version):
    slices = [
        FORMULA["calculationFormulaTimeSlices"][0]
        | {"calculationFormula": {"operand": {"const": str(version)}}}
    ]
    return json.dumps(FORMULA | {"maloId": location, "calculationFormulaTimeSlices": slices})


async def send(caller, installation, path, body):
    """Until it is acknowledged, and only then the next version."""
    headers = {"transactionId": str(uuid.uuid4()), "creationDateTime": "2026-10-02T09:00:00Z"}
    while True:
        with suppress(aiohttp.ClientError):
            reply = await replace(caller, url=installation.url).post(
                path, body, headers=headers | {"Content-Type": "application/json"}
            )
            if reply.status != 503:
                assert reply.status in (201, 202), reply.body
                return
        await asyncio.sleep(0.1)


async def holds(caller, location):
    [one] = (await caller.get(f"/v1/time-series?marketLocationId={location}")).json["timeSeries"]
    [first] = (await caller.get(f"/formulas/{location}")).json["formulaLocation"][
        "calculationFormulaTimeSlices"
    ]
    return [float(each["quantity"]) for each in one["intervals"]], first["calculationFormula"]


async def test_a_second_gateway_ends_with_the_same_values_and_formulas(setup, tmp_path, monkeypatch):
    monkeypatch.setenv("FAR_SECRET", SECRET)
    far_config = {"parties": [CIM], "clients": [CLIENT]}
    async with (
        in_process(Setup(tmp_path / "far", "far"), config=far_config) as far,
        Proxy(far.url) as line,
        calling("") as anonymous,
    ):
        url = line.url.rstrip("/")
        oauth = {"token_url": f"{url}/oauth/token", "client_id": "rest", "secret_env": "FAR_SECRET"}
        delivery = {
            "transport": "webhook",
            "url": url,
            "oauth": oauth,
            "retry_seconds": 0.02,
            "timeout_seconds": 2,
        }
        partners = [
            {"name": "rest", "ids": [REST], "default_receiver": CIM},
            {"name": "far", "ids": [CIM], "format": "json", "delivery": delivery},
        ]
        config = {
            "parties": [HUB],
            "partners": partners,
            "clients": [CLIENT],
            "limits": {"answer_seconds": 1},
        }
        async with installed(setup, config, Hook()) as installation:
            near = await replace(anonymous, url=installation.url).login("rest")

            async def revise(location, version):
                # All versions bear one date, so nothing but their order tells the receiver which holds.
                values = series(REST, CIM, f"{location}-{version}", [location], quantity=str(version))
                await send(near, installation, "/v1/time-series", values)
                await send(near, installation, "/formula/v0.0.1", formula(location, version))

            async def revise_all(*versions):
                for version in versions:
                    await asyncio.gather(*(revise(location, version) for location in LOCATIONS))

            line.cut()
            await revise_all(1, 2, 3)
            await asyncio.gather(revise_all(4, 5), installation.kill_worker())
            await revise_all(6)
            line.restore()
            await asyncio.gather(revise_all(7, VERSIONS), installation.kill_gateway())

            async with opened_store(Settings(data=setup.data, database=setup.database)) as store:

                async def settled():
                    return not await store.read(unfinished) and not await far.gateway.store.read(unfinished)

                await eventually(settled, 120)
            near, second = replace(near, url=installation.url), await far.login("rest")
            expected = ([VERSIONS] * 4, {"operand": {"const": str(VERSIONS)}})
            for location in LOCATIONS:
                assert await holds(near, location) == await holds(second, location) == expected
                journal = (await second.get(f"/v1/messages?location={location}")).json["messages"][::-1]
                assert [each["kind"] for each in journal] == ["series", "formula"] * VERSIONS
                numbers = [each["documentId"] for each in journal[::2]]
                assert numbers == [f"{location}-{version}" for version in range(1, VERSIONS + 1)]
