"""The meter portal's routes and tokens."""

import asyncio
import hashlib
import json

import jwt
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

import gateway
from tests.meter.devices import REGISTRATION, UPDATE, Device
from tests.support.services import on
from tests.support.shared import shared

NOON = 1_796_126_400_000  # 2026-12-01T12:00:00Z
BODY = json.dumps({"readings": [{"id": 1, "timestamp": NOON, "value": 24}], "logs": []}).encode()
REGISTER, HISTORY = "/api/stromzaehler/register", "/api/stromzaehler/history"


def recorded(name):
    return shared(f"corpus/json/meter/{name}.json").read_bytes()


async def journal(market):
    return (await (await market.login("grid")).get("/v1/messages")).json["messages"]


async def test_the_recorded_bodies_store_each_reading_and_log_entry_once(market, meter, portal):
    bodies = [
        recorded(f"recorded-update-{name}") for name in ("first", "backlog", "after-ack-1", "after-ack-2")
    ]
    replies = await asyncio.gather(*(meter.call(UPDATE, body) for body in bodies * 3))
    assert {(reply.status, reply.body) for reply in replies} == {(200, b'{"success": true}')}
    stored = await portal.history(1)
    assert [(each["id"], each["value"]) for each in stored] == [(1, 24), (2, 52), (3, 70), (4, 97), (5, 120)]
    assert stored[0] == {"id": 1, "stromzaehler_id": 1, "timestamp": 1797747398992, "value": 24}
    assert await portal.alerts(1) == []
    distinct = {json.dumps(entry) for body in bodies for entry in json.loads(body)["logs"]}
    assert len((await (await market.login("grid")).get("/v1/meters/1")).json["logs"]) == len(distinct)
    assert len(await journal(market)) == len(bodies)


async def test_a_token_that_does_not_fit_gets_401_and_stores_nothing(market, meter, portal):
    other = Device(market, "stromzaehler", 2).installed()
    tokens = {
        "changed body": meter.token(BODY.replace(b"24", b"25")),
        "reformatted body": meter.token(BODY.replace(b" ", b"")),
        "another meter's key": other.token(BODY, id=1),
        "a portal": portal.token(BODY),
        "a portal's key": portal.token(BODY, type="stromzaehler"),
        "wrong type": meter.token(BODY, type="kundenportal"),
        "alg none": jwt.encode(meter.claims(BODY), None, "none"),
        "HS256": jwt.encode(meter.claims(BODY), meter.key.public_key().public_bytes_raw(), "HS256"),
        "no key": Device(market, "stromzaehler", 3).token(BODY),
        "id is no number": meter.token(BODY, id="../stromzaehler-1"),
        "id is a flag": meter.token(BODY, id=True),
        "other mode": meter.token(BODY, mode="MD5"),
        "no hash": meter.token(BODY, signature=None),
        "expired": meter.token(BODY, exp=1),
        "cut off": meter.token(BODY)[:-8],
        "no token": "x.y.z",
        "an OAuth token": (await market.login("grid")).token,
    }
    for name, token in tokens.items():
        reply = await meter.call(UPDATE, BODY, token=token)
        assert (reply.status, reply.json["error"], reply.json["data"]) == (401, "Unauthorized", None), name
    assert (await market.post(UPDATE, BODY)).status == 401
    for path in (HISTORY, REGISTER, "/api/stromzaehler/alerts"):
        assert (await meter.call(path, {"id": 1, "stromzaehler_id": 1} | REGISTRATION)).status == 401
    assert await journal(market) == []
    assert (await (await market.login("grid")).send(BODY)).status == 403
    assert await portal.history(1) == await portal.history(2) == []


@on("embedded")
async def test_the_hash_may_be_hex_text_or_an_integer_and_keys_change_without_a_restart(
    market, meter, portal
):
    digest = hashlib.sha256(BODY).hexdigest()
    for signature in (digest, digest.upper(), int(digest, 16), hex(int(digest, 16))):
        assert (await meter.call(UPDATE, BODY, token=meter.token(BODY, signature=signature))).status == 200
    await Device(market, "stromzaehler", 2).installed().call(UPDATE, BODY)
    assert [len(await portal.history(number)) for number in (1, 2, 3)] == [1, 1, 0]

    successor = Device(market, "stromzaehler", 1).installed()
    successor.key_file.write_text(successor.key_file.read_text().replace("\n", "\\n"))
    assert [(await each.call(UPDATE, BODY)).status for each in (meter, successor)] == [401, 200]
    successor.key_file.write_text("not a key")
    assert (await successor.call(UPDATE, BODY)).status == 401


