"""The time of a MaLo-Ident request among many locations: python -m benchmarks.ident [--quick]"""

import asyncio
import random
import statistics
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import aiohttp
from sqlalchemy import create_engine

from gateway.assembly import running
from gateway.config import Config, Limits, Settings
from gateway.handlers.ident.handler import REQUEST_PATH
from gateway.handlers.locations import tables as locations
from gateway.handlers.locations.tables import Rank
from gateway.model.identifiers import check_digit
from gateway.model.locations import Address, Customer, Location, MarketLocation, MeterLocation
from gateway.store.database import opened_store
from gateway.store.engines import database_url
from gateway.web.app import listening

REQUESTS = 200  # of each sort
_AT_ONCE = 5_000

Body = dict[str, Any]


def location(number: int) -> Location:
    """Four flats to a house, 200 to a street; every 50th customer is called Müller."""
    malo, house = f"6{number:09}", number // 4
    address = Address(
        "DE", f"{10_000 + house // 2500}", "Stadt", f"Nummer-{house // 50 % 50}-Straße", str(house % 50 + 1)
    )
    name = "Müller" if number % 50 == 0 else f"Name{number * 7919 % 100_003}"
    return Location(
        MarketLocation(malo + check_digit(malo), "consumption", "smart", address=address),
        meter_locations=(MeterLocation(f"DE{number:031}", (f"1MGT{number:010}",)),),
        customers=(Customer(name, f"Vorname{number % 997}"),),
    )


def _address(wanted: Location) -> Body:
    address = wanted.market.address or Address()
    street = (address.street or "").replace("Straße", "STR.")
    return {
        "address": {
            "zipCode": address.postcode,
            "street": street,
            "houseNumber": int(address.house_number or 0),
        }
    }


_NAME = {"name": {"surnames": "Mueller"}}
SORTS: dict[str, Callable[[Location], tuple[Body, Body]]] = {
    "by id": lambda wanted: ({"maloId": wanted.market.id}, {}),
    "common name and address": lambda wanted: ({}, _NAME | _address(wanted)),
    "common name and meter": lambda wanted: (
        {"meterNumbers": wanted.meter_locations[0].meter_numbers},
        _NAME,
    ),
    "address alone": lambda wanted: ({}, _address(wanted)),
    "common name alone": lambda wanted: ({}, _NAME),
}


def run(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(_measure(Path(folder), 20_000 if quick else 1_000_000))


def _fill(folder: Path, count: int) -> None:
    """In one transaction with a large cache, since only the requests are measured."""
    engine = create_engine(database_url(folder, None))
    with engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA cache_size = -400000")
        for start in range(0, count, _AT_ONCE):
            numbers = range(start, min(count, start + _AT_ONCE))
            locations.save(connection, [(Rank(1, "", 0), location(number)) for number in numbers])
    engine.dispose()
    print(f"MaLo-Ident among {count:,} locations")


async def _measure(folder: Path, count: int) -> None:
    settings = Settings(data=folder, demo=True, config=Config(limits=Limits(rate=100_000)))
    async with opened_store(settings):
        _fill(folder, count)
    async with (
        running(settings) as gateway,
        listening(gateway, "127.0.0.1", 0) as url,
        aiohttp.ClientSession(url, raise_for_status=True) as session,
    ):
        login = {
            "grant_type": "client_credentials",
            "client_id": "demo-client",
            "client_secret": "demo-secret",
        }
        token = (await (await session.post("/oauth/token", data=login)).json())["access_token"]
        session.headers["Authorization"] = f"Bearer {token}"
        chance = random.Random(1)
        for name, criteria in SORTS.items():
            wanted = [location(chance.randrange(0, count, 50)) for _ in range(REQUESTS)]
            used = time.process_time()
            times = sorted([await _timed(session, *criteria(each)) for each in wanted])
            used = (time.process_time() - used) * 1000 / REQUESTS
            listed = await session.get("/v1/identifications", params={"pageSize": REQUESTS})
            results = Counter(each["result"] for each in (await listed.json())["identifications"])
            print(
                f"  {name:24} median {statistics.median(times):5.1f} ms, "
                f"99th percentile {times[REQUESTS * 99 // 100 - 1]:5.1f} ms, "
                f"processor {used:4.1f} ms, results {dict(results)}"
            )


async def _timed(session: aiohttp.ClientSession, ids: Body, address: Body) -> float:
    """The 202 comes once the request is stored, searched, and its answer is in the mailbox."""
    body = {
        "identificationDateTime": "2026-12-31T23:00:00Z",
        "energyDirection": "consumption",
        "identificationParameterId": ids,
        "identificationParameterAddress": address,
    }
    headers = {"transactionId": str(uuid.uuid4()), "creationDateTime": "2026-12-01T08:00:00Z"}
    started = time.perf_counter()
    async with session.post(REQUEST_PATH, json=body, headers=headers):
        return (time.perf_counter() - started) * 1000


if __name__ == "__main__":
    run("--quick" in sys.argv)
