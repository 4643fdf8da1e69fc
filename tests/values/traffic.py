"""Sending the made-up inputs, and reading what became of them."""

import csv
import io
import json
from pathlib import Path

from tests.support.api import CSV, DAY, MALO, MELO, after, iso
from tests.support.gateways import GRID, METERING

CASES = Path(__file__).parent.parent / "cases"
HOUR_LATER = after(4)
GROUP = "11XTEST-GROUP--1"


def case(pattern, folder="values"):
    (path,) = (CASES / folder).glob(pattern)
    return path.read_bytes()


def as_test(interchange):
    unb, rest = interchange.split(b"'UNH", 1)
    return unb + b"+" * (11 - unb.count(b"+")) + b"1'UNH" + rest


def to(receiver, interchange):
    return interchange.replace(GRID.encode(), receiver.encode())


async def post(caller, *patterns):
    """Returns the findings on the last."""
    for pattern in patterns:
        reply = await caller.send(pattern if isinstance(pattern, bytes) else case(f"{pattern}*"))
        assert reply.status == 200, reply.body
    return await findings(caller, reply)


async def findings(caller, reply):
    link = reply.headers.get("Marktgate-Message") or reply.headers["Location"]
    return {each["code"]: each for each in (await caller.get(link)).json["findings"]}


async def table(caller, **query):
    reply = await caller.get("/v1/time-series", params=query, headers=CSV)
    assert reply.status == 200, reply.body
    return sorted(csv.DictReader(io.StringIO(reply.text)), key=lambda row: row["start"])


async def values(caller, **query):
    return [row["value"] for row in await table(caller, **query)]


async def register(
    caller, location=MALO, metering=({"party": METERING},), grid=({"party": GRID},), melo=MELO
):
    """Master data that put the location into the group, and name who meters and operates it."""
    market = {"id": location, "metering_operators": metering, "grid_operators": grid}
    one = {"market": market, "balancing": [{"group": GROUP}], "meter_locations": [{"id": melo}]}
    await post(
        caller, json.dumps({"marktgate": 1, "messages": [{"kind": "locations", "locations": [one]}]}).encode()
    )


async def summed(caller, start=DAY, end=HOUR_LATER, **query):
    query = {"periodStart": iso(start), "periodEnd": iso(end), "aggregationType": "CONSUMPTION"} | query
    reply = await caller.get(f"/v1/balancing-groups/{GROUP}/aggregated-values", params=query)
    assert reply.status == 200, reply.body
    return reply.json


def totals(body):
    return [row["totalQuantity"] for row in body["intervals"]]
