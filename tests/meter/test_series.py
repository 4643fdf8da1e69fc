"""A linked meter's readings among the other series."""

import csv
import io
import json
import random
import time
from decimal import Decimal

import pytest

import gateway
from gateway.handlers.meter.values import quarter_hours, register_values
from gateway.model.meters import MeterReading
from tests.meter.devices import REGISTRATION, Device
from tests.support.gateways import SUPPLIER
from tests.support.services import on

MINUTE = 60_000
DAY = 24 * 60 * MINUTE
NOON = 1_796_126_400_000  # 2026-12-01T12:00:00Z
MALO, MELO = "51300000076", "DE0001230499900000000000000000007"
# 0.15 kWh in the first quarter; then 0.60 kWh in two, with no reading between them.
READINGS = [(NOON, 1000), (NOON + 15 * MINUTE, 1015), (NOON + 45 * MINUTE, 1075)]
ENERGY = [("0.15", "measured"), ("0.3", "substitute"), ("0.3", "substitute")]


async def link(grid, meter=1, melo=MELO, malo=MALO):
    table = f"MaLo-ID;MeLo-ID;Zählernummer;NB\n{malo};{melo};{meter};{SUPPLIER}\n"
    assert (await grid.post("/v1/locations", table.encode())).status == 200


async def given(caller, kind, accept, melo=MELO):
    return await caller.get(
        "/v1/time-series", params={"meterLocationId": melo, "kind": kind}, headers={"Accept": accept}
    )


async def rows(caller, kind, melo=MELO):
    reply = await given(caller, kind, "text/csv", melo)
    return list(csv.DictReader(io.StringIO(reply.text)))


async def energy(caller, melo=MELO):
    return [(row["value"], row["quality"]) for row in await rows(caller, "profile", melo)]


def values_of(*readings):
    listed = [
        MeterReading(NOON + round(minute * MINUTE), index, value)
        for index, (minute, value) in enumerate(readings)
    ]
    return [(each.quantity, each.quality) for each in quarter_hours(listed)]


async def test_readings_come_as_mscons_13017_and_interpolated_values_are_marked(market, meter):
    grid = await market.login("grid")
    await link(grid)
    await meter.report(*READINGS)
    readings = await given(grid, "reading", "application/edifact")
    for segment in (
        "RFF+Z13:13017'",
        f"LOC+172+{MELO}'",
        "RFF+MG:1'",
        "QTY+220:10.75'DTM+7:202612011245?+00:303'",
    ):
        assert segment in readings.text.replace("\n", "")
    profile = await given(grid, "profile", "application/edifact")
    assert (profile.text.count("QTY+67:0.3'"), profile.text.count("STS+Z32++Z92'")) == (2, 2)
    # The AHB knows readings only for German midnight; ours keep the time that they have.
    for reply, expected in ((readings, {"not-midnight"}), (profile, set())):
        findings = gateway.translate(reply.body, "canonical").findings
        assert {each.code for each in findings if each.severity != "note"} == expected
    assert await energy(grid) == ENERGY
    assert await energy(await market.login("metering")) == []


async def test_a_formula_uses_the_quarter_hours(market, meter):
    grid = await market.login("grid")
    await meter.report(*READINGS)
    await link(grid)
    factors = {"lossFactorTransformer": 0, "lossFactorConduction": 0, "distributionFactorEnergyQuantity": 0.5}
    operand = {"meloId": MELO, "energyDirection": "consumption"} | {
        n: {"percentvalue": v} for n, v in factors.items()
    }
    time_slice = {
        "timeSliceId": 1,
        "timeSliceQuality": "Gültige Daten",
        "periodOfUseFrom": "2025-12-31T23:00:00Z",
        "periodOfUseTo": "9999-12-31T23:59:59Z",
        "calculationFormula": {"operand": {"meloOperand": operand}},
    }
    formula = {"maloId": MALO, "calculationFormulaTimeSlices": [time_slice]}
    assert (await grid.post("/v1/messages", json=formula)).status == 200
    period = {"start": "2026-12-01T12:00:00Z", "end": "2026-12-01T12:45:00Z"}
    await grid.post("/v1/calculations", json={"calculationId": "C1", "maloId": MALO, "period": period})
    result = (await grid.get("/v1/calculations/C1")).json["outputTimeSeriesId"]
    intervals = (await grid.get(f"/v1/time-series/{result}")).json["intervals"]
    assert [Decimal(each["quantity"]) for each in intervals] == [
        Decimal(n) for n in ("0.075", "0.15", "0.15")
    ]
    assert [each["quality"] == "SUBSTITUTE" for each in intervals] == [False, True, True]


