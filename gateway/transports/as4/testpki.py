"""A throw-away PKI, shaped like the market's: a root, a sub-CA, and three key pairs for each party."""

import ipaddress
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal, NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID

from gateway.transports.as4.keys import CURVE

Use = Literal["sig", "enc", "tls", "ca", "crl"]

LIFETIME = timedelta(days=365)

_USAGES = {
    "sig": ("digital_signature",),
    "enc": ("key_encipherment", "key_agreement"),
    "tls": ("digital_signature",),
    "ca": ("key_cert_sign", "crl_sign"),
    "crl": ("crl_sign",),
}
_ALL_USAGES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


class Issued(NamedTuple):
    certificate: x509.Certificate
    key: ec.EllipticCurvePrivateKey

    def save(self, stem: Path, *, with_key: bool = True) -> None:
        stem.with_suffix(".crt").write_bytes(self.certificate.public_bytes(Encoding.PEM))
        if with_key:
            file = stem.with_suffix(".key")
            file.touch(mode=0o600)
            file.write_bytes(self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))


def issue(
    issuer: Issued | None,
    name: str,
    use: Use,
    start: datetime,
    *,
    party: str | None = None,
    address: str | None = None,
    lifetime: timedelta = LIFETIME,
    curve: ec.EllipticCurve = CURVE,
) -> Issued:
    """Without an issuer, it is a root."""
    key = ec.generate_private_key(curve)
    parts = {"C": "DE", "O": "marktgate test PKI", "OU": party, "CN": name}
    subject = x509.Name.from_rfc4514_string(",".join(f"{k}={v}" for k, v in reversed(parts.items()) if v))
    signer = issuer.key if issuer else key
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        start,
        start + lifetime,
    )
    builder = builder.add_extension(x509.BasicConstraints(use == "ca", None), critical=True)
    usage = x509.KeyUsage(**{each: each in _USAGES[use] for each in _ALL_USAGES})
    builder = builder.add_extension(usage, critical=True)
    others: list[x509.ExtensionType] = [
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()),
    ]
    names: list[x509.GeneralName] = [x509.UniformResourceIdentifier(address)] if address else []
    if use == "tls":
        purposes = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
        others.append(x509.ExtendedKeyUsage(purposes))
        names += [x509.DNSName("localhost"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
    if names:
        others.append(x509.SubjectAlternativeName(names))
    for other in others:
        builder = builder.add_extension(other, critical=False)
    return Issued(builder.sign(signer, hashes.SHA256()), key)


def revocation_list(
    issuer: Issued, start: datetime, revoked: Sequence[Issued] = (), lifetime: timedelta = LIFETIME
) -> bytes:
    builder = x509.CertificateRevocationListBuilder(issuer.certificate.subject, start, start + lifetime)
    for each in revoked:
        entry = x509.RevokedCertificateBuilder(each.certificate.serial_number, start)
        builder = builder.add_revoked_certificate(entry.build())
    return builder.sign(issuer.key, hashes.SHA256()).public_bytes(Encoding.PEM)


class Member(NamedTuple):
    name: str  # the start of its file names
    party: str
    address: str


def write_pki(folder: Path, members: Sequence[Member], start: datetime) -> dict[str, Issued]:
    """Returns all that it made, by file name. The keys of the CAs are not written."""
    root = issue(None, "Test-Root.CA", "ca", start, curve=ec.BrainpoolP384R1())
    made = {"root": root, "sub": issue(root, "Test-Sub.CA", "ca", start)}
    for name, authority in made.items():
        authority.save(folder / name, with_key=False)
        (folder / f"{name}.crl").write_bytes(revocation_list(authority, start))
    both = b"".join((folder / f"{name}.crt").read_bytes() for name in made)
    (folder / "ca.crt").write_bytes(both)
    uses: tuple[Use, ...] = ("sig", "enc", "tls")
    for name, party, address in members:
        for use in uses:
            issued = issue(made["sub"], f"{name.upper()}.EMT.MAK", use, start, party=party, address=address)
            issued.save(folder / f"{name}-{use}")
            made[f"{name}-{use}"] = issued
    return made
