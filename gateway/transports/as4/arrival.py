"""A request on its way in: from its bytes to a payload and a receipt, or to an error."""

from collections.abc import Mapping
from typing import NamedTuple

from gateway.config import Config, Partner
from gateway.transports.as4 import certificates, header, messages, packaging, signals, soap
from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.header import UserMessage
from gateway.transports.as4.packaging import Packet
from gateway.transports.as4.signature import Verified
from gateway.transports.as4.soap import Envelope
from gateway.transports.as4.station import Identity, Station


class Authentic(NamedTuple):
    """A configured partner has signed it, for one of our identities."""

    envelope: Envelope
    attachments: Mapping[str, bytes]
    message: UserMessage
    verified: Verified
    partner: Partner
    identity: Identity


class Opened(NamedTuple):
    message: UserMessage
    partner: Partner
    payload: bytes
    receipt: bytes  # it must not leave before the payload is stored


class Arrival:
    """Its steps raise As4Error. It remembers as much of the header as the answer to an error needs."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._message_id: str | None = None
        self._identity = station.first

    def authenticate(self, packet: Packet, config: Config, tls_certificate: bytes | None) -> Authentic:
        parts = packaging.unpack(packet)
        envelope = soap.parse(parts.envelope)
        self._message_id, receiver = header.claimed(envelope.messaging)
        self._identity = self._station.identities.get(receiver or "", self._identity)
        if tls_certificate:
            self._check_caller(tls_certificate)
        message, verified = messages.authenticate(envelope, self._station.trust)
        partner = config.partner(message.sender)
        if partner is None:
            raise As4Error(Code.NO_AGREEMENT, f"{shown(message.sender)} is not a partner of this gateway.")
        identity = self._station.identities.get(message.receiver)
        if identity is None:
            raise As4Error(Code.NO_AGREEMENT, f"This gateway does not receive for {shown(message.receiver)}.")
        return Authentic(envelope, parts.attachments, message, verified, partner, identity)

    def open(self, authentic: Authentic, limit: int) -> Opened:
        envelope, attachments, message, verified, partner, identity = authentic
        payload = messages.open_payload(envelope, attachments, message, verified, identity.encryption, limit)
        receipt = signals.receipt(message.id, verified.references, identity.signing, self._station.clock())
        return Opened(message, partner, payload, receipt)

    def error(self, fault: As4Error) -> bytes:
        return signals.error(fault, self._message_id, self._identity.signing, self._station.clock())

    def _check_caller(self, tls_certificate: bytes) -> None:
        """The handshake has checked the chain, but knows nothing of revocation."""
        trust = self._station.trust
        try:
            certificate = certificates.from_der(tls_certificate)
            if trust.knows_issuer_of(certificate):
                trust.check(certificate)
        except certificates.Untrusted as error:
            raise As4Error(Code.AUTHENTICATION, f"TLS: {error}") from None