async def test_the_first_link_covers_the_past_and_a_new_one_leaves_it_there(market, meter, portal):
    grid, other = await market.login("grid"), MELO[:-1] + "8"
    now = int(time.time()) // 900 * 900_000
    past, future = (
        [(at - NOON + noon, value) for at, value in READINGS] for noon in (now - 9 * DAY, now + 9 * DAY)
    )
    await meter.report(*past[1:])
    assert await energy(grid) == []
    await portal.call("/api/stromzaehler/register", {"id": 1, "melo_id": other} | REGISTRATION)
    assert await energy(grid, other) == ENERGY[1:]
    await link(grid)
    await meter.report(past[0], *future)  # the backlog belongs to where the meter was
    assert (await energy(grid), await energy(grid, other)) == (ENERGY, ENERGY)
    assert [len(await rows(grid, "reading", melo)) for melo in (MELO, other)] == [3, 3]
    assert (await rows(grid, "reading"))[0]["start"] > (await rows(grid, "reading", other))[-1]["start"]


async def test_a_signed_registration_takes_effect_once(market, meter, portal):
    grid, other = await market.login("grid"), MELO[:-1] + "8"
    first, second = (json.dumps({"id": 1, "melo_id": melo} | REGISTRATION).encode() for melo in (MELO, other))
    replies = [await portal.call("/api/stromzaehler/register", body) for body in (first, second, first)]
    assert [each.status for each in replies] == [200] * 3 and replies[0].body == replies[2].body
    assert (await grid.get("/v1/meters/1")).json["meloId"] == other
    await portal.call("/api/stromzaehler/register", first, token=portal.token(first, jti="signed anew"))
    assert (await grid.get("/v1/meters/1")).json["meloId"] == MELO


@on("embedded")
async def test_the_order_of_updates_changes_no_value(market, meter):
    grid, chance = await market.login("grid"), random.Random(5)
    at, value, readings = NOON, 0, []
    for _ in range(40):
        at += chance.choice([MINUTE + 7, 7 * MINUTE, 11 * 60 * MINUTE])
        value += chance.choice([3, 40, 900, -20])
        readings.append((at, value))
    piecemeal, other = Device(market, "stromzaehler", 2).installed(), MELO[:-1] + "8"
    await link(grid)
    await link(grid, 2, other, "51300000050")
    await meter.report(*readings)
    for reading in chance.sample(readings, len(readings)):
        await piecemeal.report(reading)
    for kind in ("reading", "profile"):
        whole, pieces = [
            [(row["start"], row["value"], row["quality"]) for row in await rows(grid, kind, melo)]
            for melo in (MELO, other)
        ]
        assert whole == pieces
        assert len(whole) >= 40


def test_interpolated_values_add_up_to_the_registers_advance():
    assert [quantity for quantity, _ in values_of((0, 0), (45, 100))] == ["0.333", "0.334", "0.333"]


def test_only_quarters_between_two_readings_get_a_value():
    # At 12:00 the register stood at 1.10, and at 12:15 at 1.25.
    assert values_of((-10, 100), (20, 130)) == [("0.15", "substitute")]
    assert values_of((1, 100), (14, 130)) == values_of((0, 1), (8 * 24 * 60, 2)) == []


@pytest.mark.parametrize(
    ("register", "expected"),
    [
        ([900, 910, 0, 5], ["0.1", None, "0.05"]),  # another meter was fitted
        ([900, 910, 0, 930, 940], ["0.1", None, None, "0.1"]),  # one reading is too low
        ([900, 910, 99999, 930, 940], ["0.1", None, None, "0.1"]),  # or too high
    ],
)
def test_a_falling_register_gives_missing_values_and_never_wrong_ones(register, expected):
    assert [quantity for quantity, _ in values_of(*zip(range(0, 99, 15), register, strict=False))] == expected


def test_a_reading_beyond_a_long_gap_casts_no_doubt():
    assert values_of((-30 * 24 * 60, 905), (0, 900), (15, 910)) == [("0.1", "measured")]


def test_each_minute_has_the_reading_nearest_to_it():
    readings = [
        MeterReading(NOON + offset, 0, value) for offset, value in ((-20_000, 1), (400, 2), (39_000, 3))
    ]
    found = [(each.start - NOON // 1000, each.quantity) for each in register_values(readings)]
    assert found == [(0, "0.02"), (60, "0.03")]
