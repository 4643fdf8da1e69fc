import itertools
import json
from decimal import Decimal

import pytest

from tests.support import services
from tests.support.api import (
    CSV,
    DAY,
    EDIFACT,
    MALO,
    MELO,
    OTHER_MALO,
    XML,
    after,
    call,
    cancellation,
    exact,
    iso,
    listed,
    mscons,
    quantities,
    series,
    submission,
    submit,
)
from tests.support.gateways import SUPPLIER, in_process
from tests.support.messages import makotest_errors, rows, total, xsd_errors
from tests.support.services import on
from tests.support.shared import SAMPLES, shared


async def test_real_load_profiles_come_back_in_every_format(demo, tmp_path):
    expected = json.loads(shared("corpus/expected.json").read_text())
    names = [f"edifact/mscons/alkofer_2.4c_13025_{number}.edi" for number in (7, 1, 2, 3, 4, 5, 6)]
    for name in names:
        reply = await demo.send(shared(f"corpus/{name}").read_bytes())
        assert reply.status == 200 and "BGM+312" in reply.text
    current = [expected[name] for name in names if not name.endswith("_2.edi")]  # 7 corrects 2
    documents = {}
    for format, accept in {"json": {}, "cim": XML, "edifact": EDIFACT}.items():
        reply = await demo.get("/v1/time-series?marketLocationId=50120962218", headers=accept)
        found = rows(documents.setdefault(format, reply.body))
        assert len(found) == sum(each["values"] for each in current)
        assert total(found) == sum(Decimal(each["sum"]) for each in current)
    remarks = sum(
        shared(f"corpus/{name}").read_bytes().count(b"STS+") for name in names if "_2.edi" not in name
    )
    assert documents["edifact"].count(b"STS+") == remarks
    assert b"CS0000000" not in documents["edifact"] and b"MSCONS:D:04B:UN:2.4c" not in documents["edifact"]
    assert xsd_errors(documents["cim"], "cim4eu-esmp-ns-measurementdatadocument-1_2") == []
    async with services.fresh("embedded", tmp_path / "fresh") as setup, in_process(setup, demo=True) as fresh:
        reply = await fresh.send(documents["cim"])
        assert reply.status == 200 and "<code>A01</code>" in reply.text


@on("embedded")
async def test_json_comes_back_as_valid_mscons_with_a_new_number_each_time(demo):
    await submit(demo, series("A", ["1.5", "2.25"]))
    first, second = [(await demo.get("/time-series/A", headers=EDIFACT)).body for _ in range(2)]
    assert makotest_errors(first) == [] and total(rows(first)) == Decimal("3.75")
    assert [(await demo.send(each)).status for each in (first, second)] == [200, 200]
    assert first != second


async def test_corrections_hold_by_date_in_any_order(demo):
    sent = [(2, [1, 1, 1, 1], 0), (3, [2, 2], 1), (4, [3, 3, 3], 2)]
    for number, order in enumerate(itertools.permutations(sent)):
        place = {"marketLocationId": f"L{number}"}
        for day, amounts, offset in order:
            await submit(demo, series(f"S{number}", amounts, after(offset), **place), day=day)
        assert await listed(demo, **place) == list("12333")
        assert quantities((await demo.get(f"/v1/time-series/S{number}")).json) == list("12333")
    versions = (await demo.get("/v1/time-series/S5/versions")).json["versions"]
    assert [each["valueCount"] for each in versions] == [3, 2, 4]
    oldest = await demo.get("/v1/time-series/S5", params={"version": versions[-1]["version"]})
    assert quantities(oldest.json) == list("1111")


