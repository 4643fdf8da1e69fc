"""Authority, cancellations, resolutions and test traffic, and how a sender or a reader learns of them."""

import json

import pytest

from tests.support.api import (
    EDIFACT,
    MALO,
    MELO,
    after,
    calculate,
    cancellation,
    formula,
    iso,
    listed,
    meter,
    mscons,
    quantities,
    series,
    submission,
    submit,
    utilts,
)
from tests.support.gateways import GRID, METERING, STRANGER, SUPPLIER
from tests.support.services import on
from tests.values.traffic import (
    CASES,
    as_test,
    case,
    findings,
    post,
    register,
    summed,
    table,
    to,
    totals,
    values,
)


def is_test(interchange):
    return interchange.partition("UNH")[0].strip().endswith("+1'")


async def test_a_stranger_who_sends_first_changes_no_query_and_no_sum(demo):
    await register(demo)
    await submit(demo, series("early", [1], after(-1)))
    reply = await submit(demo, series("S", [99] * 5), sender=STRANGER)
    assert "neither meters nor operates" in (await findings(demo, reply))["does-not-hold"]["message"]
    assert "warning:does-not-hold=5" in reply.headers["Marktgate-Findings"]
    assert "does-not-hold" not in await findings(demo, await submit(demo, series("S", [1] * 4)))
    assert await listed(demo, periodStart=iso(after(0))) == ["1"] * 4
    assert totals(await summed(demo, after(-1), after(5))) == ["1"] * 5  # he fills no gap either
    assert quantities((await demo.get("/v1/time-series/S")).json) == ["1"] * 4
    assert (
        await listed(demo, sentBy=STRANGER)
        == totals(await summed(demo, end=after(5), sentBy=STRANGER))
        == ["99"] * 5
    )
    for body in ((await demo.get("/v1/time-series")).json, await summed(demo)):
        assert STRANGER in body["warnings"][-1]["message"]


async def test_without_master_data_the_first_sender_holds_whatever_the_period(demo):
    await register(demo, metering=(), grid=())
    await submit(demo, series("early", [1], after(-1)))
    await submit(demo, series("S", [99]), sender=STRANGER)
    told = await findings(demo, await submit(demo, series("M", [1])))
    assert "came first" in told["does-not-hold"]["message"]
    assert (
        totals(await summed(demo, after(-1), after(1)))[1:]
        == totals(await summed(demo, end=after(1)))
        == ["99"]
    )


async def test_a_strangers_resolution_and_contradictions_spoil_no_sum(demo):
    await register(demo)
    await submit(demo, series("day", [50], minutes=1440, resolution="P1D"), sender=STRANGER)
    await submit(demo, series("one", [7] * 4), series("other", [8] * 4), sender=STRANGER)
    await submit(demo, series("M", [1, 2, 3, 4]))
    body = await summed(demo)
    assert (totals(body), body["resolution"], body["complete"]) == (["1", "2", "3", "4"], "PT15M", True)


async def test_roles_count_for_their_time_and_the_metering_operator_comes_first(demo):
    change = iso(after(2))
    await register(demo, metering=[{"party": METERING, "end": change}, {"party": STRANGER, "start": change}])
    await submit(demo, series("grid", [3] * 6, marketLocationId=MELO), sender=GRID, day=9)
    await submit(demo, series("new", [2] * 4, marketLocationId=MELO), sender=STRANGER)
    await submit(demo, series("old", [1] * 5, marketLocationId=MELO))
    assert await listed(demo, meterLocationId=MELO) == list("112233")


async def test_the_gateways_own_party_counts(market):
    grid, supplier = await market.login("grid"), await market.login("supplier")
    await register(grid, grid=())
    await submit(supplier, series("S", [9, 9]), sender=SUPPLIER)
    await submit(grid, series("G", [5]), sender=GRID)
    assert await listed(grid) == ["5"]


async def test_authority_holds_for_formulas_and_their_inputs(demo):
    await register(demo)
    theirs = utilts(sender=STRANGER)
    assert "neither meters nor operates" in (await post(demo, theirs))["does-not-hold"]["message"]
    assert (await demo.post("/v1/calculations", json={"maloId": MALO})).status == 404
    assert STRANGER in (await demo.get(f"/formulas/{MALO}")).json["detail"]
    await post(demo, json.dumps(formula({"mul": [meter(), {"const": "2"}]})).encode())
    await submit(demo, series("S", [99, 99], marketLocationId=MELO), sender=SUPPLIER)
    await submit(demo, series("M", [1], marketLocationId=MELO))
    outcome, result = await calculate(demo)
    assert quantities(result) == ["2"]
    assert [each["message"].split()[0] for each in outcome["warnings"]] == [STRANGER, SUPPLIER]
    assert (await demo.get(f"/formulas/{MALO}")).json["otherSenders"] == [STRANGER]
    assert quantities((await calculate(demo, sentBy=SUPPLIER))[1]) == ["198", "198"]
    outcome = (await demo.post(f"/v1/calculations?sentBy={SUPPLIER}", json={"maloId": MALO})).json
    assert outcome["intervalsCalculated"] == 2


