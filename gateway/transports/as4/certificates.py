"""What the profile reads from a certificate, and the X509PKIPathv1 token that carries several."""

from collections.abc import Sequence
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding

from gateway.transports.as4.keys import CURVE

_Extension = TypeVar("_Extension", bound=x509.ExtensionType)

_SEQUENCE = 0x30
_LONGEST_PATH = 6


class Untrusted(Exception):
    """Says why a certificate must not be used."""


def extension(certificate: x509.Certificate, kind: type[_Extension]) -> _Extension | None:
    try:
        return certificate.extensions.get_extension_for_class(kind).value
    except x509.ExtensionNotFound:
        return None


def party_of(certificate: x509.Certificate) -> str | None:
    """The market partner id, which is the one OU of the subject."""
    units = certificate.subject.get_attributes_for_oid(x509.NameOID.ORGANIZATIONAL_UNIT_NAME)
    return str(units[0].value) if len(units) == 1 else None


def address_of(certificate: x509.Certificate) -> str | None:
    others = extension(certificate, x509.SubjectAlternativeName)
    addresses = others.get_values_for_type(x509.UniformResourceIdentifier) if others else []
    return addresses[0] if addresses else None


def name_of(certificate: x509.Certificate) -> str:
    common = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return ascii(common[0].value if common else certificate.subject.rfc4514_string())


def key_identifier(certificate: x509.Certificate) -> bytes:
    stated = extension(certificate, x509.SubjectKeyIdentifier)
    return (stated or x509.SubjectKeyIdentifier.from_public_key(certificate.public_key())).digest


def public_key(certificate: x509.Certificate) -> ec.EllipticCurvePublicKey:
    try:
        key = certificate.public_key()
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, ec.EllipticCurvePublicKey) or key.curve.name != CURVE.name:
        raise Untrusted(f"The key of {name_of(certificate)} is not on the curve {CURVE.name}.")
    return key


def is_authority(certificate: x509.Certificate) -> bool:
    constraints = extension(certificate, x509.BasicConstraints)
    return constraints is not None and constraints.ca


def allows(certificate: x509.Certificate, use: str) -> bool:
    """`use` is an attribute of `x509.KeyUsage`."""
    usage = extension(certificate, x509.KeyUsage)
    return usage is None or bool(getattr(usage, use))


def is_issued_by(certificate: x509.Certificate, issuer: x509.Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(issuer)
    except (ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm):
        return False
    return True


def write_path(leaf: x509.Certificate, issuers: Sequence[x509.Certificate]) -> bytes:
    """A DER sequence with the signer last."""
    content = b"".join(each.public_bytes(Encoding.DER) for each in (*reversed(issuers), leaf))
    length = len(content).to_bytes((len(content).bit_length() + 7) // 8)
    return bytes([_SEQUENCE, 0x80 + len(length)]) + length + content


def read_path(token: bytes) -> tuple[x509.Certificate, list[x509.Certificate]]:
    """The signer and the others. Senders differ in their order, so the signer is the one who issued none."""
    start, end = _sequence_at(token, 0)
    if end != len(token):
        raise Untrusted("The token is no sequence of certificates.")
    path: list[x509.Certificate] = []
    while start < end:
        if len(path) == _LONGEST_PATH:
            raise Untrusted(f"The token has more than {_LONGEST_PATH} certificates.")
        _, stop = _sequence_at(token, start)
        path.append(from_der(token[start:stop]))
        start = stop
    leaves = [
        each for each in path if all(other.issuer != each.subject for other in path if other is not each)
    ]
    if len(leaves) != 1:
        raise Untrusted("The certificates in the token do not form one path.")
    return leaves[0], [each for each in path if each is not leaves[0]]


def from_der(data: bytes) -> x509.Certificate:
    try:
        certificate = x509.load_der_x509_certificate(data)
        # These are parsed only when they are asked for.
        _ = certificate.subject, certificate.issuer, certificate.extensions
    except (
        ValueError,
        TypeError,
        KeyError,
        x509.InvalidVersion,
        x509.DuplicateExtension,
        x509.UnsupportedGeneralNameType,
    ):
        raise Untrusted("A certificate cannot be read.") from None
    return certificate


def _sequence_at(data: bytes, offset: int) -> tuple[int, int]:
    """Where its content starts and ends. A certificate is long, so its length has the long form."""
    head = data[offset : offset + 2]
    if len(head) < 2 or head[0] != _SEQUENCE or head[1] not in (0x81, 0x82, 0x83):
        raise Untrusted("The token is no sequence of certificates.")
    start = offset + 2 + head[1] - 0x80
    return start, start + int.from_bytes(data[offset + 2 : start])
