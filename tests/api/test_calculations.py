import asyncio
import json
import threading
from decimal import Decimal

import gateway
from gateway.handlers.formula import calculation, evaluation
from tests.support.api import (
    CSV,
    EDIFACT,
    LONG_DAY,
    MALO,
    MELO,
    OTHER_MELO,
    XML,
    after,
    calculate,
    call,
    define,
    exact,
    formula,
    iso,
    listed,
    meter,
    mscons,
    period,
    quantities,
    series,
    submission,
    submit,
    time_slice,
    utilts,
)
from tests.support.gateways import SUPPLIER
from tests.support.messages import makotest_errors, rows, total
from tests.support.services import eventually, on


def at(melo, name, amounts, **fields):
    return series(name, amounts, marketLocationId=melo, **fields)


def codes(outcome, part):
    return [each["code"] for each in outcome.get(part, [])]


async def test_loss_factors_as_the_existing_clients_ask(demo):
    await define(demo, {"operand": meter(transformer=0.02, line=0.01, share=0.95)})
    one = series("TS-001", [100], meterLocationId=MELO, quality="Gültige Daten")
    assert (await demo.post("/v1/time-series", json={"timeSeries": [one]})).status == 201
    request = {
        "calculationId": "CALC-001",
        "timeSliceId": 1,
        "inputTimeSeries": {MELO: "TS-001"},
        "period": period(1),
    }
    outcome, result = await calculate(demo, **request)
    assert (outcome["calculationId"], outcome["intervalsCalculated"], outcome["locationId"]) == (
        "CALC-001",
        1,
        MALO,
    )
    assert quantities(result) == ["92.169"] and "warnings" not in outcome
    assert (result["measurementType"], result["unit"], result["resolution"]) == ("CALCULATED", "KWH", "PT15M")
    for accept in (EDIFACT, XML, CSV):
        assert b"92.169" in (await demo.get(f"/time-series/{result['timeSeriesId']}", headers=accept)).body
    assert await listed(demo, measurementType="CONSUMPTION") == ["100"]
    for wrong in ({"timeSliceId": 2}, {"maloId": "41373559241"}):
        assert (await demo.post("/v1/calculations", json={"maloId": MALO} | request | wrong)).status == 404
    assert (await demo.get("/v1/calculations/CALC-002")).status == 404
    assert len((await demo.get("/v1/calculations")).json["calculations"]) == 1


async def test_utilts_with_mscons_and_cim_on_the_day_of_100_values(demo):
    produced = at(OTHER_MELO, "PV", [8] * 100, start=LONG_DAY, measurementType="GENERATION")
    cim = gateway.translate(json.dumps(submission(produced)).encode(), "cim").documents[0]
    for message in (utilts(), mscons("M1", [10, 1] * 50, LONG_DAY, MELO), cim):
        assert (await demo.send(message)).status == 200
    _, result = await calculate(demo, period=period(100, LONG_DAY))
    assert quantities(result) == ["8.2", "0"] * 50
    written = (await demo.get(f"/time-series/{result['timeSeriesId']}", headers=EDIFACT)).body
    assert total(rows(written)) == 410 and makotest_errors(written) == []


@on("embedded")
async def test_inputs_are_paired_by_time_and_direction(demo):
    await define(demo, {"sub": {"minuend": meter(), "subtrahend": meter(direction="production")}})
    fed = at(
        MELO, "OUT", [4, 8, 12], start=after(1), measurementType="FEED_IN", unit="KW", quality="SUBSTITUTE"
    )
    await submit(demo, at(MELO, "IN", ["0.01", "0.02", "0.03"], unit="MWH"), fed)
    for inputs in ({}, {MELO: "IN"}, {MELO: "OUT"}, {f"{MELO}:production": "OUT"}):
        outcome, result = await calculate(demo, inputTimeSeries=inputs, period=period(5))
        assert quantities(result) == [None, "19", "28", None]
        assert [row["quality"] for row in result["intervals"]] == [
            "MISSING",
            "SUBSTITUTE",
            "SUBSTITUTE",
            "MISSING",
        ]
        assert codes(outcome, "warnings") == ["MISSING_INPUT", "MISSING_INPUT", "NOT_CALCULATED"]


