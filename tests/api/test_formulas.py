import asyncio
import json
import re
from decimal import Decimal

import pytest

from gateway.handlers.formula import health
from gateway.handlers.formula.check import verdict
from gateway.model.formula import Formula, TimeSlice
from gateway.model.locations import MeterLocation
from tests.support.api import (
    DAY,
    EDIFACT,
    MALO,
    MELO,
    OTHER_MELO,
    XML,
    call,
    define,
    edifact,
    formula,
    meter,
    utilts,
)
from tests.support.gateways import GRID, METERING, SUPPLIER
from tests.support.messages import evaluate, makotest_errors
from tests.support.services import on
from tests.support.shared import shared


def _answer_errors(document):
    """makotest always asks for the remark, which the AHB's condition 2005 wants only beside A99."""
    return [error for error in makotest_errors(document) if "[2005]" not in error]


async def test_the_worked_example_comes_back_as_json(demo):
    example = re.search(r"```\n(UNA.*?)```", shared("notes/edifact.md").read_text(), re.DOTALL)[1]
    reply = await demo.send(example.encode())
    assert reply.status == 200 and "BGM+312" in reply.text
    body = (await demo.get("/formulas/51238696781")).json["formulaLocation"]
    expression = body["calculationFormulaTimeSlices"][0]["calculationFormula"]
    assert evaluate(expression, {MELO: 10, OTHER_MELO: 8}) == Decimal("8.2")
    assert evaluate(expression, {MELO: 1, OTHER_MELO: 8}) == 0
    (waiting,) = await demo.mailbox()
    answer = await demo.get(f"/v1/mailbox/{waiting['id']}")
    assert "STS+E01++A12:E_0218::1'STS+E01++A12:E_0218::2'RFF+Z13:25010'RFF+TN:TX1'" in answer.text
    assert _answer_errors(answer.body) == []


async def test_json_comes_back_as_sent_and_versions_are_kept(demo, monkeypatch):
    monkeypatch.setattr(health, "PATIENCE", 60)  # or a loaded machine leaves the counts out
    first = formula({"add": [{"calculationFormula": {"operand": {"const": "1e2"}}}]}) | {"comment": "ä"}
    text = b"\xef\xbb\xbf" + json.dumps(first).encode()
    headers = call(**{"Content-Type": "application/json"})
    reply = await demo.anonymous.post("/formula/v0", text, headers=headers)
    assert reply.status == 202 and "warning:byte-order-mark" in reply.headers["Marktgate-Findings"]
    stored = (await demo.get(f"/formulas/{MALO}")).json
    assert (stored["formulaLocation"], stored["transactionId"]) == (first, headers["transactionId"])
    assert (await demo.get(f"/formulas/{MALO}", headers=EDIFACT)).status == 422
    assert "Z34" in (await demo.get(f"/formulas/{MALO}?allowLoss", headers=EDIFACT)).text

    await define(demo, {"operand": meter(transformer=0.02)})
    written = await demo.get(f"/formulas/{MALO}", headers=EDIFACT)
    assert "CCI+++Z16'CAV+Z28:::0.98'" in written.text and makotest_errors(written.body) == []
    assert (await demo.get(f"/formulas/{MALO}", headers=XML)).status == 406
    versions = (await demo.get(f"/formulas/{MALO}/versions")).json["versions"]
    assert (await demo.get(f"/formulas/{MALO}?version={versions[1]['version']}")).json[
        "formulaLocation"
    ] == first
    listed = (await demo.get("/formulas")).json
    assert (listed["totalCount"], listed["formulas"][0]["locationType"]) == (1, "maloId")
    stats = (await demo.anonymous.get("/health")).json["stats"]
    assert stats == {"formulas": 1, "timeSeries": 0, "calculations": 0, "transactions": 2}


