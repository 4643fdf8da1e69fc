"""Sends one user message to a partner, and insists on its receipt."""

import asyncio
import io
import ssl
from enum import StrEnum

import aiohttp
from cryptography import x509
from yarl import URL

from gateway.config import As4Delivery, ConfigError, Partner
from gateway.transports import pem
from gateway.transports.as4 import certificates, messages, signals
from gateway.transports.as4.certificates import Untrusted
from gateway.transports.as4.connection import client_context
from gateway.transports.as4.errors import As4Error
from gateway.transports.as4.header import UserMessage
from gateway.transports.as4.packaging import Packet
from gateway.transports.as4.soap import ENVELOPE_BYTES
from gateway.transports.as4.station import Identity, Station
from gateway.transports.base import retry_after_of
from gateway.transports.proxies import proxy_for


class SendStep(StrEnum):
    """What a send goes through, in order."""

    IDENTITY = "own certificate"
    PARTNER = "partner's certificate"
    CONNECTION = "connection"
    TLS = "TLS handshake"
    ACCEPTANCE = "acceptance by the partner"
    RECEIPT = "receipt"


class SendFailed(Exception):
    def __init__(self, step: SendStep, text: str, retry_after: float = 0) -> None:
        super().__init__(f"{step}: {text}")
        self.step, self.text, self.retry_after = step, text, retry_after


class As4Client:
    def __init__(self, station: Station, partner: Partner, settings: As4Delivery) -> None:
        """Raises ConfigError for a file that cannot be used."""
        self._station, self._settings = station, settings
        self._certificates = pem.read_certificates(settings.certificate)
        if not any(certificates.party_of(each) in partner.ids for each in self._certificates):
            raise ConfigError(f"{settings.certificate} has no certificate with the partner's id as its OU")
        self._contexts = {
            party: client_context(station, identity.tls, partner, settings.ca)
            for party, identity in station.identities.items()
        }
        self._session: aiohttp.ClientSession | None = None

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    async def send(self, message: UserMessage, payload: bytes) -> bytes:
        """Returns the receipt, or raises SendFailed. The caller limits the time."""
        identity = self.identity(message.sender)
        certificate = self.certificate(message.receiver)
        address = self.address(certificate)
        sealed = await asyncio.to_thread(messages.seal, message, payload, identity.signing, certificate)
        status, retry_after, response = await self._post(
            address, sealed.packet, self._contexts[identity.party]
        )
        try:
            trust = self._station.trust
            return signals.check_receipt(response, message.id, sealed.digests, message.receiver, trust)
        except signals.PartnerError as error:
            raise SendFailed(SendStep.ACCEPTANCE, str(error), retry_after) from error
        except As4Error as error:
            step = SendStep.RECEIPT if status in range(200, 300) else SendStep.ACCEPTANCE
            raise SendFailed(step, f"HTTP {status}, {error}", retry_after) from None

    def identity(self, party: str) -> Identity:
        identity = self._station.identities.get(party)
        if identity is None:
            raise SendFailed(SendStep.IDENTITY, f"`as4.identities` has none for the sender {party}.")
        try:
            self._station.trust.check(identity.signing.certificate, identity.signing.issuers)
        except Untrusted as error:
            raise SendFailed(SendStep.IDENTITY, str(error)) from None
        return identity

    def certificate(self, party: str) -> x509.Certificate:
        """The newest one of this party that is good today."""
        issuers = [each for each in self._certificates if certificates.is_authority(each)]
        own = [each for each in self._certificates if certificates.party_of(each) == party]
        faults = []
        for certificate in sorted(own, key=lambda each: each.not_valid_before_utc, reverse=True):
            try:
                self._station.trust.party(certificate, issuers, "key_agreement")
                certificates.public_key(certificate)
            except Untrusted as error:
                faults.append(str(error))
            else:
                return certificate
        raise SendFailed(SendStep.PARTNER, " ".join(faults) or f"No certificate has the OU {party}.")

    def address(self, certificate: x509.Certificate) -> str:
        if self._settings.url:
            return self._settings.url
        address = certificates.address_of(certificate)
        if address is None or not address.startswith("https://"):
            raise SendFailed(SendStep.PARTNER, "The certificate names no https address. Give the `url`.")
        return address

    async def _post(self, address: str, packet: Packet, context: ssl.SSLContext) -> tuple[int, float, Packet]:
        if self._session is None:
            self._session = aiohttp.ClientSession(
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(),
                headers={"User-Agent": "marktgate", "Accept-Encoding": "identity"},
                auto_decompress=False,
            )
        headers = {"Content-Type": packet.content_type, "MIME-Version": "1.0"}
        try:
            async with self._session.post(
                address,
                data=io.BytesIO(packet.body),
                headers=headers,
                ssl=context,
                allow_redirects=False,
                proxy=proxy_for(URL(address)),
            ) as response:
                body = bytearray()
                while len(body) <= ENVELOPE_BYTES and (chunk := await response.content.readany()):
                    body += chunk
        except aiohttp.ClientConnectorError as error:
            raise _not_connected(error) from None
        except (aiohttp.ClientError, OSError) as error:
            raise SendFailed(
                SendStep.ACCEPTANCE, f"No whole HTTP response came ({type(error).__name__})."
            ) from None
        answer = Packet(response.headers.get("Content-Type", ""), bytes(body))
        return response.status, retry_after_of(response.headers.get("Retry-After", "")), answer


def _not_connected(error: aiohttp.ClientConnectorError) -> SendFailed:
    cause = error.__cause__
    if isinstance(cause, ssl.SSLError):
        return SendFailed(SendStep.TLS, str(cause.strerror or cause))
    if isinstance(cause, ConnectionResetError):
        return SendFailed(
            SendStep.TLS, "The server hung up. It may not accept our TLS certificate, or need one."
        )
    return SendFailed(SendStep.CONNECTION, f"{error.host}, port {error.port}, cannot be reached: {cause}")
