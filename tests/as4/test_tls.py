"""Mutual TLS with brainpool certificates, as server and as client. OpenSSL's own tools are the other side."""

import asyncio
import ssl
import subprocess
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from gateway.transports import tls
from gateway.transports.as4 import testpki
from gateway.web.app import listening, server_tls
from tests.as4.market import MSCONS, A, B
from tests.support.gateways import in_process
from tests.support.services import Setup, eventually, on


def serving(pki, name="b-tls", ca="ca.crt"):
    return server_tls(Path(pki.file(f"{name}.crt")), Path(pki.file(f"{name}.key")), Path(pki.file(ca)))


@asynccontextmanager
async def greeter(context):
    async def greet(_, writer):
        writer.write(b"hello")
        writer.close()

    async with await asyncio.start_server(greet, "127.0.0.1", 0, ssl=context) as server:
        yield server.sockets[0].getsockname()[1]


async def greeted(pki, port, *options, name="a-tls", ca="ca.crt"):
    line = ["openssl", "s_client", "-quiet", "-verify_return_error", "-connect", f"127.0.0.1:{port}"]
    line += ["-CAfile", pki.file(ca), *options]
    if name:
        line += ["-cert", pki.file(f"{name}.crt"), "-key", pki.file(f"{name}.key")]
    done = await asyncio.to_thread(subprocess.run, line, input=b"", capture_output=True, timeout=30)
    return done.stdout == b"hello"


async def test_the_server_has_the_required_suites_and_groups(pki):
    async with greeter(serving(pki)) as port:
        for suite in ("ECDHE-ECDSA-AES128-SHA256", "ECDHE-ECDSA-AES128-GCM-SHA256"):
            for group in ("brainpoolP256r1", "brainpoolP384r1:brainpoolP256r1", "P-256:brainpoolP256r1"):
                assert await greeted(pki, port, "-tls1_2", "-cipher", suite, "-groups", group)
        assert not await greeted(pki, port, "-tls1_2", "-groups", "brainpoolP256r1", name=None)


@pytest.mark.parametrize("group", ["brainpoolP256r1", "brainpoolP384r1", "prime256v1"])
async def test_the_client_agrees_on_each_required_group(pki, group):
    pki.issue("tls", curve=ec.SECP256R1()).save(pki.folder / "nist-tls")
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(pki.file("nist-tls.crt"), pki.file("nist-tls.key"))
    server.set_ecdh_curve(group)
    client = ssl.create_default_context(cafile=pki.file("ca.crt"))
    tls.allow_brainpool(client, pki.file("a-tls.crt"), [pki.file("ca.crt")])
    async with greeter(server) as port:
        reader, writer = await asyncio.open_connection("127.0.0.1", port, ssl=client)
        assert await reader.read() == b"hello"
        writer.close()


async def test_an_ordinary_server_keeps_tls_13_and_takes_both_kinds_of_client(pki):
    root = testpki.issue(None, "Usual", "ca", pki.start, curve=ec.SECP256R1())
    testpki.issue(root, "Usual peer", "tls", pki.start, curve=ec.SECP256R1()).save(pki.folder / "usual")
    root.save(pki.folder / "usual-ca")
    both = [(pki.folder / name).read_bytes() for name in ("usual-ca.crt", "ca.crt")]
    (pki.folder / "both.crt").write_bytes(b"".join(both))
    for ca, takes_brainpool in (("usual-ca.crt", False), ("both.crt", True)):
        async with greeter(serving(pki, "usual", ca)) as port:
            assert await greeted(pki, port, "-tls1_3", "-groups", "X25519", name="usual", ca="both.crt")
            brainpool = ("-tls1_2", "-groups", "brainpoolP256r1:P-256")
            assert await greeted(pki, port, *brainpool, ca="both.crt") == takes_brainpool


async def test_one_curve_still_works_where_the_groups_cannot_be_set(pki, monkeypatch):
    monkeypatch.setattr(tls, "_set_groups", lambda *_: False)
    async with greeter(serving(pki)) as port:
        assert await greeted(pki, port, "-tls1_2", "-groups", "brainpoolP256r1")


@on("embedded")
async def test_a_webhook_reaches_the_rest_routes_with_encrypted_keys(
    start_gateway, pki, tmp_path, monkeypatch
):
    for name in ("a-tls", "b-tls"):
        locked = serialization.BestAvailableEncryption(b"open sesame")
        pem = pki.issued[name].key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked
        )
        (tmp_path / name).write_bytes(pem)
    monkeypatch.setenv("MARKTGATE_TLS_PASSWORD", "open sesame")
    fingerprint = pki.issued["a-tls"].certificate.fingerprint(hashes.SHA256()).hex()
    client = {"id": "a", "parties": [A], "certificate_sha256": fingerprint}
    b = await start_gateway(demo=True, config={"parties": [B], "clients": [client]})
    context = server_tls(Path(pki.file("b-tls.crt")), tmp_path / "b-tls", Path(pki.file("ca.crt")))
    async with listening(b.gateway, "127.0.0.1", 0, context) as url:
        files = {
            "certificate": pki.file("a-tls.crt"),
            "key": str(tmp_path / "a-tls"),
            "ca": pki.file("ca.crt"),
        }
        delivery = {"transport": "webhook", "url": url, "password_env": "MARKTGATE_TLS_PASSWORD"} | files
        partners = [{"name": "b", "ids": [B], "delivery": delivery}]
        async with in_process(Setup(tmp_path / "a", "a"), demo=True, config={"partners": partners}) as a:
            await a.send(MSCONS)

            async def received():
                return (await b.get("/v1/messages")).json["messages"]

            assert [each["client"] for each in await eventually(received)] == ["a"]