@on("embedded")
async def test_one_register_in_other_words_is_not_counted_twice(demo):
    await submit(demo, series("A", [1, 1, 1, 1]), day=1)
    await submit(demo, series("B", [2], after(1), measurementType=None, obisCode="1-0:1.29.0*255"), day=2)
    await submit(demo, series("C", ["0.003"], after(2), unit="MWH", meteringPointId=MELO), day=3)
    await demo.send(mscons("M1", [4], after(3), day=4))
    await submit(
        demo, series("G", [9], after(4), measurementType="GENERATION"), series("H", [8], after(4)), day=5
    )
    assert sorted(await listed(demo)) == ["0.003", "1", "2", "4", "8", "9"]
    own = await demo.get("/v1/time-series/A")
    assert quantities(own.json) == list("1111") and "superseded=3" in own.headers["Marktgate-Findings"]


async def test_a_cancellation_restores_what_was_superseded_even_if_it_comes_first(demo):
    for message in (mscons("M1", [1, 1]), mscons("M2", [2, 2], day=3), cancellation("C1", "M2", SUPPLIER)):
        assert (await demo.send(message)).status == 200
    assert await listed(demo) == ["2", "2"]
    for message in (cancellation("C2", "M2"), cancellation("C3", "M3"), mscons("M3", [3, 3], day=4)):
        assert (await demo.send(message)).status == 200
    assert await listed(demo) == ["1", "1"]


async def test_filters_and_pages(demo):
    many = [
        series(f"S{n:03}", [n], after(n % 3), marketLocationId=f"{'aB'[n % 2]}-{n // 3}") for n in range(120)
    ]
    await submit(demo, *many, series("H", [7], minutes=60, measurementType="FEED_IN", meterLocationId=MELO))
    first = (await demo.get("/v1/time-series")).json
    assert (len(first["timeSeries"]), first["totalCount"], first["pagination"]["totalCount"]) == (
        100,
        121,
        121,
    )
    seen, token = [], ""
    while token is not None:
        page = (await demo.get("/v1/time-series", params={"pageSize": 7, "pageToken": token})).json
        seen += [one["timeSeriesId"] for one in page["timeSeries"]]
        token = page["pagination"]["nextPageToken"]
    assert sorted(seen) == ["H", *(one["timeSeriesId"] for one in many)]
    for query in ({"measurementType": "FEED_IN"}, {"resolution": "PT1H"}, {"meterLocationId": MELO}):
        assert await listed(demo, **query) == ["7"]
    assert await listed(demo, marketLocationId="a-0", periodStart=iso(after(1))) == ["2"]
    assert await listed(demo, marketLocationId="a-0", periodEnd=iso(after(2))) == ["0"]
    bad = ["pageSize=1001", "pageToken=x", "measurementType=x", "resolution=x", "periodStart=x", "kind=x"]
    for query in [*bad, f"periodStart={iso(DAY)}&periodEnd={iso(DAY)}"]:
        assert (await demo.get(f"/time-series?{query}")).json["invalidParams"][0]["name"] in query
    assert await listed(demo, marketLocationId="\0'%") == []


@on("embedded")
async def test_an_etag_holds_until_a_correction(demo):
    await submit(demo, series("A", [1]))
    for day, path in enumerate(("/v1/time-series", "/v1/time-series/A"), 3):
        first = await demo.get(path)
        known = {"If-None-Match": first.headers["ETag"]}
        assert "private" in first.headers["Cache-Control"]
        assert (await demo.get(path, headers=known)).status == 304
        assert (await demo.get(path, headers=known | CSV)).status == 200
        await submit(demo, series("A", [day]), day=day)
        assert (await demo.get(path, headers=known)).status == 200