@on("embedded")
async def test_the_later_utilts_holds_though_it_comes_first(demo):
    await demo.send(utilts("NEW", day=5))
    await demo.send(utilts("OLD", "Z40", day=4))
    assert (await demo.get(f"/formulas/{MALO}")).json["transactionId"] == "NEW-1"


@on("embedded")
async def test_all_errors_come_in_one_answer(demo):
    body = formula({"add": [meter("X"), meter(share=2), {"formulaVar": "1a"}]}, location="1")
    body["calculationFormulaTimeSlices"] += [
        {"timeSliceId": 2, "timeSliceQuality": "?", "calculationFormula": {}}
    ]
    headers = call()
    reply = await demo.post("/formula/v0.0.1", json=body, headers=headers)
    assert reply.status == 400
    assert (reply.json["error"], reply.json["message"]) == ("Bad Request", "Validation failed")
    assert reply.json["transactionId"] == headers["transactionId"]
    for cause in (
        "Invalid maloId format",
        "Invalid meloId format",
        "between 0.0 and 1.0",
        "start with a letter",
        "timeSliceQuality",
        "periodOfUseFrom",
        "timeSlice[1]: calculationFormula must have one of",
    ):
        assert any(cause in error for error in reply.json["validationErrors"]), cause
    other = await demo.anonymous.get("/formula/v0.0.1")
    assert (other.json["allowedMethods"], other.headers["X-BDEW-VERSION"]) == (["POST"], "0.0.1")


async def test_fifty_retries_have_one_effect_also_after_a_restart(demo, start_gateway):
    body, first = formula({"operand": meter()}), call()["transactionId"]

    def retry(caller, content=body):
        return caller.post("/formula/v0.0.1", json=content, headers=call(initialTransactionId=first))

    replies = await asyncio.gather(*(retry(demo) for _ in range(50)))
    replies.append(await retry(await start_gateway(demo=True)))
    assert len({(reply.status, reply.body, reply.headers["referenceId"]) for reply in replies}) == 1
    assert replies[0].status == 202
    other = await retry(demo, formula({"pos": meter()}))
    assert other.status == 400 and "already used" in other.text
    assert len((await demo.get(f"/formulas/{MALO}/versions")).json["versions"]) == 1


async def _master_data(demo, meters):
    known = [{"id": name, "registers": [{"obis": code} for code in codes]} for name, codes in meters.items()]
    location = {"market": {"id": MALO, "direction": "consumption"}, "meter_locations": known}
    reply = await demo.send(
        json.dumps({"marktgate": 1, "messages": [{"kind": "locations", "locations": [location]}]})
    )
    assert reply.status == 200, reply.body


@on("embedded")
async def test_e_0218_follows_the_master_data(start_gateway):
    demo = await start_gateway(demo=True, config={"contact": {"name": "Desk", "email": "desk@example.org"}})
    third, taken, given = MELO[:-1] + "9", ["1-1:1.29.0"], ["1-1:2.29.0"]
    cases = [
        ({MELO: taken, OTHER_MELO: given}, "Z33", "1.1e", "A12:E_0218::1'RFF+Z13:25010"),
        ({MELO: taken}, "Z33", "1.1e", "A04"),
        ({MELO: taken, OTHER_MELO: given, third: []}, "Z33", "1.1e", "A05"),
        ({MELO: taken, third: given}, "Z33", "1.1e", "A06"),
        ({MELO: taken, OTHER_MELO: taken}, "Z33", "1.1e", "A07"),
        ({MELO: [], OTHER_MELO: []}, "Z40", "1.1e", "A10"),
        ({MELO: []}, "Z40", "1.1e", "A11"),
        ({MELO: taken, OTHER_MELO: given}, "Z33", "1.1c", "A08:E_0218'RFF+Z13:25003"),
        ({MELO: taken}, "Z33", "1.1c", "A04:E_0218'RFF+Z13:25002"),
    ]
    for number, (meters, status, version, expected) in enumerate(cases):
        await _master_data(demo, meters)
        assert "BGM+312" in (await demo.send(utilts(f"F{number}", status, version))).text
        answer = await demo.get(f"/v1/mailbox/{(await demo.mailbox())[-1]['id']}")
        assert f"STS+E01++{expected}" in answer.text and f"RFF+TN:F{number}-1'" in answer.text
        assert f"UN:{version}'" in answer.text and f"NAD+MS+{GRID}" in answer.text
        assert ("COM+desk@example.org:EM" in answer.text) == (expected[:3] not in ("A08", "A11", "A12"))
        assert version != "1.1e" or _answer_errors(answer.body) == []


