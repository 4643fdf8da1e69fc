"""The attachment under AES-128-GCM, with its key wrapped for the receiver by ECDH-ES."""

import os
from collections.abc import Sequence

from cryptography import x509
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hashes, keywrap
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.concatkdf import ConcatKDFHash
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from gateway.transports.as4 import certificates, names, soap
from gateway.transports.as4.errors import As4Error, Code
from gateway.transports.as4.keys import CURVE, Credential
from gateway.transports.as4.packaging import content_id
from gateway.transports.as4.soap import Element, Envelope, add

_FAILED = Code.DECRYPTION
_KEY_BYTES = 16
_IV_BYTES = 12
_OTHER_INFO = ("AlgorithmID", "PartyUInfo", "PartyVInfo", "SuppPubInfo", "SuppPrivInfo")


def encrypt(envelope: Envelope, name: str, content: bytes, receiver: x509.Certificate) -> bytes:
    """Returns the attachment. Its key and description go before the signature, where WSS4J wants them."""
    assert envelope.security is not None
    key, iv = os.urandom(_KEY_BYTES), os.urandom(_IV_BYTES)
    envelope.security[:0] = [
        _write_key(envelope.security, key, receiver),
        _write_data(envelope.security, name),
    ]
    return iv + AESGCM(key).encrypt(iv, content, None)


def _write_key(security: Element, key: bytes, receiver: x509.Certificate) -> Element:
    ephemeral = ec.generate_private_key(CURVE)
    secret = ephemeral.exchange(ec.ECDH(), certificates.public_key(receiver))
    element = add(security, "xenc:EncryptedKey", {"Id": "encrypted-key"})
    add(element, "xenc:EncryptionMethod", {"Algorithm": names.KEY_WRAP})
    agreement = add(add(element, "ds:KeyInfo"), "xenc:AgreementMethod", {"Algorithm": names.ECDH_ES})
    derivation = add(agreement, "xenc11:KeyDerivationMethod", {"Algorithm": names.CONCAT_KDF})
    parameters = add(derivation, "xenc11:ConcatKDFParams", dict.fromkeys(_OTHER_INFO[:3], ""))
    add(parameters, "ds:DigestMethod", {"Algorithm": names.SHA256})
    originator = add(add(add(agreement, "xenc:OriginatorKeyInfo"), "ds:KeyValue"), "dsig11:ECKeyValue")
    add(originator, "dsig11:NamedCurve", {"URI": names.BRAINPOOL_P256})
    point = ephemeral.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    add(originator, "dsig11:PublicKey", text=point)
    recipient = add(add(agreement, "xenc:RecipientKeyInfo"), "wsse:SecurityTokenReference")
    kind = {"EncodingType": names.BASE64, "ValueType": names.KEY_IDENTIFIER}
    add(recipient, "wsse:KeyIdentifier", kind, text=certificates.key_identifier(receiver))
    wrapped = keywrap.aes_key_wrap(_wrapping_key(secret, b""), key)
    add(add(element, "xenc:CipherData"), "xenc:CipherValue", text=wrapped)
    add(add(element, "xenc:ReferenceList"), "xenc:DataReference", {"URI": "#encrypted-data"})
    return element


def _write_data(security: Element, name: str) -> Element:
    # With a text or XML type, WSS4J would canonicalise the gzip bytes before it checks their digest.
    kind = {"Id": "encrypted-data", "MimeType": names.GZIP_TYPE, "Type": names.CONTENT_ONLY}
    element = add(security, "xenc:EncryptedData", kind)
    add(element, "xenc:EncryptionMethod", {"Algorithm": names.AES128_GCM})
    key_info = add(element, "ds:KeyInfo")
    pointer = add(key_info, "wsse:SecurityTokenReference", {"wsse11:TokenType": names.ENCRYPTED_KEY})
    add(pointer, "wsse:Reference", {"URI": "#encrypted-key"})
    reference = add(add(element, "xenc:CipherData"), "xenc:CipherReference", {"URI": f"cid:{name}"})
    add(add(reference, "xenc:Transforms"), "ds:Transform", {"Algorithm": names.ATTACHMENT_CIPHERTEXT})
    return element


def decrypt(envelope: Envelope, name: str, attachment: bytes, held: Sequence[Credential]) -> bytes:
    if envelope.security is None or not soap.every(envelope.security, "xenc:EncryptedData"):
        raise As4Error(Code.POLICY, "The payload is not encrypted.")
    _check_data(soap.one(envelope.security, "xenc:EncryptedData", _FAILED), name)
    key = _read_key(soap.one(envelope.security, "xenc:EncryptedKey", _FAILED), held)
    try:
        return AESGCM(key).decrypt(attachment[:_IV_BYTES], memoryview(attachment)[_IV_BYTES:], None)
    except (InvalidTag, ValueError):
        raise As4Error(_FAILED, "The payload was changed, or encrypted with another key.") from None


