"""The made-up inputs of tests/cases/values, on which release 0.1.0 gave a wrong result and no error."""

from datetime import UTC, datetime
from decimal import Decimal

from tests.support.api import after, calculate, quantities
from tests.values.traffic import case, post, register, summed, table, totals, values

MARCH = datetime(2026, 3, 1, 23, tzinfo=UTC)


async def test_a_test_interchange_changes_no_live_data(demo):
    await post(demo, "test-flag-1", "test-flag-2", "test-flag-4", "test-flag-5")
    assert await values(demo, marketLocationId="51000000045") == ["1.5", "2.5"]
    assert await values(demo, kind="reading") == ["100"]


async def test_a_balanced_amount_leaves_the_metered_one(demo):
    told = await post(demo, "pid-1", "pid-2")
    assert (await values(demo), await values(demo, nature="balanced")) == (["3500"], ["3100"])
    assert "nature" in told["does-not-hold"]["message"]


async def test_an_older_version_does_not_win_by_its_date(demo):
    for name in ("version", "revision"):
        assert "higher version" in (await post(demo, f"{name}-1", f"{name}-2"))["does-not-hold"]["message"]
    assert await values(demo, kind="sum") == ["200"]
    assert {(row["value"], row["unit"]) for row in await table(demo, kind="schedule")} == {("20", "MW")}


async def test_two_balancing_areas_both_hold(demo):
    assert "does-not-hold" not in await post(demo, "eeg-1", "eeg-2")
    assert sorted(await values(demo)) == ["100", "7"]


async def test_a_date_in_the_future_blocks_no_correction(demo):
    assert (await post(demo, "future-dated."))["future-date"]["severity"] == "warning"
    assert await values(demo) == ["9"] * 4
    assert "does-not-hold" not in await post(demo, "future-dated-correction")
    assert await values(demo) == ["2"] * 4


async def test_generation_is_not_feed_in(demo):
    await register(demo, "52300000024")
    await post(demo, "feed-in-2")
    assert totals(await summed(demo, MARCH, after(2, MARCH), aggregationType="FEED_IN")) == []
    await post(demo, "feed-in-1")
    for kind, amounts in (("FEED_IN", ["1", "2"]), ("GENERATION", ["10", "20"])):
        assert totals(await summed(demo, MARCH, after(2, MARCH), aggregationType=kind)) == amounts
        assert await values(demo, measurementType=kind) == amounts


async def test_a_forecast_leaves_the_measurement(demo):
    await post(demo, "forecast-1", "forecast-2", "wind-1", "wind-2")
    assert await values(demo) == ["10", "20", "9000"]
    assert await values(demo, nature="forecast") == ["1", "2", "1234"]


async def test_a_days_total_leaves_the_quarter_hours(demo):
    assert "does-not-hold" not in await post(demo, "daily-1", "daily-2")
    assert await values(demo) == await values(demo, resolution="PT15M") == ["10", "20"]
    assert await values(demo, resolution="P1D") == ["30"]
    await register(demo, "52300000040")
    assert totals(await summed(demo, MARCH, after(2, MARCH))) == ["10", "20"]
    assert totals(await summed(demo, MARCH, after(96, MARCH), resolution="P1D")) == ["30"]


async def test_reactive_energy_leaves_active_energy(demo):
    await post(demo, "metadata-obis-1", "metadata-obis-2")
    assert sorted((row["product"], row["value"]) for row in await table(demo)) == [
        ("1-1:1.29.0", "10"),
        ("1-1:1.29.0", "20"),
        ("1-1:5.29.0", "1"),
        ("1-1:5.29.0", "2"),
    ]


async def test_each_month_is_calculated_by_its_own_formula(demo):
    await post(demo, *(f"formula-input-{n}" for n in (1, 2, 3)), "formula-history-*-2", "formula-history-*-1")
    # November adds two meters, 10 + 4 and 1 + 5. December has only the first.
    _, result = await calculate(demo, maloId="51000000425")
    assert quantities(result) == ["14", "6", "10", "1"]
    november = {"start": "2026-11-30T22:30:00Z", "end": "2026-11-30T23:00:00Z"}
    outcome, result = await calculate(demo, maloId="51000000425", period=november, timeSliceId=1)
    assert quantities(result) == ["14", "6"]
    then, last = [
        (await demo.get(f"/formulas/51000000425{at}")).json for at in ("?at=2026-11-15T00:00:00Z", "")
    ]
    assert (then["transactionId"], then["version"], last["transactionId"]) == (
        "TH1e",
        outcome["formulaVersion"],
        "TH2e",
    )


async def test_process_data_are_never_master_data(demo):
    before = (await demo.get("/v1/locations/51300000018")).body
    for path in ("/v1/messages", "/v1/locations"):
        assert (await demo.post(path, case("request-read-as-master-data.json"))).status in (400, 422)
    assert (await demo.get("/v1/locations/51300000018")).body == before and b"Musterfelde" in before


async def test_a_result_is_exact_and_has_six_decimals_on_request(demo):
    await post(demo, case("decimals-formula.json", "inputs"), case("decimals-series.json", "inputs"))
    _, result = await calculate(demo, maloId="52300000016")
    assert [Decimal(each) for each in quantities(result)] == [
        Decimal("1.234") * Decimal("0.985") * Decimal("0.995")
    ]
    path = f"/v1/time-series/{result['timeSeriesId']}"
    for query in ("decimals=6", "allowLoss=true"):
        reply = await demo.get(f"{path}?{query}")
        assert quantities(reply.json) == ["1.209413"] and "rounded=1" in reply.headers["Marktgate-Findings"]
    assert (await demo.get(f"{path}?decimals=3")).status == 400
    assert (await demo.post("/v1/time-series", json={"timeSeries": [result]})).json["status"] == "ACCEPTED"