@on("embedded")
async def test_faults_are_named_and_the_rest_is_accepted(demo):
    bad = series("BAD", ["1", "0.1234567"], marketLocationId=OTHER_MALO)
    reply = await demo.post("/time-series", json=submission(bad))
    assert (reply.status, reply.headers["Content-Type"]) == (422, "application/problem+json")
    assert reply.json["instance"] == "/time-series" and reply.json["title"] == "Validation Error"
    assert reply.json["invalidParams"][0]["name"].endswith("intervals[1].quantity")
    assert reply.json["invalidParams"][0]["reason"].startswith("Must have maximum 6 decimal places")
    reply = await demo.post("/time-series", json=submission(bad, series("GOOD/1 {ü}", [1])))
    assert (reply.status, reply.json["status"]) == (201, "PARTIALLY_ACCEPTED")
    assert [each["valid"] for each in reply.json["validationResults"]] == [False, True]
    assert quantities((await demo.get(reply.headers["Location"])).json) == await listed(demo) == ["1"]
    assert (await demo.get("/time-series/BAD")).status == 404


@on("embedded")
@pytest.mark.parametrize(
    "path", ["/v1/time-series", "/formula/v0", "/v1/calculations", "/metering-points/X/values"]
)
async def test_bad_requests_get_a_json_error(demo, path):
    good = json.dumps(submission(series("A", [1]))).encode()
    bodies = [
        b"",
        b"{",
        b"{}",
        b"null",
        b"[" + good + b"]",
        good + good,
        b'{"a":1,"a":2}',
        b'{"a":NaN}',
        b"\xff",
    ]
    for body in [*bodies, b'{"timeSeries":1,"values":1}', b"[" * 5000, mscons("M", [1])]:
        reply = await demo.post(path, body, headers=call(**{"Content-Type": "application/json"}))
        assert reply.status in (400, 422), body
        assert reply.json["message"] and reply.json["detail"] and reply.json["status"] == reply.status
    assert (await demo.post(path, good, headers=call())).status == 415
    assert (await demo.post(path, json={}, headers=call(transactionId="1"))).status == 400
    assert await listed(demo) == []


@on("embedded")
async def test_ten_thousand_series_and_no_more(demo):
    many = [series(f"S{number}", [1], marketLocationId=f"L{number}") for number in range(10_001)]
    assert (await demo.post("/time-series", json=submission(*many))).status == 422
    assert len((await submit(demo, *many[1:])).json["timeSeriesIds"]) == 10_000
    assert await listed(demo, marketLocationId="L10000") == ["1"]


@on("embedded")
async def test_what_a_format_cannot_hold_is_named(demo):
    await submit(
        demo,
        series("FINE", ["2.456789"]),
        series("FLOW", [1], marketLocationId=OTHER_MALO, measurementType="EXCHANGE"),
    )
    await demo.send((SAMPLES / "mscons-reading.edi").read_bytes())
    refused = await demo.get("/v1/time-series", headers=EDIFACT)
    assert refused.status == 422 and "allowLoss" in refused.json["detail"]
    assert {each["timeSeriesId"] for each in refused.json["omitted"]} == {"FINE", "FLOW"}
    lossy = await demo.get("/v1/time-series?allowLoss=true", headers=EDIFACT)
    assert "2.457" in [row["value"] for row in rows(lossy.body)]
    assert lossy.headers["Marktgate-Omitted"] == "FLOW" and "rounded=1" in lossy.headers["Marktgate-Findings"]
    assert (await demo.get("/v1/time-series", headers=XML)).status == 422
    assert len(rows((await demo.get("/v1/time-series?kind=reading", headers=XML)).body)) == 1
    body = (await demo.get("/v1/time-series")).json
    assert (len(body["timeSeries"]), len(body["meterValues"])) == (2, 1)
    assert (await demo.get("/v1/time-series?marketLocationId=1", headers=XML)).status == 204


