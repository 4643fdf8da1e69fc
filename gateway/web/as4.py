"""`POST /as4`. It needs no token: the signature names the sender."""

import asyncio
import logging

from aiohttp import web

from gateway import telemetry
from gateway.pipeline.as4 import accept
from gateway.pipeline.offload import Overloaded
from gateway.store.database import StoreUnavailable
from gateway.transports.as4.arrival import Arrival
from gateway.transports.as4.errors import As4Error, Code
from gateway.transports.as4.packaging import ENVELOPE_TYPE, Packet
from gateway.transports.as4.soap import ENVELOPE_BYTES
from gateway.web.context import GATEWAY
from gateway.web.requests import read_body
from gateway.web.responses import Problem, document_response
from gateway.web.traffic import TRAFFIC

log = logging.getLogger(__name__)

routes = web.RouteTableDef()


@routes.post("/as4")
async def post_as4(request: web.Request) -> web.Response:
    station = request.app[GATEWAY].station
    if station is None:
        raise Problem(404, "This gateway has no section `as4` in its configuration.")
    arrival = Arrival(station)
    try:
        return document_response(await _receive(request, arrival), ENVELOPE_TYPE)
    except As4Error as error:
        return _refusal(arrival, error, 400)
    except Problem as problem:
        code = Code.NOT_DELIVERED if problem.status == 503 else Code.OTHER
        response = _refusal(arrival, As4Error(code, problem.detail), problem.status)
        response.force_close()  # the body may be unread
        return response
    except (StoreUnavailable, Overloaded):
        return _refusal(arrival, As4Error(Code.NOT_DELIVERED, "It cannot be stored now. Send it again."), 503)


async def _receive(request: web.Request, arrival: Arrival) -> bytes:
    gateway, traffic = request.app[GATEWAY], request.app[TRAFFIC]
    config = gateway.settings.config
    body = await read_body(request, config.limits.body_bytes + ENVELOPE_BYTES)
    packet = Packet(request.headers.get("Content-Type", ""), body)
    authentic = await asyncio.to_thread(arrival.authenticate, packet, config, _tls_certificate(request))
    async with traffic.unpacking:
        opened = await asyncio.to_thread(arrival.open, authentic, config.limits.body_bytes)
    traffic.hold(request, len(body) + len(opened.payload))
    return await accept(gateway.intake, opened)


def _tls_certificate(request: web.Request) -> bytes | None:
    connection = request.get_extra_info("ssl_object")
    return connection.getpeercert(binary_form=True) if connection else None


def _refusal(arrival: Arrival, error: As4Error, status: int) -> web.Response:
    telemetry.AS4_ERRORS.labels(error.code.number).inc()
    log.warning("An AS4 message was refused: %s", error)
    headers = {"Retry-After": "5"} if status == 503 else {}
    return document_response(arrival.error(error), ENVELOPE_TYPE, status, headers)
