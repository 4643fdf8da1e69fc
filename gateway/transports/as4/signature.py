"""The signature over eb:Messaging, the Body and the attachment."""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature

from gateway.transports.as4 import certificates, names, soap
from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.keys import NUMBER_BYTES, Credential
from gateway.transports.as4.packaging import content_id
from gateway.transports.as4.soap import Element, Envelope, add
from gateway.transports.as4.trust import Trust

Digests = Mapping[str, bytes]  # by the URI of the reference

_FAILED = Code.AUTHENTICATION
_MOST_REFERENCES = 8
_MOST_PREFIXES = 64


class Verified(NamedTuple):
    """A trusted signature that covers eb:Messaging. Its attachments are still to be compared."""

    party: str  # the signer's OU
    references: list[Element]
    attachments: Mapping[str, bytes]  # digests, by Content-ID

    def check_attachment(self, name: str, content: bytes) -> None:
        if name not in self.attachments:
            raise As4Error(Code.POLICY, "The signature does not cover the payload.")
        if hashlib.sha256(content).digest() != self.attachments[name]:
            raise As4Error(_FAILED, "The payload is not the one that was signed.")


def sign(envelope: Envelope, attachments: Mapping[str, bytes], signer: Credential) -> Digests:
    assert envelope.security is not None
    path = certificates.write_path(signer.certificate, signer.issuers)
    token = {"EncodingType": names.BASE64, "ValueType": names.PKI_PATH, "wsu:Id": "signer"}
    add(envelope.security, "wsse:BinarySecurityToken", token, text=path)
    signature = add(envelope.security, "ds:Signature", {"Id": "signature"})
    info = add(signature, "ds:SignedInfo")
    method = add(info, "ds:CanonicalizationMethod", {"Algorithm": names.EXCLUSIVE_C14N})
    add(method, "ec:InclusiveNamespaces", {"PrefixList": "S12"})
    add(info, "ds:SignatureMethod", {"Algorithm": names.ECDSA_SHA256})
    digests = {}
    contents = {f"#{name}": soap.canonical(element) for name, element in envelope.by_id.items()}
    contents |= {f"cid:{name}": content for name, content in attachments.items()}
    for uri, content in contents.items():
        digests[uri] = hashlib.sha256(content).digest()
        reference = add(info, "ds:Reference", {"URI": uri})
        add(add(reference, "ds:Transforms"), "ds:Transform", {"Algorithm": _transform_for(uri)})
        add(reference, "ds:DigestMethod", {"Algorithm": names.SHA256})
        add(reference, "ds:DigestValue", text=digests[uri])
    add(signature, "ds:SignatureValue", text=signer.key.sign(_canonical(soap.reparsed(info), method)))
    key_info = add(signature, "ds:KeyInfo", {"Id": "signer-info"})
    pointer = {"wsse11:TokenType": names.PKI_PATH, "wsu:Id": "signer-reference"}
    target = {"URI": "#signer", "ValueType": names.PKI_PATH}
    add(add(key_info, "wsse:SecurityTokenReference", pointer), "wsse:Reference", target)
    return digests


def is_signed(envelope: Envelope) -> bool:
    return envelope.security is not None and bool(soap.every(envelope.security, "ds:Signature"))


