"""Clients, their bearer tokens and their scopes."""

import asyncio
import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import jwt
from aiohttp import web
from msgspec.structs import replace

from gateway.config import NAME, SCOPES, secret_from_environment
from gateway.store import clients
from gateway.store.clients import Account, Client
from gateway.web.context import GATEWAY, Gateway
from gateway.web.ratelimit import RateLimit
from gateway.web.responses import Problem

ISSUER = "marktgate"
DEMO_CLIENT = Client("demo-client", scopes=SCOPES, unrestricted=True)
DEMO_SECRET = "demo-secret"
ACCOUNT_SECONDS = 5  # for which a client from the database is not looked up again

_NOBODY = f"scrypt${'0' * 32}${'0' * 64}"  # so that an unknown id takes as long as a wrong secret


class Authority:
    """Tokens are signed with a key from the database, so every process accepts them."""

    def __init__(self, gateway: Gateway, key: str) -> None:
        config = gateway.settings.config
        self.rate_limit = RateLimit(config.limits.rate, config.limits.burst)
        self.token_seconds = config.limits.token_seconds
        self._store, self._key = gateway.store, key
        self._configured = {
            each.id: Account(
                Client(each.id, each.parties, each.scopes),
                each.secret_hash
                or (clients.hash_secret(secret_from_environment(each)) if each.secret_env else _NOBODY),
            )
            for each in config.clients
        }
        self._certified = {each.fingerprint: self._configured[each.id].client for each in config.clients}
        if gateway.settings.demo:
            self._configured[DEMO_CLIENT.id] = Account(DEMO_CLIENT, clients.hash_secret(DEMO_SECRET))
        self._stored: dict[str, tuple[float, Account]] = {}
        self._proven: set[tuple[str, bytes]] = set()
        self._hashing = ThreadPoolExecutor(1, "secrets")  # guessing must not take every core

    async def authenticate(self, client_id: str, secret: str) -> Client | None:
        account = await self._account(client_id)
        secret_hash = account.secret_hash if account else _NOBODY
        proof = (secret_hash, hashlib.sha256((self._key + secret).encode(errors="replace")).digest())
        if proof not in self._proven:
            loop = asyncio.get_running_loop()
            if not await loop.run_in_executor(self._hashing, clients.secret_matches, secret, secret_hash):
                return None
            self._proven.add(proof)
        return account.client if account else None

    def certified(self, request: web.Request) -> Client | None:
        """The client whose certificate the TLS handshake has verified."""
        connection = request.get_extra_info("ssl_object")
        certificate = connection and connection.getpeercert(binary_form=True)
        return self._certified.get(hashlib.sha256(certificate).hexdigest()) if certificate else None

    def issue(self, client: Client, scopes: frozenset[str]) -> str:
        expires = int(time.time()) + self.token_seconds
        claims = {
            "iss": ISSUER,
            "aud": ISSUER,
            "sub": client.id,
            "exp": expires,
            "scope": " ".join(sorted(scopes)),
        }
        return jwt.encode(claims, self._key, "HS256")

    async def bearer(self, token: str) -> Client | None:
        """The token's client, with those of the token's scopes that it still has."""
        try:
            claims = _claims(token, self._key)
        except (jwt.InvalidTokenError, UnicodeError):
            return None
        account = await self._account(claims["sub"]) if time.time() < claims["exp"] else None
        if account is None:
            return None
        return replace(account.client, scopes=account.client.scopes.intersection(claims["scope"].split()))

    async def _account(self, client_id: str) -> Account | None:
        if client_id in self._configured or not NAME.fullmatch(client_id):
            return self._configured.get(client_id)
        until, known = self._stored.get(client_id, (0.0, None))
        if time.monotonic() < until:
            return known
        account = await self._store.read(clients.find, client_id)
        if account:
            self._stored[client_id] = (time.monotonic() + ACCOUNT_SECONDS, account)
        return account


AUTHORITY = web.AppKey("authority", Authority)


@lru_cache(maxsize=4096)
def _claims(token: str, key: str) -> dict[str, Any]:
    required = ["exp", "aud", "iss", "sub", "scope"]
    return jwt.decode(token, key, ["HS256"], {"require": required}, audience=ISSUER, issuer=ISSUER)


async def authorize(request: web.Request, *scopes: str, open_in_demo: bool = False) -> Client:
    """The first line of a route: the caller, if it has one of `scopes`. Raises a 401, 403 or 429."""
    authority = request.app[AUTHORITY]
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    client: Client | None
    if not scheme and (holder := authority.certified(request)):
        client = holder
    elif not scheme and open_in_demo and request.app[GATEWAY].settings.demo:
        client = DEMO_CLIENT
    elif scheme.lower() != "bearer":
        detail = "A bearer token is required. POST /oauth/token issues one."
        raise Problem(401, detail, headers={"WWW-Authenticate": f'Bearer realm="{ISSUER}"'})
    else:
        client = await authority.bearer(token.strip())
    if client is None:
        challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
        raise Problem(401, "The token is invalid or has expired.", headers=challenge)
    authority.rate_limit.spend(client.id)
    if scopes and client.scopes.isdisjoint(scopes):
        challenge = {"WWW-Authenticate": f'Bearer error="insufficient_scope", scope="{scopes[0]}"'}
        raise Problem(403, f"The token lacks the scope {' or '.join(scopes)}.", headers=challenge)
    return client
