"""Posts documents to a partner's URL, with the guideline's headers."""

import asyncio
import re
import ssl
import time
import uuid
from contextlib import suppress
from urllib.parse import quote_plus

import aiohttp
import msgspec
from yarl import URL

from gateway.config import ConfigError, Webhook, secret_from_environment
from gateway.model.time import iso, now
from gateway.transports.base import Attempt, Parcel, retry_after_of
from gateway.transports.pem import password
from gateway.transports.proxies import proxy_for
from gateway.transports.tls import allow_brainpool

ANSWER_BYTES = 8 * 2**20
REFUSALS = (400, 413, 415, 422)  # about the document; any other failure may pass


class _Token(msgspec.Struct):
    access_token: str
    expires_in: float = 300


class WebhookTransport:
    def __init__(self, settings: Webhook) -> None:
        self._settings = settings
        self._secret = secret_from_environment(settings.oauth) if settings.oauth else ""
        self._token, self._token_until = "", 0.0
        self._signing_in = asyncio.Lock()
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=_tls(settings)),
            cookie_jar=aiohttp.DummyCookieJar(),
            timeout=aiohttp.ClientTimeout(),  # the courier sets the limit
            headers={"User-Agent": "marktgate", "Accept-Encoding": "identity"},
            auto_decompress=False,
        )

    async def close(self) -> None:
        await self._session.close()

    async def send(self, parcel: Parcel) -> Attempt:
        try:
            headers = _headers(parcel) | await self._authorization()
            url = self._url(parcel)
            async with self._session.post(
                url,
                data=parcel.body,
                headers=headers,
                allow_redirects=False,
                proxy=proxy_for(url, self._settings.proxy),
            ) as response:
                body = await _body(response)
        except aiohttp.ClientError as error:
            # Not the text of a response error, which quotes the URL and whatever secret is in it.
            reason = error if isinstance(error, OSError) else "no valid HTTP response"
            return Attempt("failed", f"{type(error).__name__}: {reason}")
        status = f"HTTP {response.status}"
        if response.status in range(200, 300):
            return Attempt("delivered", status, body, status=response.status)
        if response.status in REFUSALS:
            return Attempt(
                "refused",
                f"{status}: {body[:1000].decode(errors='replace')}".strip(": "),
                body,
                status=response.status,
            )
        if response.status == 401:
            self._token_until = 0
        note = ", and redirects are not followed" if response.status in range(300, 400) else ""
        return Attempt("failed", status + note, None, retry_after_of(response.headers.get("Retry-After", "")))

    def _url(self, parcel: Parcel) -> URL:
        standard = URL(parcel.path)
        base, paths = URL(self._settings.url), self._settings.paths
        path = paths.get(standard.path, paths.get("*", standard.path))
        url = base.with_path(base.path.rstrip("/") + path, keep_query=True) if path else base
        return url.update_query(standard.query)

    async def _authorization(self) -> dict[str, str]:
        oauth = self._settings.oauth
        if oauth is None:
            return {}
        async with self._signing_in:
            if time.monotonic() >= self._token_until:
                form = {"grant_type": "client_credentials"} | ({"scope": oauth.scope} if oauth.scope else {})
                basic = aiohttp.encode_basic_auth(quote_plus(oauth.client_id), quote_plus(self._secret))
                async with self._session.post(
                    oauth.token_url,
                    data=form,
                    headers={"Authorization": basic},
                    allow_redirects=False,
                    proxy=proxy_for(URL(oauth.token_url), self._settings.proxy),
                ) as response:
                    token = _token(response.status, await _body(response))
                self._token, self._token_until = token.access_token, time.monotonic() + token.expires_in * 0.9
        return {"Authorization": f"Bearer {self._token}"}


def _token(status: int, body: bytes) -> _Token:
    with suppress(msgspec.DecodeError):
        token = msgspec.json.decode(body, type=_Token, strict=False)
        if status == 200 and re.fullmatch("[!-~]+", token.access_token):
            return token
    raise PermissionError(f"the token endpoint answered HTTP {status} without a token")


def _headers(parcel: Parcel) -> dict[str, str]:
    """Every call has an id of its own; a retry names the first."""
    headers = {
        "Content-Type": parcel.media_type,
        "creationDateTime": iso(now().replace(microsecond=0)),
        "transactionId": parcel.transaction_id,
    }
    if parcel.is_retry:
        headers |= {"transactionId": str(uuid.uuid4()), "initialTransactionId": parcel.transaction_id}
    if parcel.reference_id:
        headers["referenceId"] = parcel.reference_id
    return headers


async def _body(response: aiohttp.ClientResponse) -> bytes:
    body = bytearray()
    while len(body) < ANSWER_BYTES and (chunk := await response.content.readany()):
        body += chunk
    return bytes(body)


def _tls(settings: Webhook) -> ssl.SSLContext | bool:
    if not (settings.ca or settings.certificate):
        return True
    try:
        context = ssl.create_default_context(cafile=settings.ca)
        if settings.certificate:
            context.load_cert_chain(settings.certificate, settings.key, password(settings.password_env))
    except OSError as error:
        raise ConfigError(f"`ca`, `certificate` or `key` cannot be loaded: {error}") from None
    allow_brainpool(context, settings.certificate, [settings.ca])
    return context