def verify(envelope: Envelope, trust: Trust) -> Verified:
    if envelope.security is None or not is_signed(envelope):
        raise As4Error(Code.POLICY, "The message is not signed.")
    signature = soap.one(envelope.security, "ds:Signature", _FAILED)
    info = soap.one(signature, "ds:SignedInfo", _FAILED)
    method = soap.one(info, "ds:CanonicalizationMethod", _FAILED)
    soap.require(method, "Algorithm", names.EXCLUSIVE_C14N)
    soap.require(soap.one(info, "ds:SignatureMethod", _FAILED), "Algorithm", names.ECDSA_SHA256)
    references = soap.every(info, "ds:Reference")
    digests = digests_of(references)
    transforms = [_transform_of(each) for each in references]
    try:
        signer, issuers = certificates.read_path(_token(envelope, signature))
        _check_value(signer, soap.one(signature, "ds:SignatureValue", _FAILED), _canonical(info, method))
        party = trust.party(signer, issuers, "digital_signature")
    except certificates.Untrusted as error:
        raise As4Error(_FAILED, str(error)) from None

    covered, attachments = [], {}
    for (uri, digest), transform in zip(digests.items(), transforms, strict=True):
        if (name := content_id(uri)) is not None:
            attachments[name] = digest
            continue
        element = envelope.by_id.get(uri[1:])
        if element is None or hashlib.sha256(_canonical(element, transform)).digest() != digest:
            raise As4Error(_FAILED, f"The element {shown(uri)} is not the one that was signed.")
        covered.append(element)
    if envelope.messaging not in covered:
        raise As4Error(Code.POLICY, "The signature does not cover eb:Messaging.")
    return Verified(party, references, attachments)


def digests_of(references: list[Element]) -> Digests:
    if len(references) > _MOST_REFERENCES:
        raise As4Error(_FAILED, f"There are more than {_MOST_REFERENCES} references.")
    digests = {}
    for reference in references:
        uri = reference.get("URI", "")
        if not uri.startswith(("#", "cid:")):
            raise As4Error(_FAILED, f"The reference {shown(uri)} is neither #id nor cid:.")
        if uri in digests:
            raise As4Error(_FAILED, f"The reference {shown(uri)} is repeated.")
        soap.require(soap.one(reference, "ds:DigestMethod", _FAILED), "Algorithm", names.SHA256)
        digests[uri] = soap.binary(soap.one(reference, "ds:DigestValue", _FAILED), _FAILED)
    return digests


def _transform_for(uri: str) -> str:
    return names.EXCLUSIVE_C14N if uri.startswith("#") else names.ATTACHMENT_CONTENT


def _transform_of(reference: Element) -> Element:
    transform = soap.one(reference, "ds:Transforms/ds:Transform", Code.POLICY)
    soap.require(transform, "Algorithm", _transform_for(reference.get("URI", "")))
    return transform


def _canonical(element: Element, method: Element) -> bytes:
    lists = soap.every(method, "ec:InclusiveNamespaces")
    prefixes = [prefix for each in lists for prefix in each.get("PrefixList", "").split()]
    if len(prefixes) > _MOST_PREFIXES:
        raise As4Error(_FAILED, f"A PrefixList has more than {_MOST_PREFIXES} entries.")
    return soap.canonical(element, prefixes)


def _token(envelope: Envelope, signature: Element) -> bytes:
    uri = soap.one(signature, "ds:KeyInfo/wsse:SecurityTokenReference/wsse:Reference", _FAILED).get("URI", "")
    token = envelope.by_id.get(uri[1:]) if uri.startswith("#") else None
    if token is None or token.tag != soap.tag("wsse:BinarySecurityToken"):
        raise As4Error(_FAILED, f"The signer's token {shown(uri)} is not in the message.")
    soap.require(token, "ValueType", names.PKI_PATH)
    return soap.binary(token, _FAILED)


def _check_value(signer: x509.Certificate, element: Element, signed: bytes) -> None:
    value = soap.binary(element, _FAILED)
    if len(value) != 2 * NUMBER_BYTES:
        raise As4Error(_FAILED, f"The SignatureValue must be r and s, of {NUMBER_BYTES} bytes each.")
    encoded = encode_dss_signature(int.from_bytes(value[:NUMBER_BYTES]), int.from_bytes(value[NUMBER_BYTES:]))
    try:
        certificates.public_key(signer).verify(encoded, signed, ec.ECDSA(hashes.SHA256()))
    except InvalidSignature:
        raise As4Error(_FAILED, "The SignatureValue does not fit SignedInfo and the signer's key.") from None