async def test_a_cancellation_withdraws_only_the_copy_of_its_receiver(demo):
    copy = to(SUPPLIER, mscons("M1", [1])).replace(b"0800+M1", b"0800+X1").replace(b"UNZ+1+M1", b"UNZ+1+X1")
    await post(demo, mscons("M1", [1]), copy, to(SUPPLIER, cancellation("C1", "M1")))
    assert await listed(demo) == ["1"]
    found = (await demo.get(f"/v1/locations/{MALO}/values", params={"at": iso(after(0))})).json["candidates"]
    assert [(each["receiver"], each["holds"]) for each in found] == [(GRID, True), (SUPPLIER, False)]
    await post(demo, cancellation("C2", "M1"), cancellation("C3", "M3"))
    assert "cancelled" in (await post(demo, mscons("M3", [3])))["does-not-hold"]["message"]
    assert await listed(demo) == []


async def test_an_amount_is_corrected_by_cancelling_it_and_a_delivery_note_replaces_nothing(demo):
    first = case("pid-1*")
    second = first.replace(b"A1", b"A3").replace(b"3500", b"3600").replace(b"137:202611", b"137:202612")
    note = second.replace(b"A3", b"A4").replace(b"BGM+7", b"BGM+Z41").replace(b"QTY+220:3600", b"QTY+Z31:1")
    assert "cancelling" in (await post(demo, first, second))["does-not-hold"]["message"]
    await post(demo, note)
    assert (await values(demo), await values(demo, nature="delivery_note")) == (["3500"], ["1"])
    await post(demo, cancellation("C1", "A1"))
    assert await values(demo) == ["3600"]


@on("embedded")
async def test_balanced_amounts_are_not_overwritten(demo):
    first = case("pid-2*")
    await post(demo, first, first.replace(b"A2", b"A5").replace(b"3100", b"3200"))
    assert (await values(demo), sorted(await values(demo, nature="balanced"))) == (["3200"], ["3100", "3200"])


@on("embedded")
async def test_resolutions(demo):
    await submit(demo, series("Q", [1] * 12), day=2)
    reply = await submit(demo, series("H", ["0.004", "0.005", "0.006"], minutes=60, unit="MWH"), day=3)
    assert (await findings(demo, reply))["total-differs"]["count"] == 8
    told = await findings(demo, await submit(demo, series("R", [2, 2, 2, 2, 2], after(3)), day=4))
    assert "does-not-hold" not in told
    told = await findings(demo, await submit(demo, series("P", [7], after(8)), day=5))
    assert "only a part" in told["does-not-hold"]["message"]
    assert await listed(demo) == [*"1112", *"2222", "0.006"]
    reply = await demo.get(
        "/v1/time-series", params={"periodStart": iso(after(8)), "periodEnd": iso(after(9))}
    )
    assert (
        quantities(*reply.json["timeSeries"]) == ["0.006"]
        and "total-differs" in reply.headers["Marktgate-Findings"]
    )


@on("embedded")
async def test_a_forecast_shows_only_where_nothing_was_measured_and_is_marked(demo):
    await register(demo)
    await submit(demo, series("M", [1, 1]))
    mixed = series("X", [5, 5, 5], quality="FORECASTED")
    mixed["intervals"][0]["quality"] = "METERED"
    await submit(demo, mixed, day=3)
    assert [(row["value"], row["quality"]) for row in await table(demo)] == [
        ("5", "measured"),
        ("1", "measured"),
        ("5", "forecast"),
    ]
    body = await summed(demo, end=after(3))
    assert [row.get("quality") for row in body["intervals"]] == [None, None, "FORECAST"]
    assert totals(await summed(demo, end=after(3), nature="actual")) == ["5", "1"]


@on("embedded")
async def test_a_cancelled_document_adds_no_values_and_withdraws_its_earlier_revisions(demo):
    first = case("wind-1*")
    await post(demo, first)
    status = b"<docStatus><value>A09</value></docStatus><time_Period.timeInterval>"
    second = first.replace(b"<revisionNumber>1", b"<revisionNumber>2").replace(
        b"<time_Period.timeInterval>", status
    )
    assert "cancelled" in (await post(demo, second))["does-not-hold"]["message"]
    assert await values(demo) == []
    await post(demo, first.replace(b"<revisionNumber>1", b"<revisionNumber>3"))
    assert await values(demo) == ["9000"]


