"""Master data by POST /v1/locations, and the queries that other handlers ask of them."""

import itertools
import json
from datetime import UTC, datetime

import pytest

import gateway
from gateway.handlers.locations import tables as locations
from gateway.handlers.locations.tables import Assignment, Rank
from gateway.model.locations import Address, Location, MarketLocation
from tests.support.shared import SAMPLES

JSON = (SAMPLES / "locations.json").read_bytes()
CSV = (SAMPLES / "locations.csv").read_text("utf-8-sig")
AREA = "10YDE-EON------1"
NEW_YEAR_2024 = datetime(2023, 12, 31, 23, tzinfo=UTC)
APRIL_2026 = datetime(2026, 3, 31, 22, tzinfo=UTC)  # German midnight in summer time


def read(data):
    return gateway.translate(data if isinstance(data, bytes) else data.encode(), "canonical")


def first_error(data):
    with pytest.raises(gateway.TranslationError) as raised:
        read(data)
    return next(finding for finding in raised.value.findings if finding.severity == "error")


async def test_both_forms_answer_the_queries_of_formulas_and_sums(market):
    grid, store = await market.login("grid"), market.gateway.store
    for data, count in ((JSON, 3), (CSV.encode("cp1252"), 2)):
        reply = await grid.post("/v1/locations", data)
        assert (reply.status, reply.json["stored"], reply.json["findings"]) == (200, count, [])

    for name in ("51300000026", "E51300000A4"):
        (melo,) = await store.read(locations.meter_locations, name)
        assert melo.id == "DE0001230499900000000000000000002"
        assert [(each.obis, each.direction) for each in melo.registers] == [("1-1:2.29.0", "production")]
    assert await store.read(locations.meter_locations, "51300000076") is None
    assert await store.read(locations.assignments, "11XMARKTGATE-B-K") == [
        Assignment("51300000050", APRIL_2026, None, AREA, "consumption"),
        Assignment("51300000068", NEW_YEAR_2024, None, AREA, "consumption"),
    ]
    given_back = (await grid.get("/v1/locations/51300000026")).json
    assert given_back == json.loads(JSON)[1]


async def test_only_the_operator_writes_or_reads_them(market):
    supplier = await market.login("supplier")
    assert (await supplier.post("/v1/locations", JSON)).status == 403
    assert (await supplier.send(JSON)).status == 403
    assert (await supplier.get("/v1/locations/51300000018")).status == 403
    assert (await (await market.login("grid")).get("/v1/locations/51300000018")).status == 404


async def test_a_faulty_entry_of_a_list_spares_the_others(market):
    grid = await market.login("grid")
    reply = await grid.post("/v1/locations", JSON.replace(b"51300000018", b"513"))
    assert (reply.status, reply.json["state"], reply.json["stored"]) == (200, "partial", 2)
    assert reply.json["findings"][0]["place"]["path"] == "/stammdaten/MARKTLOKATION/0/marktlokationsId"
    for body, status in ((b"", 400), (b"a;b\n1;2", 400), (b"{}", 422), (b'{"stammdaten": {}}', 422)):
        assert (await grid.post("/v1/locations", body)).status == status


async def test_the_later_message_holds_in_any_order_of_handling(market):
    for number, order in enumerate(itertools.permutations(range(3))):
        name = f"5130000010{number}"
        for age in order:
            market_location = MarketLocation(
                name, address=Address(postcode=f"0000{number}", street=f"s{age}x")
            )
            await market.gateway.store.write(locations.save, [(Rank(age, "m", 0), Location(market_location))])
        for age in range(3):
            found = await market.gateway.store.read(locations.having, [f"street:0000{number}:s{age}x"])
            assert [each.market.address.street for each in found] == (["s2x"] if age == 2 else [])


@pytest.mark.parametrize(
    "saved",
    [
        CSV.encode("cp1252"),
        CSV.replace(";", ",").encode("utf-8-sig"),
        CSV.replace(";", "\t").encode("utf-16"),
        ("sep=;\n" + CSV + ";" * 20 + "\n\n").replace("\n", "\r\n").encode(),
        CSV.replace("\n", "\r").encode(),
        CSV.replace(";04999;", ";4999;").replace("01.01.2024", "2024-01-01").encode(),
        CSV.replace(";04999;", ';"=""04999""";').replace("01.04.2026", "1.4.2026 00:00").encode(),
    ],
    ids=["ansi", "commas", "unicode-text", "hint", "mac", "lost-zero", "formula-text"],
)
def test_a_table_reads_the_same_however_it_was_saved(saved):
    (message,) = json.loads(read(saved).documents[0])["messages"]
    assert message == json.loads(read(CSV).documents[0])["messages"][0]
    first = message["locations"][0]
    assert first["customers"] == [{"name": "Musterfrau", "first_names": "Jördis"}]
    assert first["market"]["address"]["postcode"] == "04999"


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ("51300000068", "5,13E+10", "rounded-number", 4),
        ("01.04.2026;;", "31.04.2026;;", "invalid-value", 3),
        ("01.04.2026;;", "01.03.2026;;", "overlap", 2),
        ("51300000050;;", "51300000050;EINSP;", "repeated", 3),
        ("Hafenstr.", "Hafen;str.", "not-csv", 4),
        ("Hafenstr.", '"Hafenstr.', "not-csv", 4),
        ("51300000068", "", "missing", 4),
    ],
)
def test_a_fault_in_a_table_is_named_with_its_line(old, new, code, line):
    error = first_error(CSV.replace(old, new))
    assert (error.code, error.place.line) == (code, line)


def test_an_end_on_the_last_of_a_month_is_queried():
    findings = read(CSV.replace("01.04.2026;DURCH", "31.03.2026;DURCH")).findings
    assert [(each.code, each.place.line) for each in findings] == [("end-excluded", 2)]


def test_a_table_past_the_limit_is_refused():
    assert first_error("MaLo-ID;Ort\n" + "1;a\n" * 1_000_000).code == "too-large"


def test_an_unknown_column_is_reported():
    findings = read(CSV.replace("Ort;", "Farbe;")).findings
    assert [(each.code, each.count) for each in findings] == [("unmapped", 2)]


def test_several_market_locations_in_one_object_must_leave_no_doubt():
    markets = [{"marktlokationsId": name} for name in ("51300000018", "51300000026")]
    assigned = [{"marktlokationsId": "51300000026", "bilanzkreis": "11XMARKTGATE-A-N"}]
    data = {"MARKTLOKATION": markets, "BILANZIERUNG": assigned}
    (message,) = json.loads(read(json.dumps({"stammdaten": data})).documents[0])["messages"]
    assert ["balancing" in each for each in message["locations"]] == [False, True]
    data["ZAEHLER"] = [{"zaehlernummer": "1"}]
    assert first_error(json.dumps({"stammdaten": data})).code == "ambiguous"