async def test_meter_readings(demo):
    values = [
        {"timestamp": iso(after(n)), "value": f"10{n}.5", "unit": "KWH", "obisCode": "1-0:1.8.0*255"}
        for n in (0, 4)
    ]
    body = {"messageId": "R1", "measurementDate": iso(after(8)), "values": values}
    reply = await demo.post(f"/v1/metering-points/{MELO}/values", json=body)
    assert (reply.status, reply.json["messageId"], reply.json["acceptedCount"]) == (201, "R1", 2)
    found = rows((await demo.get(f"/time-series?meteringPointId={MELO}", headers=EDIFACT)).body)
    assert [(row["location"], row["value"], row["end"]) for row in found] == [
        (MELO, "100.5", ""),
        (MELO, "104.5", ""),
    ]
    assert (await demo.get(reply.headers["Marktgate-Message"] + "/original")).body == json.dumps(
        body
    ).encode()
    elsewhere = await demo.post(f"/v1/metering-points/{MALO}/values", json=body)
    assert (elsewhere.status, elsewhere.json["invalidParams"][0]["code"]) == (422, "duplicate")
    named = body | {"messageId": "R2", "meteringPointId": MELO}
    assert (await demo.post(f"/v1/metering-points/{MALO}/values", json=named)).status == 422


async def test_each_reading_stands_or_falls_alone(demo):
    async def post(*texts, **members):
        values = [
            {"timestamp": iso(after(row)), "value": text, "unit": "KWH"} for row, text in enumerate(texts)
        ]
        return await demo.post(f"/metering-points/{MELO}/values", json={"values": values} | members)

    first, retry = [await post("many", "1", "many", "2", {"a": 1}, messageId="R1") for _ in range(2)]
    assert (first.status, first.json["acceptedCount"], first.json["rejectedCount"]) == (201, 2, 3)
    assert [each["field"] for each in first.json["validationErrors"]] == [
        f"values[{n}].value" for n in (0, 2, 4)
    ]
    assert retry.json == first.json
    assert (await demo.get(first.headers["Marktgate-Message"])).json["state"] == "partial"
    marked = json.dumps({"values": [{"timestamp": iso(DAY), "value": "1"}, {}]}).encode("utf-8-sig")
    reply = await demo.post("/metering-points/X/values", marked, headers={"Content-Type": "application/json"})
    assert reply.json["rejectedCount"] == 1 and "byte-order-mark" in reply.headers["Marktgate-Findings"]
    assert (await post("many", "more")).json["invalidParams"][0]["name"] == "values[0].value"
    assert (await post("many", "3", measurementDate="today")).status == 422
    assert (await post("4", *["many"] * 101)).status == 422
    found = (await demo.get(f"/time-series?meteringPointId={MELO}")).json["meterValues"][0]["values"]
    assert [(row["timestamp"], row["value"]) for row in found] == [(iso(after(1)), "1"), (iso(after(3)), "2")]


@on("embedded")
@pytest.mark.parametrize(
    "row", [{"start": "9999-12-31T23:59:59Z"}, {"position": 999_999_999}, {"position": 280_000_000}]
)
async def test_a_value_beyond_the_calendar_is_refused_and_spoils_no_query(demo, row):
    one = series("late", [], period={"start": iso(DAY), "end": "9999-12-31T23:59:59Z"})
    reply = await demo.post(
        "/v1/time-series", json=submission(one | {"intervals": [row | {"quantity": "1"}]})
    )
    assert (reply.status, reply.json["invalidParams"][0]["code"]) == (422, "interval")
    assert await listed(demo) == []


@on("embedded")
async def test_an_id_gives_all_its_values_or_says_that_it_does_not(demo):
    await submit(demo, series("K", [4, 8, 12], unit="KW"))
    await submit(demo, series("K", ["0.009"], after(1), unit="MWH"), day=3)
    reply = await demo.get("/time-series/K")
    assert (reply.json["unit"], exact(quantities(reply.json))) == ("KWH", [1, 9, 3])
    assert "Marktgate-Findings" not in reply.headers
    await submit(demo, series("K", [5], marketLocationId=OTHER_MALO), day=4)
    reply = await demo.get("/time-series/K")
    assert (quantities(reply.json), reply.headers["Marktgate-Findings"]) == (["5"], "warning:id-reused=3")
