"""The meter portal's routes."""

import hashlib
import json
import uuid
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

import msgspec
from aiohttp import web
from msgspec.structs import replace
from sqlalchemy import Connection

from gateway.handlers.meter import tables
from gateway.handlers.meter.handler import METER, PORTAL, SCOPE, client_id
from gateway.handlers.meter.tables import Jump
from gateway.handlers.meter.tokens import Claims, InvalidToken, Keys, whole_number
from gateway.model import time
from gateway.model.findings import quoted
from gateway.model.meters import GAP_MS, MeterRegistration
from gateway.pipeline.submission import Submission
from gateway.store import instance
from gateway.store.clients import Client
from gateway.store.journal import ApiHeaders
from gateway.store.schema import to_ms
from gateway.store.tokens import spend
from gateway.translation import inspect
from gateway.web.auth import AUTHORITY, authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import read_body
from gateway.web.responses import Problem, document_response, json_response, timestamp
from gateway.web.submissions import members, require_accepted, submit

routes = web.RouteTableDef()

KEYS = web.AppKey("meter_keys", Keys)
SMALL_BODY = 64 * 1024  # of every request but an update
LISTED_LOGS = 100


async def load_keys(app: web.Application) -> None:
    gateway = app[GATEWAY]
    folder = gateway.settings.data / "keys"
    with suppress(OSError):  # it may be mounted read-only, or come later
        folder.mkdir(parents=True, exist_ok=True)
    app[KEYS] = Keys(folder, await gateway.store.write(instance.token_key))


@routes.get("/api/healthcheck")
async def healthcheck(request: web.Request) -> web.Response:
    return _signed(request, {"success": True})


@routes.get("/api/public_key")
async def public_key(request: web.Request) -> web.Response:
    return _signed(request, {"public_key": request.app[KEYS].public_pem})


@routes.post("/api/stromzaehler/update")
async def update(request: web.Request) -> web.Response:
    client, _, body = await _authenticated(request, METER)
    # The meter forgets what we confirm, so a body without the list must not pass for an empty one.
    if "readings" not in (found := members(body)):
        raise Problem(422 if found else 400, "The body must be one JSON object, with a list of readings.")
    # The body serves as the call's id, so that a repeated update does not even add to the journal.
    headers = _known_by(body)
    receipt = await submit(
        request, Submission(body, client, request.path, headers, "meter-update-json", "none")
    )
    require_accepted(receipt, 422)
    return _signed(request, {"success": True})


@routes.post("/api/stromzaehler/register")
async def register(request: web.Request) -> web.Response:
    client, claims, body = await _authenticated(request, PORTAL)
    # What the portal signed stands in for an id, so that a recorded request cannot undo a later one.
    signed = request.headers["Authorization"].partition(" ")[2].strip().rpartition(".")[0]
    headers = _known_by(body if claims.is_plain else signed.encode(errors="replace"))
    submission = Submission(
        body, client, request.path, headers, "meter-registration-json", acknowledge="none"
    )
    options = replace(request.app[GATEWAY].settings.config.options(None), expect=submission.expect)
    reading = inspect(body, options)
    if len(reading.transactions) > 1:
        raise Problem(422, "The body must be one JSON object.")
    found = next((each for each in reading.messages if isinstance(each, MeterRegistration)), None)
    if found and request.app[KEYS].find(METER, found.meter) is None:
        raise Problem(404, f"There is no meter {found.meter}: its key has not been installed.")
    require_accepted(await submit(request, submission), 422)
    ids = found and {
        "stromzaehler_id": found.meter,
        "owner_id": _id_of(found.owner),
        "address_id": _id_of(found.site),
    }
    return _signed(request, {"success": True, **(ids or {})})


def _known_by(content: bytes) -> ApiHeaders:
    return ApiHeaders(str(uuid.UUID(bytes=hashlib.sha256(content).digest()[:16])))


@routes.get("/api/stromzaehler/history")
@routes.post("/api/stromzaehler/history")
async def history(request: web.Request) -> web.Response:
    meter, query = await _query(request)
    start, end = _day(query, "start_date"), _day(query, "end_date")
    if end < start:
        raise Problem(422, "end_date is before start_date.")
    store = request.app[GATEWAY].store
    found = await store.read(tables.between, meter, to_ms(start), to_ms(end + timedelta(days=1)))
    listed = [{"id": r.id, "stromzaehler_id": meter, "timestamp": r.at, "value": r.value} for r in found]
    return _signed(request, {"readings": listed})


