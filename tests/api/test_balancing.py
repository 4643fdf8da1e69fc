import json
from decimal import Decimal

from hypothesis import example, given, settings
from hypothesis import strategies as st

from gateway.handlers.timeseries.balancing import millionths
from tests.support.api import (
    DAY,
    EDIFACT,
    LONG_DAY,
    MALO,
    OTHER_MALO,
    THIRD_MALO,
    XML,
    after,
    calculate,
    define,
    iso,
    mscons,
    period,
    series,
    submit,
)
from tests.support.messages import makotest_errors, rows, total, xsd_errors
from tests.support.services import on

GROUP = "11XTEST-GROUP--1"


async def assign(caller, *assignments):
    """Each is a location, its direction, and the bounds of its time in the group."""
    locations = [
        {
            "market": {"id": name, "direction": direction, "area": "10YDE-EON------1"},
            "balancing": [{"group": GROUP} | dict(zip(("start", "end"), map(iso, bounds), strict=False))],
        }
        for name, direction, *bounds in assignments
    ]
    document = {"marktgate": 1, "messages": [{"kind": "locations", "locations": locations}]}
    assert (await caller.send(json.dumps(document))).status == 200


def summed(caller, count, start=DAY, headers=None, **query):
    query = {
        "periodStart": iso(start),
        "periodEnd": iso(after(count, start)),
        "aggregationType": "CONSUMPTION",
    } | query
    return caller.get(f"/v1/balancing-groups/{GROUP}/aggregated-values", params=query, headers=headers)


def totals(reply):
    return [(row["totalQuantity"], row["componentCount"]) for row in reply.json["intervals"]]


async def test_mixed_units_and_dated_assignments_on_the_day_of_100_values(demo):
    await assign(
        demo, (MALO, "consumption"), (OTHER_MALO, None, after(50, LONG_DAY)), (THIRD_MALO, "production")
    )
    await demo.send(mscons("M1", ["9"] * 100, LONG_DAY, day=1))
    await demo.send(mscons("M2", ["0.1"] * 100, LONG_DAY))
    await submit(demo, series("P", ["0.002"] * 100, LONG_DAY, marketLocationId=OTHER_MALO, unit="MW"))
    reply = await summed(demo, 100, LONG_DAY)
    assert totals(reply) == [("0.1", 1)] * 50 + [("0.6", 2)] * 50 and reply.json["complete"]
    assert totals(await summed(demo, 100, LONG_DAY, resolution="P1D")) == [("35", 2)]
    mabis = (await summed(demo, 100, LONG_DAY, EDIFACT, meteringPointId="DE" + "0" * 31)).body
    assert b"RFF+Z13:13003" in mabis and makotest_errors(mabis) == []
    account = (await summed(demo, 100, LONG_DAY, XML)).body
    assert xsd_errors(account, "iec62325-451-4-settlement_v4_1") == []
    assert total(rows(mabis)) == total(rows(account)) == 35


@on("embedded")
async def test_mixed_resolutions_and_gaps(demo):
    await assign(demo, (MALO, None), (OTHER_MALO, None), (THIRD_MALO, None))
    await submit(
        demo,
        series("Q", [1, 2, 3, 4, 5, 6]),
        series("H", [100, 200], minutes=60, marketLocationId=OTHER_MALO, measurementType="WITHDRAWAL"),
        series("G", [7], marketLocationId=THIRD_MALO, measurementType="GENERATION"),
    )
    reply = await summed(demo, 12)
    assert (reply.json["resolution"], totals(reply)) == ("PT1H", [("110", 2), ("200", 1)])
    assert reply.json["intervals"][1]["quality"] == "INCOMPLETE"
    gaps = {(gap["marketLocationId"], gap["start"], gap["end"]) for gap in reply.json["gaps"]}
    assert gaps == {(MALO, iso(after(4)), iso(after(12))), (OTHER_MALO, iso(after(8)), iso(after(12)))}
    for accept in (EDIFACT, XML):
        written = await summed(demo, 12, headers=accept)
        assert "gap=2" in written.headers["Marktgate-Findings"] and total(rows(written.body)) == Decimal(310)
        assert [row["quality"] for row in rows(written.body)][1] in ("provisional", "incomplete")
    assert totals(await summed(demo, 1, aggregationType="GENERATION")) == [("7", 1)]
    assert (await summed(demo, 3)).status == (await summed(demo, 4, aggregationType="EXCHANGE")).status == 400
    assert (await summed(demo, 10**6)).status == 400
    unknown = f"/balancing-groups/X/aggregated-values?periodStart={iso(DAY)}&periodEnd={iso(after(1))}"
    assert (await demo.get(unknown + "&aggregationType=FEED_IN")).status == 404


async def test_a_stranger_neither_changes_nor_reads_a_sum(market):
    grid, metering, supplier = [await market.login(name) for name in ("grid", "metering", "supplier")]
    await assign(grid, (MALO, "consumption"), (OTHER_MALO, "consumption"))
    await submit(metering, series("A", [1]))
    assert (await summed(supplier, 1)).status == 404
    await submit(supplier, series("A", [9]), sender="9900000000037", day=9)
    reply = await summed(grid, 1)
    assert totals(reply) == [("1", 1)] and reply.json["overruled"][0]["sender"] == "9900000000037"
    own = await summed(supplier, 1)
    assert totals(own) == [("9", 1)] and OTHER_MALO not in own.text


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.from_regex(r"-?(0|[1-9][0-9]{0,15})(\.[0-9]{1,9})?", fullmatch=True))
@example("9007199254.741")
@example("-9007199254.741")
@example("999999999999999")
@example("1.0000000000000000001")
def test_the_fast_way_of_adding_is_exact_or_declines(text):
    assert millionths(["0.1", text]) in (None, [100_000, Decimal(text) * 10**6])
    assert millionths(["0.1", "8.2", "3"]) == [100_000, 8_200_000, 3_000_000]


@on("embedded")
async def test_long_values_add_up_and_a_contradiction_is_a_gap(demo):
    await assign(demo, (MALO, None), (OTHER_MALO, None))
    large = series("L", ["12345678901234567.000001"] * 2, marketLocationId=OTHER_MALO)
    await submit(demo, large, series("A", ["0.1"]), series("B", ["0.10"], measurementType="WITHDRAWAL"))
    await submit(demo, series("C", [1], after(1)), series("D", [2], after(1)))
    assert totals(await summed(demo, 1)) == [("12345678901234567.100001", 2)]
    assert "different values" in (await summed(demo, 1, after(1))).json["gaps"][0]["reason"]


@on("embedded")
async def test_a_calculated_value_counts_only_where_none_was_metered(demo):
    await assign(demo, (MALO, None))
    await submit(demo, series("A", [1]))
    await define(demo, {"operand": {"const": "5"}})
    await calculate(demo, period=period(2))
    assert totals(await summed(demo, 2)) == [("1", 1), ("5", 1)]
