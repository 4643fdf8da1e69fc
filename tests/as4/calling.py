"""Posting to /as4, reading the answer without our own code, and a partner that the test plays."""

from dataclasses import dataclass, field

from aiohttp import web
from lxml import etree

from gateway.transports.as4.arrival import Arrival
from gateway.transports.as4.errors import As4Error
from gateway.transports.as4.names import NAMESPACES as NS
from gateway.transports.as4.packaging import ENVELOPE_TYPE, Packet


async def post(gateway, packet, **options):
    return await gateway.anonymous.post(
        "/as4", packet.body, headers={"Content-Type": packet.content_type}, **options
    )


def result(reply):
    """The error's code, or "receipt"."""
    assert reply.headers["Content-Type"] == ENVELOPE_TYPE, reply.body
    [signal] = etree.fromstring(reply.body).findall("*/eb:Messaging/eb:SignalMessage", NS)
    [outcome] = signal.xpath("eb:Receipt | eb:Error", namespaces={"eb": NS["eb"]})
    assert (reply.status == 200) == (outcome.get("errorCode") is None)
    return outcome.get("errorCode", "receipt")


def digests(envelope, below):
    references = etree.fromstring(envelope).findall(f".//{below}/ds:Reference", NS)
    return {each.get("URI"): each.findtext("ds:DigestValue", None, NS) for each in references}


async def journal(gateway):
    return (await gateway.get("/v1/messages")).json["messages"]


@dataclass
class Peer:
    """Opens what it is sent. Each of `answers` replaces one honest response."""

    station: object
    config: object
    opened: list = field(default_factory=list)
    answers: list = field(default_factory=list)

    async def serve(self, aiohttp_server):
        app = web.Application()
        app.router.add_post("/as4", self._handle)
        return str((await aiohttp_server(app)).make_url("/as4"))

    async def _handle(self, request):
        arrival = Arrival(self.station)
        packet = Packet(request.headers["Content-Type"], await request.read())
        authentic = arrival.authenticate(packet, self.config, None)
        opened = arrival.open(authentic, 2**20)
        self.opened.append(opened)
        answer = self.answers.pop(0)(authentic, opened) if self.answers else opened.receipt
        if isinstance(answer, As4Error):
            return web.Response(
                body=arrival.error(answer), status=400, headers={"Content-Type": ENVELOPE_TYPE}
            )
        if isinstance(answer, bytes):
            return web.Response(body=answer, headers={"Content-Type": ENVELOPE_TYPE})
        return answer
