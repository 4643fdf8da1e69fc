"""Chains, dates, purposes and revocation lists."""

import asyncio
from datetime import timedelta

import pytest
from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from gateway.config import ConfigError
from gateway.model.time import now
from gateway.transports.as4 import messages, packaging, soap, testpki
from gateway.transports.as4.certificates import Untrusted
from gateway.transports.as4.errors import As4Error
from tests.as4.market import DAY, MSCONS, A, B
from tests.support.services import eventually

HOUR = timedelta(hours=1)


def opened(station, sealed):
    parts = packaging.unpack(sealed.packet)
    envelope = soap.parse(parts.envelope)
    message, verified = messages.authenticate(envelope, station.trust)
    return messages.open_payload(
        envelope, parts.attachments, message, verified, station.first.encryption, 2**20
    )


def check(station, issued):
    station.trust.check(issued.certificate)


class Clock:
    def __init__(self):
        self.ahead = timedelta()

    def __call__(self):
        return now() + self.ahead


def test_signers_that_are_not_accepted(pki):
    station = pki.station("b")
    look_alike = testpki.issue(None, "Test-Sub.CA", "ca", pki.start)
    signers = {
        "has expired": pki.issue("sig", lifetime=DAY),
        "not yet valid": pki.issue("sig", start=now() + DAY),
        "not for digital signature": pki.issued["a-enc"],
        "exactly one OU": pki.issue("sig", party=None),
        "is not trusted": testpki.issue(look_alike, "A", "sig", pki.start, party=A),
        "not on the curve": pki.issue("sig", curve=ec.SECP256R1()),
    }
    for reason, signer in signers.items():
        with pytest.raises(As4Error, match=f"EBMS:0101.*{reason}"):
            opened(station, pki.seal(signer=signer))
    assert opened(station, pki.seal(signer=pki.issue("sig"))) == MSCONS


def test_a_party_cannot_issue_certificates_or_bring_its_own_root(pki):
    trust = pki.station("b").trust
    by_c = pki.issue("sig", issuer="c-sig")
    root = testpki.issue(None, "Root", "ca", pki.start)
    by_root = testpki.issue(root, "A", "sig", pki.start, party=A)
    for leaf, issuer in ((by_c, pki.issued["c-sig"]), (by_root, root)):
        with pytest.raises(Untrusted, match="is not trusted"):
            trust.party(leaf.certificate, [issuer.certificate], "digital_signature")


def test_the_sub_ca_may_come_with_the_message(pki):
    assert opened(pki.station("b", trust=[pki.file("root.crt")]), pki.seal()) == MSCONS


def test_old_and_new_decryption_keys_and_an_encrypted_key_file(pki, tmp_path, monkeypatch):
    new = pki.issue("enc", party=B)
    new.save(tmp_path / "new")
    locked = serialization.BestAvailableEncryption(b"open sesame")
    pem = new.key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked)
    (tmp_path / "new.key").write_bytes(pem)
    files = {"certificate": str(tmp_path / "new.crt"), "key": str(tmp_path / "new.key")}

    def station(**more):
        return pki.station("b", identities=[pki.identity("b", encryption=[pki.pair("b-enc"), files | more])])

    with pytest.raises(ConfigError, match=r"is encrypted.*`as4.identities\[0\].encryption\[1\]`"):
        station()
    with pytest.raises(ConfigError, match=r"KEY_PASSWORD.*is not set"):
        station(password_env="KEY_PASSWORD")
    monkeypatch.setenv("KEY_PASSWORD", "wrong")
    with pytest.raises(ConfigError, match="does not open with the password"):
        station(password_env="KEY_PASSWORD")
    monkeypatch.setenv("KEY_PASSWORD", "open sesame")
    for key in ("b-enc", new):
        assert opened(station(password_env="KEY_PASSWORD"), pki.seal(encrypt_for=key)) == MSCONS


def test_files_that_do_not_fit_are_named(pki):
    def identity(**changes):
        return {"identities": [pki.identity("b", **changes)]}

    faults = {
        "does not belong": identity(signing=pki.pair("b-sig") | {"key": pki.file("a-sig.key")}),
        "not for digital signature": identity(signing=pki.pair("b-enc")),
        "not for key agreement": identity(encryption=[pki.pair("b-sig")]),
        f"OU is not {B}": identity(encryption=[pki.pair("a-enc")]),
        "No such file": identity(signing=pki.pair("nobody")),
        "Two identities": {"identities": [pki.identity("b")] * 2},
        "self-signed root": {"trust": [pki.file("sub.crt")]},
        "holds no certificate": {"trust": [pki.file("sub.crl")]},
        "There is no file": {"crls": [pki.file("none.crl")]},
    }
    for reason, changes in faults.items():
        with pytest.raises(ConfigError, match=f"{reason}.* - at `as4"):
            pki.station("b", **changes)


