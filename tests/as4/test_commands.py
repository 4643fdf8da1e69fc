"""`as4 ping`, `as4 switch`, and what `check` and the metrics say about certificates."""

import json
import socket

import pytest

from gateway.config import ConfigError
from gateway.config_file import load_config
from gateway.model.time import now
from gateway.transports.as4 import testpki
from gateway.transports.expiry import partner_certificates
from gateway.web.app import listening
from tests.as4.calling import journal
from tests.as4.market import DAY, A, B, C
from tests.as4.test_tls import serving
from tests.support.commands import command
from tests.support.services import on


@pytest.fixture
def run(tmp_path):
    async def with_config(config, *arguments):
        (tmp_path / "gateway.yaml").write_text(json.dumps(config))
        return await command(
            *arguments, f"--config={tmp_path / 'gateway.yaml'}", f"--data={tmp_path / 'own'}"
        )

    return with_config


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def saved(pki, name, issued):
    issued.save(pki.folder / name)
    return pki.pair(name)


def revoking(pki, tmp_path, issued):
    (tmp_path / "sub.crl").write_bytes(testpki.revocation_list(pki.issued["sub"], pki.start, [issued]))
    return [pki.file("root.crl"), str(tmp_path / "sub.crl")]


@on("embedded")
async def test_ping_says_which_step_failed(start_gateway, pki, run, tmp_path, closed_port):
    withdrawn = pki.issue("tls")
    b_config = pki.config("b", pki.partner("a"), crls=revoking(pki, tmp_path, withdrawn))
    b = await start_gateway(demo=True, config=b_config)
    (tmp_path / "other").mkdir()
    async with listening(b.gateway, "127.0.0.1", 0, serving(pki)) as address:
        url = f"{address}/as4"

        def config(side="a", url=url, **changes):
            return pki.config(side, pki.partner("b", url), **changes)

        def without(name):
            folder = tmp_path / "other" / name
            folder.mkdir()
            return config(crls=revoking(pki, folder, pki.issued[name]))

        done = await run(config(), "as4", "ping", "b")
        assert (done.exit_code, done.stdout.count("ok  ")) == (0, 6), done.stderr
        failures = [
            ("own certificate failed", "is revoked", without("a-sig")),
            ("partner's certificate failed", "is revoked", without("b-enc")),
            ("connection failed", "cannot be reached", config(url=f"https://127.0.0.1:{closed_port}/as4")),
            ("TLS handshake failed", "is revoked", without("b-tls")),
            ("TLS handshake failed", "", config(identities=[pki.identity("a") | {"tls": {}}])),
            (
                "acceptance by the partner failed",
                "TLS: ",
                config(identities=[pki.identity("a", tls=saved(pki, "withdrawn", withdrawn))]),
            ),
            ("acceptance by the partner failed", "EBMS:0010", config("c")),
            ("acceptance by the partner failed", "HTTP 404", config(url=f"{address}/wrong")),
            ("receipt failed", "is revoked", without("b-sig")),
        ]
        del failures[4][2]["as4"]["identities"][0]["tls"]
        for step, reason, broken in failures:
            done = await run(broken, "as4", "ping", B)
            assert done.exit_code == 1 and f"error: {step}" in done.stderr and reason in done.stderr, (
                done.stderr
            )
        assert (await run(config(), "as4", "ping", "nobody")).exit_code == 2
        assert await journal(b) == []
        assert (await run(config(), "as4", "switch", "b")).exit_code == 0
        assert [each["documentId"] for each in await journal(b)] == ["requestSwitch"]


