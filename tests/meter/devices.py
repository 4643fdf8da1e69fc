"""A meter and a customer portal as their origin builds them: PyJWT with `cryptography`."""

import hashlib
import json
from dataclasses import dataclass, field

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from tests.support.gateways import Caller

UPDATE = "/api/stromzaehler/update"
REGISTRATION = {
    "person": {"firstname": "Erika", "lastname": "Mustermann", "gender": 2, "phone": None},
    "address": {
        "street": "Mühlenstraße",
        "plz": "04999",
        "city": "Musterfelde",
        "state": "SN",
        "country": "DE",
    },
}


@dataclass
class Device:
    caller: Caller
    type: str
    id: int
    key: Ed25519PrivateKey = field(default_factory=Ed25519PrivateKey.generate)

    @property
    def key_file(self):
        return self.caller.gateway.settings.data / "keys" / f"{self.type}-{self.id}.pem"

    def installed(self):
        form = (serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
        self.key_file.write_bytes(self.key.public_key().public_bytes(*form))
        return self

    def claims(self, body):
        return {
            "type": self.type,
            "id": self.id,
            "mode": "SHA256",
            "signature": hashlib.sha256(body).hexdigest(),
        }

    def token(self, body, **changes):
        return jwt.encode(self.claims(body) | changes, self.key, "EdDSA", headers={"crv": "Ed25519"})

    async def call(self, path, body, method="POST", token=None):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {token or self.token(body)}", "Content-Type": "application/json"}
        return await self.caller.request(method, path, headers, data=body)

    async def report(self, *readings):
        """Each reading is a time in milliseconds and a value."""
        listed = [{"id": at // 1000 % 10**6, "timestamp": at, "value": value} for at, value in readings]
        reply = await self.call(UPDATE, {"readings": listed, "logs": []})
        assert reply.status == 200, reply.body

    async def history(self, meter, start="2000-01-01", end="2099-12-31"):
        query = {"stromzaehler_id": str(meter), "start_date": start, "end_date": end}
        return (await self.call("/api/stromzaehler/history", query)).json["readings"]

    async def alerts(self, meter):
        return (await self.call("/api/stromzaehler/alerts", {"stromzaehler_id": meter}, "GET")).json["alerts"]
