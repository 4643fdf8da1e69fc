"""Two gateways on this machine: A sends a load profile for its backend, and B answers it."""

from datetime import timedelta
from pathlib import Path

from gateway.model.time import now
from gateway.resources import SAMPLES
from gateway.transports.as4.testpki import Member, write_pki

_A, _B = "9900000000029", "9900000000011"  # the parties of the sample

_AS4 = """\
as4:
  trust: [root.crt, sub.crt]
  crls: [root.crl, sub.crl]
  identities:
    - signing: {{certificate: {own}-sig.crt, key: {own}-sig.key}}
      encryption: [{{certificate: {own}-enc.crt, key: {own}-enc.key}}]
      tls: {{certificate: {own}-tls.crt, key: {own}-tls.key}}
contact: {{email: edifact@{own}.example}}
"""
_GATEWAY_A = f"""\
# A speaks AS4 for a backend, which leaves files in a-inbox and finds the answers in a-outbox.
partners:
  - name: backend
    ids: ["{_A}"]
    inbox: {{path: a-inbox, quiet_seconds: 0.5}}
    delivery: {{transport: folder, path: a-outbox}}
  - name: b
    ids: ["{_B}"]
    delivery: {{transport: as4, certificate: b-enc.crt}}
"""
_GATEWAY_B = f"""\
# B stores the values and answers with an APERAK.
parties: ["{_B}"]
partners:
  - name: a
    ids: ["{_A}"]
    delivery: {{transport: as4, certificate: a-enc.crt}}
"""


def write_trial(folder: Path, port_a: int, port_b: int) -> list[list[str]]:
    """Returns the commands that start B and A."""
    for name in ("a-inbox", "a-outbox"):
        (folder / name).mkdir(parents=True)
    members = [
        Member("a", _A, f"https://localhost:{port_a}/as4"),
        Member("b", _B, f"https://localhost:{port_b}/as4"),
    ]
    write_pki(folder, members, now() - timedelta(hours=1))
    (folder / "a.yaml").write_text(_GATEWAY_A + _AS4.format(own="a"))
    (folder / "b.yaml").write_text(_GATEWAY_B + _AS4.format(own="b"))
    (folder / "a-inbox" / "load-profile.edi").write_bytes((SAMPLES / "mscons-day.edi").read_bytes())
    return [_serve(folder, "b", port_b), _serve(folder, "a", port_a)]


def _serve(folder: Path, own: str, port: int) -> list[str]:
    files = {
        "--config": f"{own}.yaml",
        "--data": f"{own}-data",
        "--tls-cert": f"{own}-tls.crt",
        "--tls-key": f"{own}-tls.key",
        "--tls-client-ca": "ca.crt",
    }
    options = [word for option, name in files.items() for word in (option, str(folder / name))]
    return ["marktgate", "serve", "--port", str(port), *options]
