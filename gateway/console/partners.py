"""A partner: how it is reached, what waits for it, and when its certificates expire."""

from urllib.parse import urlsplit

from aiohttp import web

from gateway.config import As4Delivery, Config, Folder, Partner, Webhook
from gateway.console.pages import Visit, page
from gateway.model import time
from gateway.pipeline.backlog import backlog
from gateway.store import journal, search
from gateway.transports import expiry

routes = web.RouteTableDef()

PARTNERS = "/console/partners"
_LATEST = 10


@routes.get(PARTNERS)
@page()
async def show_partners(visit: Visit) -> web.Response:
    config, now = visit.gateway.settings.config, time.now()
    rows = [
        (
            partner,
            await visit.gateway.store.read(backlog, partner.ids, 0),
            any(each.is_due(now, config) for each in _certificates(config, partner)),
        )
        for partner in config.partners
    ]
    return visit.render("partners", rows=rows, transport_of=_transport)


@routes.get(PARTNERS + "/{id}")
@page()
async def show_partner(visit: Visit) -> web.Response:
    config, read, now = visit.gateway.settings.config, visit.gateway.store.read, time.now()
    name = visit.request.match_info["id"]
    configured = config.partner_called(name)
    partner = configured or Partner(name, (name,))  # a sender without a profile is answered by its mailbox
    waiting = await read(backlog, partner.ids)
    messages = {
        row.id: row
        for party in partner.ids
        for row in await read(search.search, visit.viewer, search.Search(partner=party, limit=_LATEST))
    }
    return visit.render(
        "partner",
        partner=partner,
        is_configured=configured is not None,
        transport=_transport(partner),
        address=_address(partner),
        backlog=waiting,
        tests=await read(journal.tests_among, waiting.message_ids()),
        certificates=[(each, each.is_due(now, config)) for each in _certificates(config, partner)],
        now=now,
        latest=sorted(messages.values(), key=lambda row: -row.received_at)[:_LATEST],
    )


def _transport(partner: Partner) -> str:
    return str(partner.delivery.__struct_config__.tag)


def _address(partner: Partner) -> str | None:
    """A URL is shown without its password and its query, which may hold a secret."""
    delivery = partner.delivery
    if isinstance(delivery, Folder):
        return delivery.path
    if isinstance(delivery, Webhook | As4Delivery) and delivery.url:
        url = urlsplit(delivery.url)
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}"
    return None


def _certificates(config: Config, partner: Partner) -> list[expiry.Expiry]:
    """All that its deliveries depend on, so over AS4 our own too."""
    own = expiry.own_certificates(config) if isinstance(partner.delivery, As4Delivery) else ()
    return [*expiry.partner_certificates(partner), *own]
