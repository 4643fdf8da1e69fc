"""Seals and opens a user message.

Sealing packs, signs and encrypts it, and opening undoes and checks each.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cryptography import x509

from gateway.transports.as4 import encryption, header, names, packaging, signature, soap
from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.header import Purpose, UserMessage
from gateway.transports.as4.keys import Credential
from gateway.transports.as4.packaging import Packet, Parts
from gateway.transports.as4.signature import Digests, Verified
from gateway.transports.as4.soap import Envelope
from gateway.transports.as4.trust import Trust


class Sealed(NamedTuple):
    packet: Packet
    digests: Digests  # which the receipt must repeat


def seal(message: UserMessage, payload: bytes, signer: Credential, receiver: x509.Certificate) -> Sealed:
    envelope = soap.new_envelope()
    header.write(envelope.messaging, message)
    packed = {} if message.content_id is None else {message.content_id: packaging.compress(payload)}
    digests = signature.sign(envelope, packed, signer)
    attachments = {name: encryption.encrypt(envelope, name, data, receiver) for name, data in packed.items()}
    return Sealed(packaging.pack(Parts(soap.serialised(envelope), attachments)), digests)


def authenticate(envelope: Envelope, trust: Trust) -> tuple[UserMessage, Verified]:
    """The header is read only after its signature has held."""
    verified = signature.verify(envelope, trust)
    message = header.read(envelope.messaging)
    if message.sender != verified.party:
        text = f"The message is from {shown(message.sender)}, but signed by {shown(verified.party)}."
        raise As4Error(Code.AUTHENTICATION, text)
    if len(envelope.body) or (envelope.body.text or "").strip():
        raise As4Error(Code.NO_AGREEMENT, "The SOAP Body must be empty.")
    return message, verified


def open_payload(
    envelope: Envelope,
    attachments: Mapping[str, bytes],
    message: UserMessage,
    verified: Verified,
    held: Sequence[Credential],
    limit: int,
) -> bytes:
    """Empty where the message needs no payload and has none."""
    name = message.content_id
    if name is None and message.purpose is Purpose.DOCUMENT:
        raise As4Error(Code.NO_PAYLOAD, "The message names no payload.")
    for wanted in (name, *verified.attachments):
        if wanted is not None and wanted not in attachments:
            raise As4Error(Code.NO_PAYLOAD, f"No MIME part has the Content-ID {shown(wanted)}.")
    if attachments.keys() - {name}:
        raise As4Error(Code.MIME, "The message has a MIME part that its header does not name.")
    if name is None:
        return b""
    packed = encryption.decrypt(envelope, name, attachments[name], held)
    verified.check_attachment(name, packed)
    if message.purpose in (Purpose.REQUEST_SWITCH, Purpose.CONFIRM_SWITCH):
        return b""  # the profile says to ignore it
    if message.properties.get("CompressionType") != names.GZIP_TYPE:
        raise As4Error(Code.NO_AGREEMENT, f"The payload's CompressionType must be {names.GZIP_TYPE}.")
    return packaging.decompress(packed, limit)
