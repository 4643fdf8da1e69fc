"""Over HTTP, no finding advises a flag of the command."""

import json
import re

from tests.support.api import formula, series, submission
from tests.support.gateways import GRID, METERING
from tests.support.services import on
from tests.values.traffic import CASES

FLAG = re.compile(r"(?<![\w-])--[a-z]")


@on("embedded")
async def test_a_refused_translation_names_parameters_and_no_flags(demo):
    prices = next(CASES.glob("*/two-auctions.xml")).read_bytes()
    point = b"<Point><position>1</position><quantity>1</quantity></Point>"
    untimed = b"<TimeSeries><mRID>51000000011</mRID><Period>%s</Period></TimeSeries>" % point
    constant = json.dumps(formula({"operand": {"const": "5"}})).encode()
    parties = f"&sender={METERING}&receiver={GRID}"
    fine = json.dumps(submission(series("A", ["1.23456"]))).encode()
    without_parties = json.dumps({"timeSeries": [series("A", [1])]}).encode()
    for body, query, advice in (
        (prices, "to=json", "in the dialect labelled"),
        (prices, "to=csv&strict=true", "Use the dialect labelled"),
        (fine, "to=edifact", "allowLoss=true"),
        (without_parties, "to=edifact", "sender and receiver"),
        (constant, "to=edifact&allowLoss=true&strict=true" + parties, "contact"),
        (untimed, "to=csv", "when its points are"),
    ):
        reply = await demo.post(f"/v1/translations?{query}", body)
        assert reply.status in (400, 422) and advice in reply.text, (query, reply.body)
        assert not FLAG.search(reply.text), reply.body


@on("embedded")
async def test_a_refused_query_names_no_flags(demo):
    assert (await demo.send(next(CASES.glob("*/two-auctions.xml")).read_bytes())).status == 200
    reply = await demo.get("/v1/time-series", headers={"Accept": "application/edifact"})
    assert reply.status == 422 and not FLAG.search(reply.text), reply.body
