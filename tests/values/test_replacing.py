"""A write that replaces data takes only a document that is meant to replace them."""

import json

from tests.meter.devices import REGISTRATION, Device
from tests.support.api import MALO, MELO, call, define, meter, utilts
from tests.support.gateways import METERING
from tests.support.services import on

NELO = "E1688117482"
STORED = {
    "MARKTLOKATION": [{"marktlokationsId": MALO, "energierichtung": "AUSSP"}],
    "BILANZIERUNG": [{"bilanzkreis": "11XTEST-GROUP--1"}],
}
NETWORK = {"netzlokationsId": NELO, "marktrollen": [{"marktrolle": "MSB", "rollencodenummer": METERING}]}


def encoded(body):
    return json.dumps(body).encode()


def canonical(kind, **fields):
    return encoded({"marktgate": 1, "messages": [{"kind": kind} | fields]})


def record(**members):
    return {"stammdaten": {"MARKTLOKATION": [{"marktlokationsId": MALO} | members]}}


async def test_an_id_alone_erases_no_master_data(demo):
    records = [{"stammdaten": STORED}, {"stammdaten": {"NETZLOKATION": [NETWORK]}}]
    assert (await demo.post("/v1/locations", json=records)).json["stored"] == 2
    before = [(await demo.get(f"/v1/locations/{name}")).json for name in (MALO, NELO)]
    for body in (
        encoded(record()),
        encoded(record(boTyp="MARKTLOKATION", energieRichtung="EINSP")),  # misspelled, so not read
        encoded({"stammdaten": {"NETZLOKATION": [{"netzlokationsId": NELO}]}}),
        f"MaLo-ID\n{MALO}\n".encode(),
        f"MaLo-ID;Ort;Bilanzkreis\n{MALO};;\n".encode(),
        f"NeLo-ID\n{NELO}\n".encode(),
    ):
        for path in ("/v1/locations", "/v1/messages"):
            reply = await demo.post(path, body)
            assert reply.status == 422 and "would erase" in reply.text, (path, body, reply.body)
    assert (await demo.send(canonical("locations", locations=[{"market": {"id": MALO}}]))).status == 422
    assert [(await demo.get(f"/v1/locations/{name}")).json for name in (MALO, NELO)] == before


@on("embedded")
async def test_an_id_alone_makes_a_new_location_known_and_yields_to_a_record_in_the_same_file(market):
    grid = await market.login("grid")
    for _ in range(2):
        assert (await grid.post("/v1/locations", f"MaLo-ID\n{MALO}\n")).json["stored"] == 1

    reply = await grid.post("/v1/locations", json=[{"stammdaten": STORED}, record()])
    assert (reply.json["state"], reply.json["stored"]) == ("partial", 1)
    assert "11XTEST-GROUP--1" in (await grid.get(f"/v1/locations/{MALO}")).text


@on("embedded")
async def test_a_document_of_another_process_is_not_taken_for_master_data(demo):
    await demo.post("/v1/locations", json={"stammdaten": STORED})
    changed = record(energierichtung="EINSP")
    for name, member in (("Transaktionsdaten", {"vorgangsnummer": "1"}), ("positionen", [{"menge": 1}])):
        reply = await demo.send(encoded(changed | {name: member}))
        assert reply.status in (400, 422) and name in reply.text, reply.body
    assert "11XTEST-GROUP--1" in (await demo.get(f"/v1/locations/{MALO}")).text

    assert (await demo.send(encoded(changed | {"kommentar": "corrected"}))).status == 200
    assert (await demo.post("/v1/locations", json=changed | {"export": {"by": "ERP"}})).json["stored"] == 1


@on("embedded")
async def test_a_location_without_time_slices_erases_no_formula(demo):
    await define(demo, {"operand": meter()})
    before = (await demo.get(f"/formulas/{MALO}")).json
    for slices in ([], [{}], None, {}, [{"timeSliceId": 1}]):
        body = {"maloId": MALO, "calculationFormulaTimeSlices": slices}
        assert (await demo.post("/formula/v0.0.1", json=body, headers=call())).status == 400, slices
        assert (await demo.send(encoded(body))).status in (400, 422), slices
    head = utilts().partition(b"STS+")[0] + b"RFF+Z13:25001'"
    for body in (
        canonical("formula", formulas=[{"location": MALO, "slices": []}]),
        head + b"UNT+%d+1'UNZ+1+F1'" % head.count(b"'"),
    ):
        assert (await demo.send(body)).status in (400, 422), body
    assert (await demo.get(f"/formulas/{MALO}")).json == before


@on("embedded")
async def test_a_meter_id_alone_erases_no_registration(demo):
    Device(demo, "stromzaehler", 1).installed()
    portal, path = Device(demo, "kundenportal", 1).installed(), "/api/stromzaehler/register"
    assert (await portal.call(path, {"id": 1, "melo_id": MELO} | REGISTRATION)).status == 200
    before = (await demo.get("/v1/meters/1")).json
    for rest in ({}, {"person": {}}, {"person": {}, "address": {}}, {"person": REGISTRATION["person"]}):
        assert (await portal.call(path, {"id": 1} | rest)).status == 422, rest
    assert (await demo.send(encoded({"id": 1} | REGISTRATION))).status == 403  # only a portal may
    assert (await demo.get("/v1/meters/1")).json == before
