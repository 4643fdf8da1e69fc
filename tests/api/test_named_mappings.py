"""A route answers with the mappings that it names. Only overriding one of them changes its shape."""

import json

import pytest

from gateway.handlers.ident.handler import REQUEST_PATH
from tests.meter.devices import REGISTRATION, UPDATE, Device
from tests.support.api import DAY, MALO, MELO, after, call, formula, iso, meter, series, submission, submit
from tests.support.services import on
from tests.values.traffic import GROUP, register

READINGS = f"/v1/metering-points/{MELO}/values"
SUM = f"/v1/balancing-groups/{GROUP}/aggregated-values"
HOUR = {"periodStart": iso(DAY), "periodEnd": iso(after(4)), "aggregationType": "CONSUMPTION"}
SINCE = "valid_from: 2026-01-01\n"
# Their conditions are more exact than those of any shipped mapping, so they win wherever the date decides.
NEWER = {
    "quittung": f"{SINCE}extends: acceptance-json\nonly: write\n"
    "when: {verdict: '*', level: '*', kind: '*'}\n"
    "fields: {verdict: ergebnis, accepted_ids: {each: 'reihen[]'}, original_id: nummer}",
    "stammdaten-2": f"{SINCE}extends: locations-bo4e\nonly: write\n"
    "fields: {locations: {fields: {markets: {each: daten/MALO}}}}",
    "summe": f"{SINCE}extends: balancing-sum-json\nonly: write\nfields: {{group: bilanzkreis}}",
}


@pytest.fixture
def with_mappings(start_gateway, tmp_path):
    def start(files):
        (tmp_path / "own").mkdir()
        for name, text in files.items():
            (tmp_path / "own" / f"{name}.yaml").write_text(text)
        return start_gateway(demo=True, config={"mappings": [str(tmp_path / "own")]})

    return start


def readings(*amounts):
    return {"values": [{"timestamp": iso(after(row)), "value": one} for row, one in enumerate(amounts)]}


def faulty(name):
    return series(name, ["many"])


@on("embedded")
async def test_a_newer_acknowledgement_changes_no_answer_of_the_time_series_api(with_mappings):
    demo = await with_mappings(NEWER)
    body = submission(series("A", [1]))
    assert (await demo.send(json.dumps(body).encode())).json["reihen"] == ["A"]  # the date decides here

    repeated = await demo.post("/v1/time-series", json=body)
    assert (repeated.json["status"], repeated.json["timeSeriesIds"]) == ("ACCEPTED", ["A"])
    accepted = await submit(demo, series("B", [1]))
    assert list(accepted.json) == ["messageId", "acceptanceTime", "status", "timeSeriesIds"]
    partial = await demo.post("/time-series", json=submission(faulty("C"), series("D", [1])))
    assert (partial.json["status"], partial.headers["Location"]) == (
        "PARTIALLY_ACCEPTED",
        "/v1/time-series/D",
    )
    assert (await demo.post(READINGS, json=readings("1"))).json["acceptedCount"] == 1
    for path, body in (("/v1/time-series", submission(faulty("E"))), (READINGS, readings("many"))):
        refused = await demo.post(path, json=body)
        assert (refused.status, refused.json["invalidParams"][0]["code"]) == (422, "invalid-value")
        assert "ergebnis" not in refused.json


@on("embedded")
async def test_a_newer_acknowledgement_changes_no_answer_of_the_formula_api(with_mappings):
    demo = await with_mappings(NEWER)
    body = formula({"operand": meter()})
    accepted = await demo.post("/formula/v0.0.1", json=body, headers=call())
    assert (accepted.status, accepted.json["status"], accepted.json["timeSlicesAccepted"]) == (
        202,
        "accepted",
        1,
    )
    refused = await demo.post("/formula/v0.0.1", json=body | {"maloId": "1"}, headers=call())
    assert refused.status == 400 and refused.json["validationErrors"]
    broken = await demo.post("/formula/v0.0.1", b"{", headers=call(**{"Content-Type": "application/json"}))
    calculation = await demo.post("/v1/calculations", json={"inputTimeSeries": 1})
    for reply in (broken, calculation):
        assert reply.status == 400 and reply.json["invalidParams"]