async def test_a_value_can_be_traced_as_far_as_the_client_may_read(market):
    grid, metering, supplier = [await market.login(name) for name in ("grid", "metering", "supplier")]
    await register(grid)
    await post(supplier, mscons("S", [9, 9], sender=SUPPLIER))
    await post(metering, mscons("M1", [1, 1]))
    link = (await metering.send(mscons("M2", [2, 2], day=3))).headers["Location"]
    await metering.post("/v1/time-series", json={"timeSeries": [series("F", [5, 5], quality="FORECASTED")]})
    path, at = f"/v1/locations/{MALO}/values", {"at": "2026-11-30T23:20:00Z"}
    found = (await grid.get(path, params=at)).json["candidates"]
    assert [(each["quantity"], each["holds"], each["step"]) for each in found] == [
        ("2", True, "version"),
        ("9", False, "authority"),
        ("1", False, "version"),
        ("5", False, "nature"),
    ]
    assert link.endswith(found[0]["message"]) and (found[0]["messageId"], found[0]["start"]) == (
        "M2",
        iso(after(1)),
    )
    assert (found[3]["messageId"], found[3]["messageDate"]) == (None, None)  # its sender stated neither
    assert (await grid.get("/v1/time-series/F/versions")).json["versions"][0]["messageDate"] is None
    assert [each["quantity"] for each in (await supplier.get(path, params=at)).json["candidates"]] == ["9"]
    assert [(await caller.get(path)).status for caller in (grid, market)] == [400, 401]


@pytest.mark.parametrize(
    ("mode", "status", "held"), [(None, 200, []), ("apply", 200, ["9"]), ("refuse", 422, [])]
)
async def test_the_configuration_says_what_a_test_does(start_gateway, mode, status, held):
    demo = await start_gateway(demo=True, config={"test_messages": mode} if mode else {})
    reply = await demo.send(as_test(mscons("T", [9])))
    assert (reply.status, await listed(demo)) == (status, held)
    assert is_test(reply.text)
    if mode != "apply":  # it has not used up its reference
        await post(demo, mscons("T", [1]))
        assert await listed(demo) == ["1"]


async def test_a_test_formula_is_answered_as_a_test_and_not_stored(demo):
    await post(demo, as_test(utilts()))
    assert (await demo.get("/formulas")).json["formulas"] == []
    (waiting,) = await demo.mailbox()
    answer = (await demo.get(f"/v1/mailbox/{waiting['id']}")).text
    assert "RFF+Z13:25010" in answer and is_test(answer)


@on("embedded")
async def test_a_newer_mapping_for_partners_leaves_the_routes_their_shape(start_gateway):
    demo = await start_gateway(demo=True, config={"mappings": [str(CASES / "rules" / "renamed-json")]})
    await submit(demo, series("A", [1]))
    renamed = submission(series("B", [2], after(1)))
    renamed["zeitreihen"] = renamed.pop("timeSeries")
    await post(demo, json.dumps(renamed).encode())
    assert await listed(demo) == ["1", "2"]
    assert quantities((await demo.get("/v1/time-series/B")).json) == ["2"]


@on("embedded")
async def test_a_document_written_for_a_query_says_that_its_number_is_ours(demo):
    await submit(demo, series("A", [1]))
    assert (
        "note:assigned" in (await demo.get("/v1/time-series", headers=EDIFACT)).headers["Marktgate-Findings"]
    )


@on("embedded")
async def test_series_that_follow_each_other_keep_their_units_qualities_and_roles_in_a_sum(demo):
    await register(demo, metering=[{"party": METERING, "end": iso(after(7))}])
    await submit(demo, series("A", ["1.5", "-2"]), series("B", [3], after(2), quality="SUBSTITUTE"))
    await submit(demo, series("C", ["0.004"], after(3), unit="MWH"), series("D", [5], after(4)))
    await submit(demo, series("E", [6, 7, 8], after(5)))
    body = await summed(demo, after(1), after(8))
    assert totals(body) == ["-2", "3", "4", "5", "6", "7"]
    assert [row.get("quality") for row in body["intervals"]] == [None, "SUBSTITUTE", *[None] * 4]


@on("embedded")
async def test_an_answer_names_no_message_id_that_the_sender_did_not_state(demo):
    body = {"values": [{"timestamp": iso(after(0)), "value": "1", "unit": "KWH"}]}
    reply = await demo.post(f"/v1/metering-points/{MELO}/values", json=body)
    assert (reply.json["acceptedCount"], "messageId" in reply.json) == (1, False)
    assert (
        "messageId" not in (await demo.post("/v1/time-series", json={"timeSeries": [series("A", [1])]})).json
    )
    for one in (await demo.get("/v1/time-series")).json["meterValues"]:
        assert not {"messageId", "measurementDate"} & set(one)


@on("embedded")
async def test_a_newer_mapping_leaves_a_formula_its_shape(start_gateway, tmp_path):
    (tmp_path / "newer").mkdir()
    (tmp_path / "newer" / "formula-v2.yaml").write_text(
        "extends: formula-json\nvalid_from: 2026-01-01\n"
        "match: {calculationFormulaTimeSlices: ~, scheiben: '*'}\n"
        "fields: {formulas: {fields: {slices: {each: scheiben}}}}"
    )
    demo = await start_gateway(demo=True, config={"mappings": [str(tmp_path / "newer")]})
    await post(demo, utilts())
    assert "calculationFormulaTimeSlices" in (await demo.get(f"/formulas/{MALO}")).json["formulaLocation"]
