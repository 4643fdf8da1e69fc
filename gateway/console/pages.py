"""What every page shares: the operator, the form's token, the headers, and errors as pages."""

import logging
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from aiohttp import web
from aiohttp.typedefs import Handler

from gateway.console import forms
from gateway.model import time
from gateway.pipeline.offload import Overloaded
from gateway.store.clients import Client
from gateway.store.database import StoreUnavailable
from gateway.store.schema import from_ms, storable
from gateway.translation.explaining.glossary import german
from gateway.web.auth import AUTHORITY, DEMO_CLIENT
from gateway.web.context import GATEWAY, Gateway
from gateway.web.responses import STATUS_OF, Problem

log = logging.getLogger(__name__)
routes = web.RouteTableDef()

HOME, LOGIN = "/console", "/console/login"
SESSION_COOKIE = "marktgate_session"
_FOLDER = Path(__file__).parent
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-store", "Referrer-Policy": "same-origin"}


@dataclass
class Visit:
    request: web.Request
    token: str
    operator: Client | None = None
    form: forms.Form = field(default_factory=forms.Form)

    @property
    def gateway(self) -> Gateway:
        return self.request.app[GATEWAY]

    @property
    def viewer(self) -> Client:
        """An operator answers for the whole gateway, and so sees the messages of every party."""
        assert self.operator
        return Client(self.operator.id, scopes=self.operator.scopes, unrestricted=True)

    def render(self, template: str, status: int = 200, **values: Any) -> web.Response:
        shared = {"token": self.token, "operator": self.operator, "demo": self.gateway.settings.demo}
        text = _templates().get_template(f"{template}.html").render(shared | values, path=self.request.path)
        return web.Response(
            body=text.encode(errors="replace"), status=status, content_type="text/html", charset="utf-8"
        )

    def set_cookie(self, response: web.StreamResponse, name: str, value: str) -> None:
        secure = self.request.secure or self.request.headers.get("X-Forwarded-Proto") == "https"
        response.set_cookie(name, value, path=HOME, httponly=True, samesite="Lax", secure=secure or None)


Page = Callable[[Visit], Awaitable[web.Response]]


def redirect(location: str) -> web.Response:
    return web.Response(status=303, headers={"Location": location})


def attachment(data: bytes, name: str) -> web.Response:
    """A partner's bytes, which a browser must not take for a page of ours."""
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return web.Response(body=data, content_type="application/octet-stream", headers=headers)


def page(*, public: bool = False, upload: bool = False) -> Callable[[Page], Handler]:
    """Makes a route of a page. It gets only operators, and only forms that this console gave out."""

    def decorate(show: Page) -> Handler:
        async def answer(visit: Visit) -> web.Response:
            request = visit.request
            visit.operator = await _operator(request)
            if not (visit.operator or public):
                wanted = request.rel_url.raw_path_qs if request.method == "GET" else HOME
                return redirect(f"{LOGIN}?{urlencode({'next': storable(wanted, 2000)})}")
            if request.method == "POST":
                visit.form = await forms.posted(request, upload=upload)
            return await show(visit)

        async def handle(request: web.Request) -> web.Response:
            visit = Visit(request, forms.known_token(request) or secrets.token_hex(16))
            try:
                response = await answer(visit)
            except Problem as problem:
                response = _failure(visit, problem)
            except tuple(STATUS_OF) as error:
                response = _failure(visit, Problem(STATUS_OF[type(error)], str(error)))
            except (StoreUnavailable, Overloaded) as error:
                log.error("The console cannot answer: %r", error)
                cause = "is overloaded" if isinstance(error, Overloaded) else "cannot reach its database"
                response = _failure(visit, Problem(503, f"The gateway {cause}. Try again later."))
            response.headers.update(_HEADERS)
            visit.set_cookie(response, forms.TOKEN_COOKIE, visit.token)
            return response

        return handle

    return decorate


async def _operator(request: web.Request) -> Client | None:
    if request.app[GATEWAY].settings.demo:
        return DEMO_CLIENT
    cookie = request.cookies.get(SESSION_COOKIE)
    client = await request.app[AUTHORITY].session(cookie) if cookie else None
    return client if client and "operator" in client.scopes else None


def _failure(visit: Visit, problem: Problem) -> web.Response:
    response = visit.render(
        "error", problem.status, title=HTTPStatus(problem.status).phrase, detail=problem.detail
    )
    response.headers.update(problem.headers)
    if problem.status in (408, 413):
        response.force_close()
    return response


@routes.get("/console/static/{name:console\\.css|console\\.js|icon\\.svg}")
async def static(request: web.Request) -> web.FileResponse:
    return web.FileResponse(
        _FOLDER / "static" / request.match_info["name"], headers={"Cache-Control": "no-cache"}
    )


def _clock(milliseconds: int, form: str = "%Y-%m-%d %H:%M:%S") -> str:
    return from_ms(milliseconds).astimezone(time.BERLIN).strftime(form)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "german": german,
        "clock": _clock,
        "day": time.german_day,
        "instant": time.parse_iso,
        "segment": partial(quote, safe="", errors="replace"),  # of a URL's path
        "grouped": "{:,}".format,
    }
    return environment
