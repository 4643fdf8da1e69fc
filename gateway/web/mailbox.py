"""The mailbox: documents wait here until their receiver fetches and confirms them."""

from typing import Any

from aiohttp import web
from sqlalchemy import Row

from gateway.model.findings import quoted
from gateway.store import deliveries
from gateway.store.schema import storable
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import page_size
from gateway.web.responses import Problem, document_response, json_response, timestamp

routes = web.RouteTableDef()


@routes.get("/v1/mailbox")
async def list_mailbox(request: web.Request) -> web.Response:
    """Lists the oldest documents. There is no page token, because confirming them brings up the next."""
    client = await authorize(request, "messages.read")
    size = page_size(request)
    rows = await request.app[GATEWAY].store.read(deliveries.mailbox, client, size + 1)
    return json_response(
        {"messages": [delivery_summary(row) for row in rows[:size]], "more": len(rows) > size}
    )


@routes.get("/v1/mailbox/{id}")
async def fetch(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.read")
    delivery_id = storable(request.match_info["id"])
    row = await request.app[GATEWAY].store.read(deliveries.mailbox_entry, client, delivery_id)
    if row is None:
        raise _unknown(delivery_id)
    ids = {"transactionId": row.transaction_id, "referenceId": row.reference_id}
    return document_response(row.body, row.media_type, headers={name: ids[name] for name in ids if ids[name]})


@routes.delete("/v1/mailbox/{id}")
async def confirm(request: web.Request) -> web.Response:
    client = await authorize(request, "messages.write")
    delivery_id = storable(request.match_info["id"])
    if not await request.app[GATEWAY].store.write(deliveries.confirm, client, delivery_id):
        raise _unknown(delivery_id)
    return web.Response(status=204)


def delivery_summary(row: Row[Any]) -> dict[str, Any]:
    plain = ("id", "format", "kind", "sender", "receiver", "transport", "state")
    return {name: getattr(row, name) for name in plain} | {
        "mediaType": row.media_type,
        "messageId": row.message_id,
        "transactionId": row.transaction_id,
        "referenceId": row.reference_id,
        "createdAt": timestamp(row.created_at),
    }


def _unknown(delivery_id: str) -> Problem:
    return Problem(404, f"Nothing with the id {quoted(delivery_id)} waits in this mailbox.")