def with_lists(pki, tmp_path, clock=now, trust=(), **lists):
    for name, data in lists.items():
        (tmp_path / name).write_bytes(data)
    crls = [str(tmp_path / ca) if ca in lists else pki.file(f"{ca}.crl") for ca in ("root", "sub")]
    return pki.station("b", clock=clock, crls=crls, trust=[pki.file("ca.crt"), *trust])


def test_a_revoked_sub_ca_takes_all_below_it_also_by_an_indirect_list(pki, tmp_path):
    signer = pki.issue("crl", party=None, issuer="root")
    signer.save(tmp_path / "signer")
    trust = [str(tmp_path / "signer.crt")]
    for issuer in (pki.issued["root"], signer):
        empty = testpki.revocation_list(issuer, pki.start)
        check(with_lists(pki, tmp_path, trust=trust, root=empty), pki.issued["a-sig"])
        revoking = testpki.revocation_list(issuer, pki.start, [pki.issued["sub"]])
        with pytest.raises(Untrusted, match=r"Test-Sub.CA' is revoked"):
            check(with_lists(pki, tmp_path, trust=trust, root=revoking), pki.issued["a-sig"])


def test_an_expired_signer_of_lists_speaks_for_no_ca(pki, tmp_path):
    signer = pki.issue("crl", party=None, issuer="root", lifetime=DAY)
    signer.save(tmp_path / "signer")
    late = testpki.revocation_list(signer, now())
    with pytest.raises(Untrusted, match=r"no revocation list of 'Test-Root.CA'"):
        check(with_lists(pki, tmp_path, trust=[str(tmp_path / "signer.crt")], root=late), pki.issued["a-sig"])


def test_a_ca_without_a_list_of_its_own_is_distrusted(pki, tmp_path):
    look_alike = testpki.issue(None, "Test-Sub.CA", "ca", pki.start)
    others = [
        testpki.revocation_list(each, pki.start)
        for each in (look_alike, pki.issued["root"], pki.issued["a-sig"])
    ]
    for data in (*others, b"<html>"):
        with pytest.raises(Untrusted, match=r"no revocation list of 'Test-Sub.CA'"):
            check(with_lists(pki, tmp_path, sub=data), pki.issued["a-sig"])


@pytest.mark.parametrize("ca", ["root", "sub"])
def test_a_list_counts_for_three_days_past_its_next_update(pki, tmp_path, ca):
    clock = Clock()
    ending_now = testpki.revocation_list(pki.issued[ca], now() - DAY, lifetime=DAY)
    station = with_lists(pki, tmp_path, clock, **{ca: ending_now})
    clock.ahead = 3 * DAY - HOUR
    station.trust.lists.read_files()
    check(station, pki.issued["a-sig"])
    clock.ahead = 3 * DAY + HOUR
    station.trust.lists.read_files()
    with pytest.raises(Untrusted, match="more than 3 days"):
        check(station, pki.issued["a-sig"])
    (tmp_path / ca).write_bytes(testpki.revocation_list(pki.issued[ca], clock()))
    station.trust.lists.read_files()
    check(station, pki.issued["a-sig"])


async def test_a_list_from_a_url_is_refreshed_and_outlasts_an_outage(pki, tmp_path, aiohttp_server):
    sub, clock = pki.issued["sub"], Clock()
    first = testpki.revocation_list(sub, pki.start)
    served = [x509.load_pem_x509_crl(first).public_bytes(serialization.Encoding.DER)]

    async def serve(request):
        return web.Response(body=served[-1], status=200 if served[-1] else 503)

    app = web.Application()
    app.router.add_get("/sub.crl", serve)
    crls = [pki.file("root.crl"), str((await aiohttp_server(app)).make_url("/sub.crl"))]
    station = pki.station("b", tmp_path, clock, crls=crls)
    with pytest.raises(Untrusted, match="no revocation list"):
        check(station, pki.issued["a-sig"])
    await station.trust.lists.fetch_urls()
    check(station, pki.issued["a-sig"])

    async def is_revoked():
        return pki.issued["a-sig"].certificate.serial_number in station.trust.lists.sources[1].held.serials

    served.append(testpki.revocation_list(sub, now(), [pki.issued["a-sig"]]))
    refreshing = asyncio.create_task(station.trust.lists.keep_fresh(0.02))
    await eventually(is_revoked)
    refreshing.cancel()

    # An older list, a forged one and an outage change nothing, and neither does a restart.
    clock.ahead = 3 * DAY - HOUR
    forged = testpki.revocation_list(testpki.issue(None, "Test-Sub.CA", "ca", pki.start), clock())
    for answer in (first, forged, b""):
        served.append(answer)
        station = pki.station("b", tmp_path, clock, crls=crls)
        await station.trust.lists.fetch_urls()
        check(station, pki.issued["c-sig"])
        with pytest.raises(Untrusted, match="is revoked"):
            check(station, pki.issued["a-sig"])
    clock.ahead = 3 * DAY + HOUR
    station.trust.lists.read_files()
    with pytest.raises(Untrusted, match=r"Test-Sub.CA.*more than 3 days"):
        check(station, pki.issued["c-sig"])
