"""Private keys. AS4 asks two things of one, so a hardware module can take the place of a file."""

from typing import NamedTuple, Protocol

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature

CURVE = ec.BrainpoolP256R1()
NUMBER_BYTES = 32


class PrivateKey(Protocol):
    def sign(self, data: bytes) -> bytes:
        """ECDSA with SHA-256: r and then s, 32 bytes each."""

    def agree(self, other: ec.EllipticCurvePublicKey) -> bytes:
        """ECDH: the x coordinate of the shared point."""


class SoftwareKey:
    def __init__(self, key: ec.EllipticCurvePrivateKey) -> None:
        self._key = key

    def sign(self, data: bytes) -> bytes:
        r, s = decode_dss_signature(self._key.sign(data, ec.ECDSA(hashes.SHA256())))
        return r.to_bytes(NUMBER_BYTES) + s.to_bytes(NUMBER_BYTES)

    def agree(self, other: ec.EllipticCurvePublicKey) -> bytes:
        return self._key.exchange(ec.ECDH(), other)


class Credential(NamedTuple):
    certificate: x509.Certificate
    key: PrivateKey
    issuers: tuple[x509.Certificate, ...] = ()  # upwards, without the root
