"""A PKI of the tests' own, with the parties a and b and a third, c, and messages between them."""

import uuid
from datetime import timedelta

import msgspec

from gateway.config import As4
from gateway.model.time import now
from gateway.transports.as4 import header, messages, testpki
from gateway.transports.as4.header import Purpose, UserMessage
from gateway.transports.as4.keys import Credential, SoftwareKey
from gateway.transports.as4.station import Station
from tests.support.shared import SAMPLES

A, B, C = "9900000000029", "9900000000011", "9900000000037"
IDS = {"a": A, "b": B, "c": C}
MSCONS = (SAMPLES / "mscons-day.edi").read_bytes()  # from A to B
DAY = timedelta(days=1)


class Market:
    def __init__(self, folder):
        self.folder, self.start = folder, now() - 30 * DAY
        members = [testpki.Member(name, party, "https://localhost:1/as4") for name, party in IDS.items()]
        self.issued = testpki.write_pki(folder, members, self.start)

    def file(self, name):
        return str(self.folder / name)

    def pair(self, name):
        return {"certificate": self.file(f"{name}.crt"), "key": self.file(f"{name}.key")}

    def identity(self, side, **changes):
        pairs = {"signing": self.pair(f"{side}-sig"), "encryption": [self.pair(f"{side}-enc")]}
        return pairs | {"tls": self.pair(f"{side}-tls")} | changes

    def section(self, side, **changes):
        """The configuration's `as4`."""
        trust, crls = ([self.file(f"{ca}.{kind}") for ca in ("root", "sub")] for kind in ("crt", "crl"))
        return {"trust": trust, "crls": crls, "identities": [self.identity(side)]} | changes

    def partner(self, side, url=None, **changes):
        """Without a URL, what it is sent waits in its mailbox."""
        entry = {"name": side, "ids": [IDS[side]]}
        delivery = {"transport": "as4", "certificate": self.file(f"{side}-enc.crt"), "url": url} | changes
        return entry | {"delivery": delivery} if url else entry

    def config(self, side, *partners, **changes):
        return {"parties": [IDS[side]], "partners": list(partners), "as4": self.section(side, **changes)}

    def station(self, side, data=None, clock=now, **changes):
        return Station(msgspec.convert(self.section(side, **changes), As4), data, clock)

    def issue(self, use, party=A, issuer="sub", start=None, **options):
        return testpki.issue(self.issued[issuer], "Other", use, start or self.start, party=party, **options)

    def credential(self, issued):
        issued = self.issued.get(issued, issued) if isinstance(issued, str) else issued
        return Credential(issued.certificate, SoftwareKey(issued.key), (self.issued["sub"].certificate,))

    def seal(self, payload=MSCONS, signer="a-sig", encrypt_for="b-enc", **changes):
        receiver = self.credential(encrypt_for).certificate
        return messages.seal(user_message(**changes), payload, self.credential(signer), receiver)


def user_message(**changes):
    message = UserMessage(f"{uuid.uuid4()}@a", header.timestamp(now()), A, B, Purpose.DOCUMENT, "payload@a")
    return message._replace(**changes)