@on("embedded")
async def test_time_slices_are_honoured(demo):
    bounds = [iso(after(number)) for number in range(4)]
    await define(
        demo,
        time_slice({"operand": meter()}, 1, *bounds[0:2]),
        time_slice({"operand": {"const": "0"}}, 2, *bounds[1:3], quality="Keine Daten"),
        time_slice({"mul": [meter(), {"const": "3"}]}, 3, *bounds[2:4]),
    )
    await submit(demo, at(MELO, "IN", [1, 2, 3, 4]))
    outcome, result = await calculate(demo, period=period(4))
    assert quantities(result) == ["1", "9"] and codes(outcome, "warnings") == ["NO_FORMULA", "NOT_CALCULATED"]
    outcome, result = await calculate(demo, timeSliceId=3, inputTimeSeries={OTHER_MELO: "IN"})
    assert quantities(result) == ["9"] and codes(outcome, "warnings") == ["UNUSED_INPUT"]
    assert codes((await calculate(demo, timeSliceId=2))[0], "errors") == ["NO_FORMULA"]
    assert codes((await calculate(demo, period=period(1, after(3))))[0], "errors") == ["OUTSIDE_TIME_SLICE"]
    await define(demo, *(time_slice({"operand": {"const": str(number)}}, number) for number in (1, 2)))
    assert codes((await calculate(demo, period=period(2)))[0], "errors") == ["AMBIGUOUS_TIME_SLICE"]
    assert quantities((await calculate(demo, period=period(2), timeSliceId=2))[1]) == ["2", "2"]


@on("embedded")
async def test_nothing_unknown_becomes_zero_and_rounding_is_told(demo):
    await define(demo, {"div": [meter(), {"formulaVar": "n"}]})
    assert codes((await calculate(demo, variables={"n": 1}))[0], "errors") == ["MISSING_INPUT"]
    await submit(demo, at(MELO, "IN", [2, -2, 3]), at(OTHER_MELO, "N", [4, 4, 1024]))
    for request, code in [
        ({}, "UNBOUND_VARIABLE"),
        ({"variables": {"n": "0"}}, "DIVISION_BY_ZERO"),
        ({"variables": {"n": "1e-40"}}, "TOO_LARGE"),
        ({"variables": {"n": 1}, "inputTimeSeries": {MELO: "NONE"}}, "MISSING_INPUT"),
    ]:
        outcome, _ = await calculate(demo, **request)
        assert (outcome["status"], codes(outcome, "errors")) == ("FAILED", [code])
    outcome, result = await calculate(demo, variables={"n": 3.0})
    assert quantities(result) == ["0.666667", "-0.666667", "1"] and codes(outcome, "warnings") == ["ROUNDED"]
    _, result = await calculate(demo, inputTimeSeries={"n": "N"})
    assert exact(quantities(result)) == [Decimal("0.5"), Decimal("-0.5"), Decimal(3) / 1024]
    for bad in (
        {"variables": {"n": "x"}},
        {"variables": [1]},
        {"inputTimeSeries": {"a": {}}},
        {"period": period(0)},
    ):
        assert (await demo.post("/v1/calculations", json={"maloId": MALO} | bad)).status == 400


