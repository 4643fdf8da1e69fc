"""A problem body's `status` is the response's, on every route and for every kind of refusal."""

import json

from tests.support.api import MELO, call, formula, meter, series, submission
from tests.support.gateways import SUPPLIER
from tests.support.services import on

PATHS = [
    "/v1/messages",
    "/v1/time-series",
    f"/v1/metering-points/{MELO}/values",
    "/formula/v0.0.1",
    "/v1/calculations",
    "/v1/locations",
    "/maloId/request/v1",
    "/inbound",
]


@on("embedded")
async def test_the_status_in_the_body_is_that_of_the_response(market):
    metering, sound = await market.login("metering"), submission(series("A", [1]))
    assert (await metering.post("/v1/time-series", json=sound)).status == 201
    bodies = [
        submission(series("A", [1]), sender=SUPPLIER),
        submission(series("A", ["x"])),
        sound | {"timeSeries": [series("A", [2])]},  # its id is taken
        formula({"operand": meter()}, location="1"),
        {"maloId": "41373559241"},
        {"stammdaten": {"MARKTLOKATION": [{"marktlokationsId": "51300000018"}]}},
        {},
    ]
    seen = set()
    for path in PATHS:
        for body in [*(json.dumps(each).encode() for each in bodies), b'{"timeSeries": ', b"\xff"]:
            reply = await metering.post(path, body, headers=call() | {"Content-Type": "application/json"})
            if reply.status >= 400 and "json" in reply.headers["Content-Type"] and "title" in reply.json:
                assert reply.json["status"] == reply.status, (path, body)
                seen.add((path, reply.status))
    assert {("/v1/messages", status) for status in (400, 403, 422)} <= seen
    assert {path for path, _ in seen} == set(PATHS)
