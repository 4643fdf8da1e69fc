"""The operator's routes. They reach the messages of all partners."""

from collections.abc import Awaitable, Callable

from aiohttp import web

from gateway.pipeline.dead_letters import NotFound, NotPossible, dead_letters, replay, resend, skip
from gateway.pipeline.intake import Intake
from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.requests import page_size
from gateway.web.responses import Problem, json_response, timestamp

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
async def post_replay(request: web.Request) -> web.Response:
    return await _again(request, replay)


@routes.post("/v1/deliveries/{id}/resend")
async def post_resend(request: web.Request) -> web.Response:
    return await _again(request, resend)


@routes.post("/v1/deliveries/{id}/skip")
async def post_skip(request: web.Request) -> web.Response:
    return await _again(request, skip)


async def _again(request: web.Request, verb: Callable[[Intake, str], Awaitable[str]]) -> web.Response:
    await authorize(request, "operator")
    try:
        message_id = await verb(request.app[GATEWAY].intake, request.match_info["id"])
    except NotFound as error:
        raise Problem(404, str(error)) from None
    except NotPossible as error:
        raise Problem(409, str(error)) from None
    return json_response({"messageId": message_id}, 202, {"Location": f"/v1/messages/{message_id}"})