@on("embedded")
async def test_newer_mappings_change_no_answer_about_master_data_idents_or_meters(with_mappings):
    demo = await with_mappings(NEWER)
    body = {"stammdaten": {"MARKTLOKATION": [{"marktlokationsId": MALO, "energierichtung": "AUSSP"}]}}
    stored = await demo.post("/v1/locations", json=body)
    assert (list(stored.json), stored.json["stored"]) == (["id", "state", "stored", "findings"], 1)
    (market,) = (await demo.get(f"/v1/locations/{MALO}")).json["stammdaten"]["MARKTLOKATION"]
    assert market["marktlokationsId"] == MALO

    portal = Device(demo, "kundenportal", 1).installed()
    device = Device(demo, "stromzaehler", 1).installed()
    registered = await portal.call("/api/stromzaehler/register", {"id": 1} | REGISTRATION)
    assert list(registered.json) == ["success", "stromzaehler_id", "owner_id", "address_id"]
    assert (await device.call(UPDATE, {"readings": []})).json == {"success": True}
    for refused in (
        await device.call(UPDATE, {"readings": [1]}),
        await demo.post(REQUEST_PATH, json={"identificationDateTime": "soon"}, headers=call()),
        await demo.post("/inbound", json={"stammdaten": {}, "transaktionsdaten": {}}),
    ):
        assert refused.status in (400, 422) and refused.json["invalidParams"], refused.body
        assert "ergebnis" not in refused.json


@on("embedded")
async def test_overriding_the_named_mapping_changes_the_answer(with_mappings):
    changes = {
        "acceptance-json": "{accepted_ids: {each: 'reihen[]'}}",
        "problem-json": "{errors: {each: fehler}}",
        "formula-accepted-json": "{count: scheiben}",
        "formula-refused-json": "{sentences: {each: fehler}}",
        "readings-accepted-json": "{accepted: angenommen}",
        "balancing-sum-json": "{intervals: {fields: {quantities: summe}}}",
    }
    demo = await with_mappings({name: f"extends: {name}\nfields: {new}" for name, new in changes.items()})
    await register(demo)
    partial = await demo.post("/v1/time-series", json=submission(faulty("A"), series("B", [7])))
    assert (partial.json["reihen"], partial.headers["Location"]) == (["B"], "/v1/time-series/B")
    assert (await demo.get(SUM, params=HOUR)).json["intervals"][0]["summe"] == "7"
    assert (await demo.post("/v1/time-series", json=submission(faulty("C")))).json["fehler"]
    assert (await demo.post(READINGS, json=readings("1", "2"))).json["angenommen"] == 2
    body = formula({"operand": meter()})
    assert (await demo.post("/formula/v0.0.1", json=body, headers=call())).json["scheiben"] == 1
    assert (await demo.post("/formula/v0.0.1", json=body | {"maloId": "1"}, headers=call())).json["fehler"]


@on("embedded")
async def test_the_members_of_a_sum_and_their_order(with_mappings):
    demo = await with_mappings(NEWER)
    await register(demo)
    empty = (await demo.get(SUM, params=HOUR)).json
    assert (empty["intervals"], empty["overruled"], empty["gapCount"]) == ([], [], 1)

    await submit(demo, series("A", ["1.5"], after(1)), series("B", [2, 0], after(2), quality="SUBSTITUTE"))
    found = (await demo.get(SUM, params=HOUR)).body
    rows = [
        {"position": row + 1, "start": iso(after(row)), "end": iso(after(row + 1))}
        | {"totalQuantity": total, "componentCount": 1}
        | ({"quality": "SUBSTITUTE"} if row > 1 else {})
        for row, total in ((1, "1.5"), (2, "2"), (3, "0"))
    ]
    gap = {"start": iso(DAY), "end": iso(after(1)), "reason": "no value", "marketLocationId": MALO}
    expected = {
        "balancingGroupId": GROUP,
        "aggregationType": "CONSUMPTION",
        "period": {"start": iso(DAY), "end": iso(after(4))},
        "unit": "KWH",
        "resolution": "PT15M",
        "intervals": rows,
        "complete": False,
        "gapCount": 1,
        "gaps": [gap],
        "overruled": [],
        "warnings": [{"code": "gap", "message": "Values are lacking.", "count": 1}],
    }
    assert found == json.dumps(expected, separators=(",", ":")).encode()