@on("embedded")
async def test_a_placeholder_as_contact_does_not_go_unnoticed(start_gateway, caplog):
    grid = await (market := await start_gateway()).login("grid")
    assert "Set `contact.email`" in caplog.text
    await _master_data(grid, {MELO: []})
    reply = await (await market.login("metering")).send(utilts())
    story = (await grid.get(reply.headers["Location"])).json
    assert "placeholder-contact" in [each["event"] for each in story["timeline"]]
    assert "reaches nobody" in caplog.text


@pytest.mark.parametrize(
    ("status", "direction", "has_slices", "code", "accepted"),
    [
        ("ask_sender", None, True, "A09", True),
        ("not_needed", None, True, "A05", False),
        ("single_meter", "production", False, "A01", False),
    ],
)
def test_further_results_of_e_0218(status, direction, has_slices, code, accepted):
    asked = Formula(MALO, (TimeSlice(1, DAY, None, status),), direction=direction)
    found = verdict(asked, [MeterLocation(MELO)], "consumption", has_slices=has_slices)
    assert (found.decisions[0].code, found.accepted) == (code, accepted)


@on("embedded")
async def test_only_the_receivers_answer_is_matched_even_before_its_formula(demo):
    def answer(number, sender):
        body = [f"BGM+Z36+{number}", f"NAD+MS+{sender}::293", f"NAD+MR+{GRID}::293", f"IDE+24+{number}"]
        return edifact(
            "UTILTS:D:18A:UN:1.1e",
            number,
            [*body, "STS+E01++A11:E_0218::1", "RFF+Z13:25010", "RFF+TN:F1-1"],
            sender,
        )

    ours = utilts().replace(METERING.encode(), b"?").replace(GRID.encode(), METERING.encode())
    for message in (answer("A1", METERING), answer("A2", SUPPLIER), re.sub(rb"\?(?=:)", GRID.encode(), ours)):
        assert (await demo.send(message)).status == 200
    answers = (await demo.get(f"/formulas/{MALO}")).json["answers"]
    assert [each["sender"] for each in answers if each["decisions"][0]["code"] == "A11"] == [METERING]


async def test_definitions_are_stored_and_written_back(demo):
    text = f"""\
        BGM+Z80+D1'NAD+MS+{METERING}::293'NAD+MR+{GRID}::293'IDE+24+D1'LOC+Z09+S1'DTM+Z34:202612312300?+00:303'\
        DTM+Z35:202712312300?+00:303'DTM+293:20261202080000?+00:304'RFF+Z13:25008'SEQ+Z73'\
        DTM+Z44:202612312300?+00:303'CCI+Z58++ZF4"""
    reply = await demo.send(edifact("UTILTS:D:18A:UN:1.1e", "D1", text.replace(" ", "").split("'")))
    assert reply.status == 200, reply.body
    assert [each["id"] for each in (await demo.get("/v1/definitions")).json["definitions"]] == [
        "25008-S1-2027"
    ]
    stored = (await demo.get("/v1/definitions/25008-S1-2027")).json["messages"][0]["sets"][0]
    assert stored["changes"] == [{"at": "2026-12-31T23:00:00Z", "switch": "on"}]
    assert "CCI+Z58++ZF4" in (await demo.get("/v1/definitions/25008-S1-2027", headers=EDIFACT)).text
    assert await demo.mailbox() == []
