"""The messages that Apache WSS4J secured, and their PKI."""

import hashlib

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from gateway.transports.as4.packaging import Packet
from tests.support.shared import shared

A, B = "9900000000003", "9900000000010"


def message(number):
    [file] = shared("corpus/as4").glob(f"{number}-*.http")
    line, _, rest = file.read_bytes().partition(b"\n")
    return Packet(line.decode().partition(":")[2].strip(), rest.partition(b"\n")[2])


def pki(name):
    return str(shared("corpus/as4/pki") / name)


def section(side, folder):
    """The configuration's `as4` for a or b. Each key follows from its file's name."""

    def pair(name):
        scalar = int.from_bytes(hashlib.sha256(name.encode()).digest()[:31])
        key, file = ec.derive_private_key(scalar, ec.BrainpoolP256R1()), folder / f"{name}.key"
        file.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
        return {"certificate": pki(f"{name}.crt"), "key": str(file)}

    return {
        "trust": [pki("root.crt"), pki("sub.crt")],
        "crls": [pki("root.crl"), pki("sub.crl")],
        "identities": [{"signing": pair(f"{side}-sig"), "encryption": [pair(f"{side}-enc")]}],
    }