@routes.get("/api/stromzaehler/alerts")
@routes.post("/api/stromzaehler/alerts")
async def alerts(request: web.Request) -> web.Response:
    meter, _ = await _query(request)
    jumps = await request.app[GATEWAY].store.read(tables.jumps, meter)
    found = [(jump.at, text) for jump in jumps for text in _alerts(jump)]
    listed = [
        {"id": number, "stromzaehler_id": meter, "message": text, "timestamp": at}
        for number, (at, text) in enumerate(found, 1)
    ]
    return _signed(request, {"alerts": listed})


@routes.get("/v1/meters/{id}")
async def get_meter(request: web.Request) -> web.Response:
    await authorize(request, "operator")
    return json_response(await request.app[GATEWAY].store.read(_describe, request.match_info["id"]))


def _describe(connection: Connection, name: str) -> dict[str, Any]:
    number = whole_number(name)
    meter = None if number is None else tables.get(connection, number)
    if meter is None:
        raise Problem(404, f"The meter {quoted(name)} has sent nothing and is not registered.")
    logs = tables.latest_logs(connection, meter.id, LISTED_LOGS)
    return {
        "id": meter.id,
        "meloId": meter.link and meter.link.melo,
        "registration": meter.registration,
        "logs": logs,
    }


async def _authenticated(request: web.Request, kind: str) -> tuple[Client, Claims, bytes]:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    try:
        if scheme.lower() != "bearer":
            raise InvalidToken("A bearer token is required.")
        claims = request.app[KEYS].verify(token.strip(), kind)
        client = Client(client_id(kind, claims.id), scopes=frozenset([SCOPE]))
        request.app[AUTHORITY].rate_limit.spend(client.id)
        body = await read_body(request, None if kind == METER else SMALL_BODY)
        claims.check(body)
        await _refuse_replay(request, kind, claims)
    except InvalidToken as error:
        raise Problem(401, str(error), headers={"WWW-Authenticate": "Bearer"}, data=None) from None
    return client, claims, body


async def _refuse_replay(request: web.Request, kind: str, claims: Claims) -> None:
    """Refuses a token that was used before. A meter may still repeat an update, since that has no effect."""
    gateway = request.app[GATEWAY]
    demanded = kind in gateway.settings.config.require_exp_or_jti
    if claims.name is None:
        if demanded:
            raise InvalidToken("The token needs the claim exp or jti.")
    elif (kind == PORTAL or demanded) and not await gateway.store.write(
        spend, claims.name, claims.expires_at
    ):
        raise InvalidToken("The token has been used before. Sign each request anew, with a jti of its own.")


async def _query(request: web.Request) -> tuple[int, dict[str, Any]]:
    """The meter that a portal asks about, and the rest of its question."""
    _, _, body = await _authenticated(request, PORTAL)
    try:
        query = msgspec.json.decode(body, type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise Problem(400, f"The body must be a JSON object: {error}") from None
    meter = whole_number(query.get("stromzaehler_id", query.get("stromzaehler-id")))
    if meter is None:
        raise Problem(422, "stromzaehler_id must be the number of a meter.")
    return meter, query


def _day(query: dict[str, Any], name: str) -> datetime:
    """Returns the German midnight at which the named day starts."""
    try:
        day = date.fromisoformat(query[name])
    except (KeyError, TypeError, ValueError):
        raise Problem(422, f"{name} must be a date like 2026-01-31.") from None
    day = min(max(day, date(time.YEARS.start, 1, 1)), date(time.YEARS[-1], 1, 1))
    return datetime(day.year, day.month, day.day, tzinfo=time.BERLIN)


def _alerts(jump: Jump) -> list[str]:
    texts = []
    if jump.at == jump.before_at:
        texts.append(f"Two readings of the same instant differ: {jump.before_value} and {jump.value}.")
    elif jump.value < jump.before_value:
        texts.append(f"The register fell from {jump.before_value} to {jump.value}.")
    if jump.at - jump.before_at > GAP_MS:
        texts.append(f"There is a gap: no reading from {timestamp(jump.before_at)} to {timestamp(jump.at)}.")
    return texts


def _id_of(record: object) -> int:
    """The same for an equal person or address, and small enough for any JSON parser."""
    return int.from_bytes(hashlib.sha256(msgspec.json.encode(record)).digest()[:6])


def _signed(request: web.Request, content: dict[str, Any]) -> web.Response:
    """A meter hashes what `json.dumps` makes of the parsed answer, so exactly that is sent."""
    body = json.dumps(content).encode()
    return document_response(
        body, "application/json", headers={"Authorization": f"Bearer {request.app[KEYS].sign(body)}"}
    )
