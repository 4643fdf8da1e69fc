"""MaLo-Ident over HTTP, as grid operator and as supplier."""

import asyncio
import json
import uuid

import pytest
from maloident.v1 import models

from tests.ident.examples import (
    NEGATIVE,
    POSITIVE,
    REQUEST,
    call_headers,
    collect,
    corpus,
    identifications,
    sample,
    spec_example,
)
from tests.support.gateways import GRID, SUPPLIER
from tests.support.services import on
from tests.support.shared import SAMPLES

ERIKA = "51300000018"


def by_id(malo):
    return sample("ident-request") | {"identificationParameterId": {"maloId": malo}}


@pytest.fixture
async def grid(market):
    grid = await market.login("grid")
    assert (await grid.post("/v1/locations", json=sample("locations"))).status == 200
    return grid


async def test_the_grid_operator_answers_once_by_the_suppliers_delivery(grid):
    supplier, headers = await grid.login("supplier"), call_headers()
    retries = [call_headers(initialTransactionId=headers["transactionId"]) for _ in range(5)]
    replies = await asyncio.gather(
        *(supplier.post(REQUEST, json=sample("ident-request"), headers=each) for each in [headers, *retries])
    )
    assert {(reply.status, reply.body) for reply in replies} == {(202, b"")}
    (answer,) = await collect(supplier)
    assert (answer["kind"], answer["headers"]["referenceId"]) == ("ident-positive", headers["transactionId"])
    models.ResultPositive.model_validate(answer["body"])
    assert answer["body"]["dataMarketLocation"]["maloId"] == ERIKA
    assert answer["body"]["dataMeterLocations"][0]["meterNumber"] == "1MGT0000000001"

    (kept,) = await identifications(grid, referenceId=headers["transactionId"])
    assert [step["step"] for step in kept["path"]][-4:] == [400, 705, 710, 720]
    assert await identifications(await grid.login("metering")) == []
    assert (await supplier.post(REQUEST, json=by_id(ERIKA), headers=headers)).status == 400


@on("embedded")
async def test_a_refusal_names_the_new_operator_and_hides_the_location(grid):
    supplier = await grid.login("supplier")
    await supplier.post(REQUEST, json=by_id("51300000042"), headers=call_headers())
    assert [each["body"] for each in await collect(supplier)] == [sample("ident-negative")]
    (seen,) = await identifications(supplier)
    assert (seen["result"], seen["location"], seen["path"]) == ("A09", None, None)


@on("embedded")
async def test_the_demo_has_master_data(demo):
    for malo in (ERIKA, "51300000042"):
        assert (await demo.post(REQUEST, json=by_id(malo), headers=call_headers())).status == 202
    assert [each["kind"] for each in await collect(demo)] == ["ident-positive", "ident-negative"]
    await demo.post(REQUEST, json=by_id("51300000026"), headers=call_headers())
    assert [each["body"] for each in await collect(demo)] == [sample("ident-positive")]


@on("embedded")
async def test_sparse_master_data_are_reported_and_still_give_a_valid_answer(grid):
    reply = await grid.post("/v1/locations", b"MaLo-ID;Nachname\n51300000076;Roth\n")
    assert {each["code"] for each in reply.json["findings"]} == {"assumed"}
    supplier = await grid.login("supplier")
    await supplier.post(REQUEST, json=by_id("51300000076"), headers=call_headers())
    models.ResultPositive.model_validate((await collect(supplier))[0]["body"])


@pytest.mark.parametrize("valid", [True, False])
async def test_an_identification_waits_for_its_power_of_attorney(grid, valid):
    location = sample("locations")[0]
    location["stammdaten"]["MARKTLOKATION"][0]["vollmachtErforderlich"] = True
    await grid.post("/v1/locations", json=location)
    supplier, headers = await grid.login("supplier"), call_headers()
    await supplier.post(REQUEST, json=sample("ident-request"), headers=headers)
    assert await supplier.mailbox() == []
    (waiting,) = await identifications(grid, result="waiting")
    verdict = {"identification": waiting["id"], "valid": valid, "reason": "Nicht unterschrieben"}
    assert (await supplier.post("/v1/authorisations", json=verdict)).status == 403
    assert (await supplier.send(json.dumps(verdict))).status == 403
    assert (await grid.post("/v1/authorisations", json=verdict)).status == 204
    assert (await grid.post("/v1/authorisations", json=verdict)).status == 400
    (answer,) = await collect(supplier)
    assert answer["headers"]["referenceId"] == headers["transactionId"]
    if valid:
        assert answer["body"]["dataMarketLocation"]["maloId"] == ERIKA
    else:
        assert answer["body"] == {
            "decisionTree": "E_0594",
            "responseCode": "A13",
            "reason": verdict["reason"],
        }


async def test_both_examples_of_the_specification_are_booked_once(demo):
    for number in ("03002", "03003", "03003"):
        reply = await demo.post("/updateProcessData", json=spec_example(number))
        assert (reply.status, reply.json) == (201, {})
    retry = spec_example("03003")
    retry["transaktionsdaten"] |= {
        "vorgangsnummer": str(uuid.uuid4()),
        "nachrichtendatum": "2023-08-01T12:31:00Z",
    }
    assert (await demo.post("/updateProcessData", json=retry)).status == 201
    booked = await identifications(demo, processId="00505688-E4A2-1EDF-A0C2-C81842E2515E")
    assert [(each["result"], each["location"], each["matched"]) for each in booked] == [
        ("A10", None, False),
        ("positive", "57685676748", False),
    ]
    assert await demo.mailbox() == []