def _check_data(data: Element, name: str) -> None:
    soap.require(data, "Type", names.CONTENT_ONLY)
    soap.require(soap.one(data, "xenc:EncryptionMethod", _FAILED), "Algorithm", names.AES128_GCM)
    reference = soap.one(data, "xenc:CipherData/xenc:CipherReference", _FAILED)
    if content_id(reference.get("URI", "")) != name:
        raise As4Error(_FAILED, "The CipherReference does not name the payload.")
    transform = soap.one(reference, "xenc:Transforms/ds:Transform", Code.POLICY)
    soap.require(transform, "Algorithm", names.ATTACHMENT_CIPHERTEXT)
    for pointer in soap.every(data, "ds:KeyInfo//*[@URI]"):
        _require_local(pointer)


def _require_local(pointer: Element) -> None:
    if not pointer.get("URI", "").startswith("#"):
        raise As4Error(_FAILED, "A reference of the encryption points outside the message.")


def _read_key(element: Element, held: Sequence[Credential]) -> bytes:
    soap.require(soap.one(element, "xenc:EncryptionMethod", _FAILED), "Algorithm", names.KEY_WRAP)
    for pointer in soap.every(element, "xenc:ReferenceList/*"):
        _require_local(pointer)
    agreement = soap.one(element, "ds:KeyInfo/xenc:AgreementMethod", _FAILED)
    soap.require(agreement, "Algorithm", names.ECDH_ES)
    other_info = _other_info(soap.one(agreement, "xenc11:KeyDerivationMethod", _FAILED))
    secret = _recipient(agreement, held).key.agree(_originator(agreement))
    wrapped = soap.binary(soap.one(element, "xenc:CipherData/xenc:CipherValue", _FAILED), _FAILED)
    try:
        key = keywrap.aes_key_unwrap(_wrapping_key(secret, other_info), wrapped)
    except (keywrap.InvalidUnwrap, ValueError):
        raise As4Error(_FAILED, "The payload's key cannot be unwrapped.") from None
    if len(key) != _KEY_BYTES:
        raise As4Error(Code.POLICY, f"The payload's key must have {_KEY_BYTES} bytes.")
    return key


def _other_info(derivation: Element) -> bytes:
    soap.require(derivation, "Algorithm", names.CONCAT_KDF)
    parameters = soap.one(derivation, "xenc11:ConcatKDFParams", _FAILED)
    soap.require(soap.one(parameters, "ds:DigestMethod", _FAILED), "Algorithm", names.SHA256)
    try:
        # The first byte of each counts the padding bits.
        return b"".join(bytes.fromhex(parameters.get(name, ""))[1:] for name in _OTHER_INFO)
    except ValueError:
        raise As4Error(_FAILED, "The ConcatKDFParams are not hexadecimal.") from None


def _originator(agreement: Element) -> ec.EllipticCurvePublicKey:
    value = soap.one(agreement, "xenc:OriginatorKeyInfo/ds:KeyValue/dsig11:ECKeyValue", _FAILED)
    soap.require(soap.one(value, "dsig11:NamedCurve", _FAILED), "URI", names.BRAINPOOL_P256)
    point = soap.binary(soap.one(value, "dsig11:PublicKey", _FAILED), _FAILED)
    try:
        return ec.EllipticCurvePublicKey.from_encoded_point(CURVE, point)
    except ValueError:
        raise As4Error(_FAILED, "The originator's key is no point of the curve.") from None


def _recipient(agreement: Element, held: Sequence[Credential]) -> Credential:
    info = soap.one(agreement, "xenc:RecipientKeyInfo", _FAILED)
    found = soap.every(
        info, f"wsse:SecurityTokenReference/wsse:KeyIdentifier[@ValueType='{names.KEY_IDENTIFIER}']"
    )
    found += soap.every(info, ".//ds:X509Data/ds:X509SKI")
    if len(found) != 1:
        raise As4Error(_FAILED, "The receiver's key must be named by its subject key identifier.")
    wanted = soap.binary(found[0], _FAILED)
    for credential in held:
        if certificates.key_identifier(credential.certificate) == wanted:
            return credential
    raise As4Error(_FAILED, f"The receiver does not hold the key {wanted[:32].hex()}.")


def _wrapping_key(secret: bytes, other_info: bytes) -> bytes:
    return ConcatKDFHash(hashes.SHA256(), _KEY_BYTES, other_info).derive(secret)
