"""One partner cannot read, replace or send as another."""

from tests.support.api import (
    EDIFACT,
    MALO,
    MELO,
    calculate,
    call,
    cancellation,
    formula,
    listed,
    meter,
    mscons,
    quantities,
    series,
    submission,
    submit,
    utilts,
)
from tests.support.gateways import GRID, METERING, SUPPLIER
from tests.support.services import on


async def test_series(market):
    grid, metering, supplier = [await market.login(name) for name in ("grid", "metering", "supplier")]
    await submit(metering, series("A", [1]))
    await metering.send(mscons("M1", [5], location=MELO))
    assert await listed(supplier) == []
    for path in ("/v1/time-series/A", "/v1/time-series/A/versions"):
        assert (await supplier.get(path)).status == 404
    assert (await supplier.post("/time-series", json=submission(series("A", [2]), day=9))).status == 403
    assert (await supplier.send(cancellation("C1", "M1"))).status == 403
    await supplier.send(cancellation("C1", "M1", SUPPLIER))
    await submit(supplier, series("A", [3]), sender=SUPPLIER, day=9)
    assert sorted(await listed(metering)) == sorted(await listed(grid)) == ["1", "5"]
    assert await listed(grid, sentBy=SUPPLIER) == ["3"]
    for caller, expected in ((metering, "1"), (grid, "1"), (supplier, "3")):
        assert quantities((await caller.get("/v1/time-series/A")).json) == [expected]
    assert quantities((await grid.get(f"/v1/time-series/A?sentBy={SUPPLIER}")).json) == ["3"]


async def test_formulas_and_calculations(market):
    grid, metering, supplier = [await market.login(name) for name in ("grid", "metering", "supplier")]
    ours, headers = formula({"operand": meter()}), call()
    assert (await market.post("/formula/v0.0.1", json=ours, headers=headers)).status == 401
    assert (await metering.post("/formula/v0.0.1", json=ours, headers=headers)).status == 202
    await submit(metering, series("A", [1], marketLocationId=MELO))
    assert (await supplier.get("/formulas")).json["formulas"] == []
    assert (await supplier.get(f"/formulas/{MALO}")).status == 404
    assert (await supplier.post("/v1/calculations", json={"maloId": MALO})).status == 404
    assert (await supplier.send(utilts())).status == 403

    theirs = formula({"mul": [meter(), {"const": "2"}]})
    assert (
        await supplier.post("/formula/v0.0.1", json=theirs, headers=headers)
    ).status == 202  # keys are per sender
    for caller, expected in ((metering, ours), (grid, ours), (supplier, theirs)):
        assert (await caller.get(f"/formulas/{MALO}")).json["formulaLocation"] == expected
    for inputs in ({}, {MELO: "A"}):
        assert (await calculate(supplier, inputTimeSeries=inputs))[0]["errors"][0]["code"] == "MISSING_INPUT"
    outcome, result = await calculate(grid, calculationId="C")
    assert quantities(result) == ["1"] and outcome["warnings"][0]["code"] == "SEVERAL_SENDERS"
    for path, sender in ((f"/time-series/{result['timeSeriesId']}", GRID), (f"/formulas/{MALO}", METERING)):
        assert f"NAD+MS+{sender}" in (await grid.get(path, headers=EDIFACT)).text
    for path in ("/v1/calculations/C", f"/v1/time-series/{result['timeSeriesId']}"):
        assert (await supplier.get(path)).status == 404
    assert "stats" not in (await market.get("/health")).json


@on("embedded")
async def test_each_route_needs_its_scope(market):
    caller = await market.login("metering", scope="messages.read")
    reads = [
        "/formulas",
        "/formulas/1",
        "/v1/definitions",
        "/v1/calculations/1",
        "/time-series",
        "/time-series/1",
    ]
    reads += ["/balancing-groups/1/aggregated-values"]
    writes = ["/formula/v0", "/v1/calculations", "/time-series", "/metering-points/1/values"]
    for method, path in [("GET", path) for path in reads] + [("POST", path) for path in writes]:
        assert ((await market.request(method, path)).status, (await caller.request(method, path)).status) == (
            401,
            403,
        )
