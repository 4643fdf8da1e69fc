from aiohttp import web
from gateway.handlers.toy.tables import tally
from sqlalchemy import func, select

from gateway.web.auth import authorize
from gateway.web.context import GATEWAY
from gateway.web.responses import json_response

routes = web.RouteTableDef()


@routes.get("/v1/toy")
async def counts(request):
    await authorize(request, "formulas.read")
    query = select(tally.c.sender, func.count()).group_by(tally.c.sender)
    rows = await request.app[GATEWAY].store.read(lambda connection: connection.execute(query).all())
    return json_response(dict(rows))
