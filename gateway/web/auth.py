"""Clients, their bearer tokens and their scopes."""

import asyncio
import hashlib
import hmac
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any, NamedTuple

import jwt
from aiohttp import web
from msgspec.structs import replace

from gateway.config import NAME, SCOPES, ConfiguredClient, secret_from_environment
from gateway.store import clients, tokens
from gateway.store.clients import Account, Client
from gateway.store.schema import now_ms
from gateway.web.context import GATEWAY, Gateway
from gateway.web.ratelimit import RateLimit
from gateway.web.responses import Problem

ISSUER = "marktgate"
DEMO_CLIENT = Client("demo-client", scopes=SCOPES, unrestricted=True)
DEMO_SECRET = "demo-secret"
ACCOUNT_SECONDS = 1  # how long a client from the database is cached

_NOBODY = f"scrypt${'0' * 32}${'0' * 64}"  # so that an unknown id takes as long as a wrong secret


class Login(NamedTuple):
    client: Client
    credential: str  # names the secret that was shown; what it earns is valid only as long as that secret


class Authority:
    """Tokens are signed with a key from the database, so every process accepts them."""

    def __init__(self, gateway: Gateway, key: str) -> None:
        config = gateway.settings.config
        self.rate_limit = RateLimit(config.limits.rate, config.limits.burst)
        self.token_seconds = config.limits.token_seconds
        self._store, self._key = gateway.store, key
        self._configured = {each.id: self._configured_account(each) for each in config.clients}
        self._certified = {each.fingerprint: self._configured[each.id].client for each in config.clients}
        if gateway.settings.demo:
            self._configured[DEMO_CLIENT.id] = Account(DEMO_CLIENT, self._hash(DEMO_CLIENT.id, DEMO_SECRET))
        self._stored: dict[str, tuple[float, Account]] = {}
        self._proven: set[tuple[str, bytes]] = set()
        self._hashing = ThreadPoolExecutor(1, "secrets")  # guessing must not take every core

    def _configured_account(self, entry: ConfiguredClient) -> Account:
        client = _with_implied_scopes(Client(entry.id, entry.parties, entry.scopes))
        if entry.secret_env:
            return Account(client, self._hash(entry.id, secret_from_environment(entry)))
        return Account(client, entry.secret_hash or _NOBODY)

    def _hash(self, client_id: str, secret: str) -> str:
        """Hashes a secret with a fixed salt, so that every process gets the same credential, even after a
        restart.
        """
        return clients.hash_secret(secret, _keyed(self._key, "salt", client_id))

    async def authenticate(self, client_id: str, secret: str) -> Login | None:
        account = await self._account(client_id)
        for secret_hash in account.valid_hashes if account else [_NOBODY]:
            if await self._matches(secret, secret_hash) and account:
                return Login(account.client, self._credential(account.client, secret_hash))
        return None

    async def _matches(self, secret: str, secret_hash: str) -> bool:
        proof = (secret_hash, hashlib.sha256((self._key + secret).encode(errors="replace")).digest())
        if proof not in self._proven:
            loop = asyncio.get_running_loop()
            if not await loop.run_in_executor(self._hashing, clients.secret_matches, secret, secret_hash):
                return False
            self._proven.add(proof)
        return True

    def _credential(self, client: Client, secret_hash: str) -> str:
        """Names a secret.

        The parties count too, since a configuration can give the same id and secret to someone else.
        """
        return _keyed(self._key, client.id, secret_hash, *sorted(client.parties))

    def certified(self, request: web.Request) -> Client | None:
        """The client whose certificate the TLS handshake has verified."""
        connection = request.get_extra_info("ssl_object")
        certificate = connection.getpeercert(binary_form=True) if connection else None
        return self._certified.get(hashlib.sha256(certificate).hexdigest()) if certificate else None

    def issue(self, login: Login, scopes: frozenset[str]) -> str:
        expires = int(time.time()) + self.token_seconds
        claims = {
            "iss": ISSUER,
            "aud": ISSUER,
            "sub": login.client.id,
            "credential": login.credential,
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
        if time.time() >= claims["exp"]:
            return None
        client = await self._holder(claims["sub"], claims["credential"])
        if client is None:
            return None
        return replace(client, scopes=client.scopes.intersection(claims["scope"].split()))

    async def open_session(self, login: Login) -> str:
        """A cookie for the console. It means nothing outside the store, and so is no bearer token."""
        cookie = secrets.token_urlsafe(32)
        session = tokens.Session(login.client.id, login.credential, now_ms() + self.token_seconds * 1000)
        await self._store.write(tokens.open_session, cookie, session)
        return cookie

    async def session(self, cookie: str) -> Client | None:
        session = await self._store.read(tokens.find_session, cookie)
        return await self._holder(session.client, session.credential) if session else None

    async def end_session(self, cookie: str) -> None:
        await self._store.write(tokens.end_session, cookie)

    async def _holder(self, client_id: str, credential: str) -> Client | None:
        until, account = self._stored.get(client_id, (0.0, None))
        if time.monotonic() >= until or not self._holds(account, credential):
            account = await self._account(client_id)
        return account.client if account and self._holds(account, credential) else None

    def _holds(self, account: Account | None, credential: str) -> bool:
        if account is None:
            return False
        return any(self._credential(account.client, each) == credential for each in account.valid_hashes)

    async def _account(self, client_id: str) -> Account | None:
        if client_id in self._configured or not NAME.fullmatch(client_id):
            return self._configured.get(client_id)
        account = await self._store.read(clients.find, client_id)
        if account is None:
            self._stored.pop(client_id, None)
            return None
        account = replace(account, client=_with_implied_scopes(account.client))
        self._stored[client_id] = (time.monotonic() + ACCOUNT_SECONDS, account)
        return account


def _with_implied_scopes(client: Client) -> Client:
    if "calculations.execute" in client.scopes:
        return replace(client, scopes=client.scopes | {"calculations.read"})
    return client


@lru_cache(maxsize=4096)
def _keyed(key: str, *parts: str) -> str:
    return hmac.digest(key.encode(), ascii(parts).encode(), "sha256")[:16].hex()


AUTHORITY = web.AppKey("authority", Authority)


@lru_cache(maxsize=4096)
def _claims(token: str, key: str) -> dict[str, Any]:
    required = ["exp", "aud", "iss", "sub", "scope", "credential"]
    return jwt.decode(token, key, ["HS256"], {"require": required}, audience=ISSUER, issuer=ISSUER)


async def authorize(request: web.Request, *scopes: str, open_in_demo: bool = False) -> Client:
    """Returns the caller if it has one of `scopes`, or raises a 401, 403 or 429.

    Every route calls this first.
    """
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
