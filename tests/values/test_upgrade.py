"""What release 0.1.0 stored of the made-up inputs gives the right values after the upgrade."""

import base64
import gzip
import json
from itertools import chain

import pytest
from sqlalchemy import MetaData, func, select

from gateway.handlers.timeseries.tables import series
from gateway.store import engines
from tests.support.api import MALO
from tests.support.services import on
from tests.values.record import RECORD
from tests.values.traffic import case, post, values

ROWS = json.loads(
    gzip.decompress(RECORD.read_bytes()),
    object_hook=lambda found: base64.b64decode(found["base64"]) if "base64" in found else found,
)


def restore(setup, without=()):
    engine = engines.open_engine(
        engines.database_url(setup.data, setup.database), writing=True, connections=1
    )
    with engine.begin() as connection:
        for head in ("formulas", "identifications", "meters", "transports"):
            engines.upgrade(connection, head)
        tables = MetaData()
        tables.reflect(connection)
        for name in ROWS.keys() - without:
            connection.execute(tables.tables[name].insert(), ROWS[name])
    engine.dispose()


async def test_nature_and_identity_are_worked_out_and_test_data_stop_counting(setup, start_gateway):
    restore(setup)
    demo = await start_gateway(demo=True)
    expected = {
        "51000000045": ["1.5", "2.5"],
        "DE0001234567890000000000000000101": ["100"],
        "51000000201": ["3500"],
        "DE0001234567890000000000000000201": ["200"],
        "52300000024": ["1", "10", "2", "20"],
        "52300000032": ["10", "20"],
        "52300000066": ["1", "10", "2", "20"],
        MALO: ["41"],
    }
    for location, amounts in expected.items():
        assert sorted(await values(demo, marketLocationId=location)) == amounts, location
    assert sorted(await values(demo)) == sorted([*chain(*expected.values()), "100", "7", "9000"])
    assert await values(demo, nature="balanced") == ["3100"]
    assert (await demo.get("/formulas")).json["formulas"] == []
    stored = await demo.gateway.store.read(lambda connection: connection.scalars(select(series.c.data)).all())
    assert sorted(stored) == sorted(row["data"] for row in ROWS["series"])
    trace = await demo.get("/v1/locations/51000000045/values?at=2026-11-30T23:00:00Z")
    assert [(each["quantity"], each["holds"]) for each in trace.json["candidates"]] == [
        ("1.5", True),
        ("999", False),
    ]
    await post(demo, case("eeg-2*").replace(b"E2", b"E3").replace(b"79:7", b"79:8"))
    assert {"7", "8"} & set(await values(demo)) == {"8"}


@on("embedded")
async def test_without_the_originals_the_stored_series_tell_what_they_can(setup, start_gateway):
    restore(setup, without={"payloads"})
    demo = await start_gateway(demo=True)
    assert await values(demo, marketLocationId="51000000201") == ["3500"]
    assert await values(demo, marketLocationId="52300000032") == ["10", "20"]
    assert await values(demo, marketLocationId=MALO) == ["41"]
    waiting = select(func.count()).where(series.c.nature.is_(None))
    assert await demo.gateway.store.read(lambda connection: connection.scalar(waiting)) == 0


@on("embedded")
@pytest.mark.parametrize("without", [(), {"payloads"}], ids=["with originals", "without"])
async def test_a_correction_replaces_what_the_release_stored(setup, start_gateway, without):
    restore(setup, without)
    demo = await start_gateway(demo=True)
    wind = {"label.psrType": "B19"}
    assert await values(demo, **wind) == ["9000"]
    correction = case("wind-1*").replace(b"GL-WIND", b"GL-2").replace(b"T06:05", b"T07:05")
    await post(demo, correction.replace(b"9000", b"9100"))
    assert await values(demo, **wind) == ["9100"]
