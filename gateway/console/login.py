"""Signing in as a client that has the `operator` scope."""

import re

from aiohttp import web

from gateway.console.pages import HOME, LOGIN, SESSION_COOKIE, Visit, page, redirect
from gateway.web.auth import AUTHORITY

routes = web.RouteTableDef()


def _own(target: str) -> str:
    return target if re.fullmatch(r"/console(/[a-z][\w/-]*)?(\?[!-~]*)?", target, re.ASCII) else HOME


@routes.get(LOGIN)
@page(public=True)
async def show_login(visit: Visit) -> web.Response:
    target = _own(visit.request.query.get("next", ""))
    return redirect(target) if visit.operator else visit.render("login", next=target, fault=None)


@routes.post(LOGIN)
@page(public=True)
async def log_in(visit: Visit) -> web.Response:
    authority, form = visit.request.app[AUTHORITY], visit.form
    authority.rate_limit.spend(f"address {visit.request.remote}")
    login = await authority.authenticate(
        form.text("client"), form.get("secret", b"").decode(errors="replace")
    )
    target = _own(form.text("next"))
    if login is None or "operator" not in login.client.scopes:
        fault = "This client lacks the scope operator." if login else "Unknown client or wrong secret."
        return visit.render("login", 403, next=target, fault=fault)
    response = redirect(target)
    visit.set_cookie(response, SESSION_COOKIE, await authority.open_session(login))
    return response


@routes.post("/console/logout")
@page(public=True)
async def log_out(visit: Visit) -> web.Response:
    if cookie := visit.request.cookies.get(SESSION_COOKIE):
        await visit.request.app[AUTHORITY].end_session(cookie)
    response = redirect(LOGIN)
    response.del_cookie(SESSION_COOKIE, path=HOME)
    return response
