"""The token endpoint: client credentials by RFC 6749."""

import base64
from urllib.parse import parse_qsl, unquote_plus

from aiohttp import web

from gateway.model.findings import quoted
from gateway.store.clients import Client
from gateway.web.auth import AUTHORITY, DEMO_CLIENT, ISSUER, Authority, Login
from gateway.web.requests import read_body
from gateway.web.responses import Problem, json_response

routes = web.RouteTableDef()

_NO_STORE = {"Cache-Control": "no-store", "Pragma": "no-cache"}
_SPELLINGS = {"formula.read": "formulas.read", "formula.write": "formulas.write"}


class _Refusal(Exception):
    def __init__(self, error: str, description: str) -> None:
        self.error, self.description = error, description


@routes.post("/oauth/token")
async def token(request: web.Request) -> web.Response:
    authority = request.app[AUTHORITY]
    authority.rate_limit.spend(f"address {request.remote}")
    try:
        form = _form(await read_body(request, limit=8192))
        login = await _authenticate(authority, request.headers.get("Authorization", ""), form)
        scopes = _granted(login.client, form.get("scope", "").split())
    except _Refusal as refusal:
        status = 401 if refusal.error == "invalid_client" else 400
        headers = _NO_STORE | ({"WWW-Authenticate": f'Basic realm="{ISSUER}"'} if status == 401 else {})
        text = refusal.description
        response = Problem(status, text, headers=headers, error=refusal.error, error_description=text)
        refused = response.response(request)
        refused.content_type = "application/json"
        return refused
    body = {
        "access_token": authority.issue(login, scopes),
        "token_type": "Bearer",
        "expires_in": authority.token_seconds,
        "scope": " ".join(sorted(scopes)),
    }
    return json_response(body, headers=_NO_STORE)


def _form(body: bytes) -> dict[str, str]:
    pairs = parse_qsl(body.decode(errors="replace").strip())
    form = dict(pairs)
    if len(form) != len(pairs):
        raise _Refusal("invalid_request", "A parameter is repeated.")
    if "grant_type" not in form:
        raise _Refusal("invalid_request", "Send grant_type=client_credentials as a URL-encoded form.")
    if form["grant_type"] != "client_credentials":
        raise _Refusal("unsupported_grant_type", "Only client_credentials is supported.")
    return form


async def _authenticate(authority: Authority, header: str, form: dict[str, str]) -> Login:
    scheme, _, encoded = header.partition(" ")
    candidates = [(form.get("client_id", ""), form.get("client_secret", ""))]
    if scheme.lower() == "basic":
        try:
            name, _, secret = base64.b64decode(encoded).decode().partition(":")
        except ValueError:
            raise _Refusal("invalid_client", "The Basic credentials are not Base64 of UTF-8.") from None
        # The RFC has both parts URL-encoded first; curl and most libraries leave that out.
        candidates = [(name, secret), (unquote_plus(name), unquote_plus(secret))]
    for candidate in dict.fromkeys(candidates):
        if login := await authority.authenticate(*candidate):
            return login
    raise _Refusal("invalid_client", "Unknown client or wrong secret.")


def _granted(client: Client, requested: list[str]) -> frozenset[str]:
    scopes = frozenset(_SPELLINGS.get(scope, scope) for scope in requested)
    if not scopes:
        return client.scopes
    if client == DEMO_CLIENT:
        # Clients written for the specs' prototypes ask for one scope and use others.
        # So the demo narrows a token only if nothing but reading was asked for.
        reading = all(scope.endswith(".read") for scope in scopes)
        return frozenset(scope for scope in client.scopes if scope.endswith(".read") or not reading)
    if refused := scopes - client.scopes:
        raise _Refusal("invalid_scope", f"This client does not have the scope {quoted(min(refused))}.")
    return scopes