@on("embedded")
async def test_resolutions_are_reconciled_only_where_that_is_exact(demo):
    await submit(demo, at(MELO, "FINE", [1, 2, 3, 4, 5]), at(OTHER_MELO, "HOURS", [7, 7], minutes=60))
    difference = {"sub": {"minuend": meter(share=0.5), "subtrahend": meter(OTHER_MELO)}}
    await define(demo, difference)
    _, result = await calculate(demo)
    assert (quantities(result), result["resolution"]) == (["-2", None], "PT1H")
    assert codes((await calculate(demo, period=period(2)))[0], "errors") == ["RESOLUTION_MISMATCH"]
    for expression in ({"pos": {"calculationFormula": difference}}, {"mul": [meter(), meter(OTHER_MELO)]}):
        await define(demo, expression)
        assert codes((await calculate(demo))[0], "errors") == ["RESOLUTION_MISMATCH"]


@on("embedded")
async def test_a_calculation_is_pending_until_a_worker_comes(start_gateway):
    front = await start_gateway(demo=True, workers=False, config={"limits": {"answer_seconds": 0.05}})
    reply = await front.post("/v1/calculations", json={"maloId": MALO, "period": period(1)}, headers=call())
    assert (await front.get(reply.headers["Location"])).json["status"] == "PENDING"
    await start_gateway(demo=True)

    async def failed():
        return (await front.get(reply.headers["Location"])).json["status"] == "FAILED"

    await eventually(failed)


async def test_a_calculation_under_way_holds_up_no_commit(demo, monkeypatch):
    began, may_end, evaluate = threading.Event(), threading.Event(), calculation.evaluate

    def slowly(*arguments):
        began.set()
        may_end.wait(60)
        return evaluate(*arguments)

    monkeypatch.setattr(calculation, "evaluate", slowly)
    await define(demo, {"operand": {"const": "7"}})
    running = asyncio.create_task(calculate(demo, period=period(1)))
    try:
        assert await asyncio.to_thread(began.wait, 30)
        await submit(demo, series("meanwhile", [1]))
        assert not running.done()
    finally:
        may_end.set()
    assert quantities((await running)[1]) == ["7"]


@on("embedded")
async def test_a_formulas_call_is_not_taken_for_a_calculations(demo):
    body, headers = formula({"operand": {"const": "7"}}), call()
    assert (await demo.post("/formula/v0", json=body, headers=headers)).status == 202
    reply = await demo.post("/v1/calculations", json=body, headers=headers)
    assert (reply.status, reply.json["invalidParams"][0]["code"]) == (400, "duplicate")


@on("embedded")
async def test_a_day_of_mean_power_gives_a_day_of_energy(demo):
    await define(demo, {"operand": meter()})
    await submit(demo, at(MELO, "day", [24], start=LONG_DAY, minutes=1500, resolution="P1D", unit="KW"))
    _, result = await calculate(demo)
    assert (result["resolution"], quantities(result)) == ("P1D", ["600"])


@on("embedded")
async def test_an_input_from_two_senders_or_an_id_for_two_series_is_told(demo):
    await define(demo, {"operand": meter()})
    await submit(demo, at(OTHER_MELO, "own", [7]), at(MELO, "own", [1]))
    await submit(demo, at(MELO, "other", [9, 2]), sender=SUPPLIER)
    for inputs, amounts, code in (
        ({}, ["1", "2"], "SEVERAL_SENDERS"),
        ({MELO: "own"}, ["1"], "AMBIGUOUS_INPUT"),
    ):
        outcome, result = await calculate(demo, inputTimeSeries=inputs)
        assert (quantities(result), [each["code"] for each in outcome["warnings"]]) == (amounts, [code])


@on("embedded")
async def test_the_limit_of_a_calculation_holds_over_all_its_time_slices(demo, monkeypatch):
    monkeypatch.setattr(evaluation, "MOST_OPERATIONS", 5)
    slices = [time_slice({"operand": {"const": "1"}}, n + 1, **period(4, after(4 * n))) for n in range(2)]
    await define(demo, *slices)
    assert quantities((await calculate(demo, period=period(5)))[1]) == ["1"] * 5
    assert (await calculate(demo, period=period(6)))[0]["errors"][0]["code"] == "TOO_LARGE"