@on("embedded")
async def test_answers_are_signed_as_the_meter_checks_them(market, meter, start_gateway):
    assert (await market.get("/api/healthcheck")).json == {"success": True}
    published = (await market.get("/api/public_key")).json["public_key"]
    assert (await (await start_gateway()).get("/api/public_key")).json["public_key"] == published

    own = Ed25519PrivateKey.generate()
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    meter.key_file.with_name("server.key").write_bytes(own.private_bytes(*form))
    for caller, key in ((market, published), (await start_gateway(), own.public_key())):
        reply = await Device(caller, meter.type, meter.id, meter.key).call(UPDATE, BODY)
        claims = jwt.decode(reply.headers["Authorization"].removeprefix("Bearer "), key, ["EdDSA"])
        assert claims == {
            "mode": "SHA256",
            "signature": hashlib.sha256(json.dumps(reply.json).encode()).hexdigest(),
        }


async def test_history_takes_both_spellings_and_german_days(meter, portal):
    midnight = NOON + 11 * 3_600_000  # in Germany, the start of 2 December
    await meter.report(
        (midnight - 1, 1), (midnight, 2), (midnight + 86_399_999, 3), (midnight + 86_400_000, 4)
    )
    query = {"stromzaehler-id": 1, "start_date": "2026-12-02", "end_date": "2026-12-02"}
    assert [each["value"] for each in (await portal.call(HISTORY, query, "GET")).json["readings"]] == [2, 3]
    assert len(await portal.history(1, "0001-01-01", "9999-12-31")) == 4
    for change in (
        {"start_date": "YYYY-MM-DD"},
        {"end_date": "2026-12-01"},
        {"stromzaehler-id": 2**70},
        {"end_date": 5},
    ):
        assert (await portal.call(HISTORY, query | change)).status == 422
    assert (await portal.call(HISTORY, b"[")).status == 400


async def test_a_fall_or_a_gap_raises_an_alert_and_is_kept(meter, portal):
    await meter.report((NOON, 100), (NOON + 60_000, 90), (NOON + 240_000, 120))
    fall, gap = await portal.alerts(1)
    assert (fall["timestamp"], fall["message"]) == (NOON + 60_000, "The register fell from 100 to 90.")
    assert (gap["timestamp"], gap["stromzaehler_id"], "gap" in gap["message"]) == (NOON + 240_000, 1, True)
    assert [each["value"] for each in await portal.history(1)] == [100, 90, 120]
    await meter.report((NOON + 120_000, 100), (NOON + 180_000, 110))
    assert await portal.alerts(1) == [fall]


async def test_registering_reuses_an_equal_person_or_address(market, meter, portal):
    Device(market, "stromzaehler", 2).installed()
    first = (await portal.call(REGISTER, {"id": 1} | REGISTRATION)).json
    moved = REGISTRATION | {"id": "2", "address": REGISTRATION["address"] | {"plz": 12345}}
    second = (await portal.call(REGISTER, moved)).json
    assert (first["success"], first["stromzaehler_id"], second["stromzaehler_id"]) == (True, 1, 2)
    assert first["owner_id"] == second["owner_id"]
    assert first["address_id"] != second["address_id"]
    assert (await portal.call(REGISTER, {"id": 3} | REGISTRATION)).status == 404
    assert (await portal.call(REGISTER, {"id": 1, "person": {"firstname": "Erika"}})).status == 422
    assert (await portal.call(REGISTER, recorded("spec-L069-register-request"))).status == 200
    kept = (await (await market.login("grid")).get("/v1/meters/1")).json["registration"]
    assert (kept["owner"]["first_name"], kept["site"]["postcode"]) == ("Max", "12345")


@on("embedded")
async def test_a_faulty_update_is_never_confirmed(meter, portal):
    for body, status in (
        (BODY[:-3], 400),
        (b"[" + BODY + b"]", 400),
        (BODY.replace(b"readings", b"reading"), 422),
        (BODY.replace(b"24", b"2.4"), 422),
        (BODY.replace(b"24", b"9" * 30), 422),
        (BODY.replace(b"1796", b"-1796"), 422),
        (b'{"readings": 1}', 422),
        (b'{"readings": [1]}', 422),
    ):
        assert (await meter.call(UPDATE, body)).status == status, body
    assert (
        await meter.call(UPDATE, {"readings": [], "logs": [{"id": 1, "timestamp": NOON, "message": "\0"}]})
    ).status == 200
    assert await portal.history(1) == []


@pytest.mark.parametrize("name", ["recorded-update-backlog", "spec-L069-register-request"])
def test_the_mappings_run_both_ways_and_other_formats_are_refused(name):
    assert json.loads(gateway.translate(recorded(name), "json").documents[0]) == json.loads(recorded(name))
    for to in ("edifact", "cim"):
        with pytest.raises(gateway.TranslationError, match="no-such-document"):
            gateway.translate(recorded(name), to)
