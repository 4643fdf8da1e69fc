"""One gateway delivers to another over HTTPS, known only by its certificate."""

import ipaddress
import ssl
from datetime import UTC, datetime, timedelta

import aiohttp
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.gateways import METERING, SUPPLIER, calling, in_process
from tests.support.recording import canonical
from tests.support.services import Setup, eventually, on


def self_signed(file):
    """Writes key and certificate into one file, and returns the fingerprint as OpenSSL prints it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, file.stem)])
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    day = timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(address, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    file.write_bytes(certificate.public_bytes(pem) + private)
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


@on("embedded")
async def test_a_client_certificate_stands_for_a_token(start_process, tmp_path):
    server, known, unlisted, foreign = files = [tmp_path / f"{name}.pem" for name in "abcd"]
    fingerprints = [self_signed(file) for file in files]
    (tmp_path / "ca.pem").write_bytes(known.read_bytes() + unlisted.read_bytes())
    client = {"id": "near", "parties": [METERING], "certificate_sha256": fingerprints[1]}
    options = (f"--tls-cert={server}", f"--tls-client-ca={tmp_path / 'ca.pem'}")
    far = start_process("serve", *options, config={"parties": [SUPPLIER], "clients": [client]})

    def holding(file):
        context = ssl.create_default_context(cafile=server)
        if file:
            context.load_cert_chain(file)
        return context

    delivery = {"transport": "webhook", "url": far.url, "certificate": str(known), "ca": str(server)}
    partners = [
        {"name": "far", "ids": [SUPPLIER], "format": "json", "delivery": delivery},
        {"name": "unproven", "ids": ["9900000000045"], "delivery": delivery | {"ca": None, "attempts": 1}},
    ]
    async with in_process(Setup(tmp_path / "near", "near"), demo=True, config={"partners": partners}) as near:
        await near.send(canonical(receiver=SUPPLIER))
        await eventually(near.mailbox)
        await near.send(canonical("M2", receiver="9900000000045"))

        async def letters():
            return (await near.get("/v1/dead-letters")).json["deadLetters"]

        assert "CERTIFICATE_VERIFY_FAILED" in (await eventually(letters))[0]["cause"]
    async with calling(far.url) as caller:
        [message] = (await caller.get("/v1/messages", ssl=holding(known))).json["messages"]
        assert (message["client"], message["state"]) == ("near", "accepted")
        assert (await caller.get("/v1/messages", ssl=holding(unlisted))).status == 401
        for file in (foreign, None):
            with pytest.raises(aiohttp.ClientError):
                await caller.get("/health", ssl=holding(file))