@on("embedded")
async def test_the_server_must_be_the_partner_or_the_host(start_gateway, pki, run):
    b = await start_gateway(config=pki.config("b", pki.partner("a")))
    # Like those of the market, these certificates have a URI at most, and no DNS name.
    for party, address, exit_code in (
        (B, None, 0),
        (C, "https://127.0.0.1/as4", 0),
        (C, "https://c.example/", 1),
    ):
        saved(pki, "server", pki.issue("sig", party=party, address=address))
        async with listening(b.gateway, "127.0.0.1", 0, serving(pki, "server")) as url:
            done = await run(pki.config("a", pki.partner("b", f"{url}/as4")), "as4", "ping", "b")
        assert done.exit_code == exit_code, done.stderr
    assert "neither the partner's nor for 127.0.0.1" in done.stderr


@on("embedded")
async def test_certificates_that_expire_soon_show_in_check_and_metrics(start_gateway, pki, run, tmp_path):
    url = "https://127.0.0.1:1/as4"
    done = await run(pki.config("a", pki.partner("b", url)), "check")
    assert done.exit_code == 0 and "ok      AS4" in done.stdout and "WARNING" not in done.stdout

    soon = pki.issue("enc", party=B, start=now() - DAY, lifetime=11 * DAY)
    file, end = saved(pki, "soon", soon)["certificate"], soon.certificate.not_valid_after_utc
    config = pki.config("a", pki.partner("b", url, certificate=file))
    done = await run(config, "check")
    [warning] = [line for line in done.stdout.splitlines() if line.startswith("WARNING")]
    assert done.exit_code == 0 and file in warning and f"expires on {end:%Y-%m-%d}" in warning
    [partner] = load_config(tmp_path / "gateway.yaml").partners
    assert [(each.use, each.expires) for each in partner_certificates(partner)] == [("partner", end)]

    text = (await (await start_gateway(config=config)).get("/metrics")).text
    metrics = {
        name: float(value)
        for name, value in (line.rsplit(" ", 1) for line in text.splitlines() if line[0] != "#")
    }
    assert metrics['marktgate_certificate_expiry_timestamp_seconds{use="partner"}'] == end.timestamp()
    assert metrics['marktgate_certificates_expiring{use="partner"}'] == 1
    assert metrics['marktgate_certificates_expiring{use="signing"}'] == 0
    usable = metrics['marktgate_crl_usable_until_timestamp_seconds{crl="1"}']
    assert usable == pytest.approx((now() + 3 * DAY).timestamp(), abs=600)
    assert A not in text and B not in text


async def test_check_fails_on_what_would_stop_as4(pki, run, tmp_path, closed_port):
    def partner(issued):
        file = saved(pki, f"partner-{issued.certificate.serial_number}", issued)["certificate"]
        return pki.partner("b", "https://127.0.0.1:1/as4", certificate=file)

    faults = {
        "has expired": pki.config("a", partner(pki.issue("enc", party=B, lifetime=DAY))),
        "not for key agreement": pki.config("a", partner(pki.issued["b-sig"])),
        "partner's id as its OU": pki.config("a", partner(pki.issued["c-enc"])),
        "is revoked": pki.config("a", crls=revoking(pki, tmp_path, pki.issued["a-enc"])),
        "no revocation list of 'Test-Root.CA'": pki.config("a", crls=[pki.file("sub.crl")]),
        "cannot be fetched": pki.config("a", crls=[f"http://127.0.0.1:{closed_port}/sub.crl"]),
    }
    for reason, config in faults.items():
        done = await run(config, "check")
        assert done.exit_code == 1 and "FAILED  AS4" in done.stderr and reason in done.stderr, done.stderr


def test_faults_in_the_configuration(pki, tmp_path):
    faults = {
        "needs the section `as4`": {"partners": [pki.partner("b", "https://127.0.0.1/as4")]},
        r"partners\[0\].delivery.url": pki.config("a", pki.partner("b", "b.example/as4")),
        "as4.crls": pki.config("a", crls=["ldap://127.0.0.1/crl"]),
    }
    for reason, config in faults.items():
        (tmp_path / "gateway.yaml").write_text(json.dumps(config))
        with pytest.raises(ConfigError, match=reason):
            load_config(tmp_path / "gateway.yaml")
