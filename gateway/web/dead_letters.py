"""The operator's routes. They reach the messages of all partners."""

from aiohttp import web

from gateway.pipeline.dead_letters import dead_letters, replay, resend, skip
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import page_size
from gateway.web.responses import json_response, timestamp

routes = web.RouteTableDef()


@routes.get("/v1/dead-letters")
async def list_dead_letters(request: web.Request) -> web.Response:
    await authorize(request, "operator")
    size = page_size(request)
    letters = await request.app[GATEWAY].store.read(dead_letters, size + 1)
    listed = [
        {name: getattr(letter, name) for name in ("id", "remedy", "stage", "partner", "attempts", "cause")}
        | {"messageId": letter.message_id, "createdAt": timestamp(letter.created_at)}
        for letter in letters[:size]
    ]
    return json_response({"deadLetters": listed, "more": len(letters) > size})


@routes.post("/v1/messages/{id}/replay")
@routes.post("/v1/deliveries/{id}/resend")
@routes.post("/v1/deliveries/{id}/skip")
async def apply_remedy(request: web.Request) -> web.Response:
    await authorize(request, "operator")
    message_id = await remedied(request)
    return json_response({"messageId": message_id}, 202, {"Location": f"/v1/messages/{message_id}"})


async def remedied(request: web.Request) -> str:
    """Does what the last step of the path says, and gives the id of the message that carries on."""
    remedy = {"replay": replay, "resend": resend, "skip": skip}[request.rel_url.name]
    return await remedy(request.app[GATEWAY].intake, request.match_info["id"])