@on("embedded")
async def test_other_editions_of_the_examples_are_taken(demo):
    for name in ("bo4e-answer-negative.yml", "bo4e-answer-positive.yml"):
        assert (await demo.post("/updateProcessData", json=corpus(name))).status == 201
    for name in ("bo4e-request-full.yml", "bo4e-request-address-meter.yml"):
        assert (await demo.post("/inbound", json=corpus(name))).status == 201
    for name in ("official-v1-request.json", "official-v1-request_empty_string.json"):
        assert (await demo.post(REQUEST, json=corpus(name), headers=call_headers())).status == 202


@on("embedded")
async def test_faulty_calls_are_refused_with_their_cause(demo):
    start, request, answer = sample("ident-start"), sample("ident-request"), sample("ident-negative")
    with_reference = f"?referenceId={uuid.uuid4()}"
    parties = {name: {"rollencodenummer": GRID} for name in ("absender", "empfaenger")}
    for path, body, cause in [
        (REQUEST, request | {"energyDirection": "both"}, "energyDirection"),
        (REQUEST, request | {"identificationDateTime": "tomorrow"}, "identificationDateTime"),
        (REQUEST, request | {"identificationParameterId": {"maloId": "12"}}, "maloId"),
        (REQUEST, request | {"identificationParameterId": {"meloIds": [{}]}}, "meloIds"),
        (REQUEST, {}, "identificationDateTime"),
        (REQUEST, [request], "one JSON object"),
        (REQUEST, start, "bo4e"),
        (NEGATIVE, answer, "referenceId"),
        (NEGATIVE + with_reference, answer | {"responseCode": "no"}, "responseCode"),
        (POSITIVE + with_reference, answer, "ident-negative"),
        (POSITIVE + with_reference, {"dataMarketLocation": 1}, "dataMarketLocation"),
        ("/inbound", request, "bo4e"),
        ("/inbound", start | {"zusatzdaten": {"prozessId": "1", "eventname": "STOP"}}, "START_MALOIDENT"),
        ("/inbound", start | {"zusatzdaten": {"eventname": "START_MALOIDENT"}}, "prozessId"),
        (
            "/inbound",
            start | {"transaktionsdaten": {"ausfuehrungsdatum": "2026-12-31T23:00:00Z"}},
            "absender",
        ),
        ("/updateProcessData", {}, "transaktionsdaten"),
        (
            "/updateProcessData",
            {"transaktionsdaten": {"vorgangsnummer": "1"} | parties, "zusatzdaten": {}},
            "neither",
        ),
        (
            "/updateProcessData",
            {"transaktionsdaten": {"vorgangsnummer": "1", "antwortstatus": "A01"} | parties},
            "zusatzdaten",
        ),
    ]:
        reply = await demo.post(path, json=body, headers=call_headers())
        assert (reply.status, cause in reply.json["message"]) == (400, True), (path, reply.json)
        assert path != "/inbound" or reply.json["errorCode"] == "400"
    assert (await demo.post(REQUEST, json=request)).status == 400
    for path in (REQUEST, POSITIVE, NEGATIVE, "/inbound", "/updateProcessData"):
        assert (await demo.anonymous.post(path, json=request, headers=call_headers())).status == 401
    assert await identifications(demo) == []


async def test_the_supplier_matches_only_the_answer_of_the_operator_it_asked(start_gateway):
    gateway = await start_gateway(
        config={"parties": [], "partners": [{"name": "grid", "ids": [GRID], "format": "edifact"}]}
    )
    backend, grid, stranger = [await gateway.login(name) for name in ("supplier", "grid", "metering")]
    assert (await stranger.post("/inbound", json=sample("ident-start"))).status == 403
    first, again = [await backend.post("/inbound", json=sample("ident-start")) for _ in range(2)]
    key = first.json["businessKey"]
    assert (first.status, again.status, again.json["businessKey"]) == (201, 201, key)
    (request,) = await collect(grid)
    assert request["headers"]["transactionId"] == key
    models.IdentificationParameter.model_validate(request["body"])

    for caller, reference in ((stranger, key), (grid, str(uuid.uuid4()))):
        reply = await caller.post(
            f"{POSITIVE}?referenceId={reference}", json=sample("ident-positive"), headers=call_headers()
        )
        assert (reply.status, reply.body) == (202, b"")
    assert await backend.mailbox() == []
    assert len(await identifications(grid, matched="false")) == 2

    headers = call_headers()
    await grid.post(f"{NEGATIVE}?referenceId={key.upper()}", json=sample("ident-negative"), headers=headers)
    (delivered,) = await collect(backend)
    assert delivered["body"]["zusatzdaten"] == {"prozessId": "wechsel-2027-0001", "targetBusinessKey": key}
    data = delivered["body"]["transaktionsdaten"]
    assert (data["absender"], data["empfaenger"]) == (
        {"rollencodenummer": GRID},
        {"rollencodenummer": SUPPLIER},
    )
    assert (data["vorgangsnummer"], data["vorgangsreferenznummer"]) == (headers["transactionId"], key)
    assert (data["antwortstatus"], data["pruefidentifikator"]) == ("A09", "03003")
    story = await identifications(backend, processId="wechsel-2027-0001")
    assert [(each["stage"], each["matched"]) for each in story] == [("received", True), ("asked", None)]


@on("embedded")
async def test_an_order_to_our_own_grid_is_answered_at_once(grid):
    backend = await grid.login("supplier")
    assert (await backend.send((SAMPLES / "ident-start.json").read_bytes())).status == 200
    (answer,) = await collect(backend)
    assert answer["body"]["stammdaten"]["MARKTLOKATION"][0]["marktlokationsId"] == ERIKA
    assert "bilanzkreis" not in json.dumps(answer["body"])
