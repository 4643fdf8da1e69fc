"""A gateway between partners that a test names, and what each of them has been sent."""

import re
from dataclasses import dataclass
from pathlib import Path

from gateway.config import PARTNER_SCOPES, SCOPES
from tests.support.gateways import MARKET, Caller
from tests.support.services import eventually

CASES = Path(__file__).parents[1] / "cases"
OPERATOR = "9900000000053"
_HASH = MARKET["clients"][0]["secret_hash"]


def case(name):
    return (CASES / name).read_bytes() if "/" in name else (CASES / "forwarding" / name).read_bytes()


def renumbered(interchange, reference):
    """With another reference in UNB and UNZ."""
    old = re.search(rb"UNZ\+\d+\+(\w+)'", interchange)[1]
    new = re.sub(rb"(UNB\+(?:[^+]*\+){4})" + old, rb"\g<1>" + reference.encode(), interchange)
    return re.sub(rb"(UNZ\+\d+\+)" + old, rb"\g<1>" + reference.encode(), new)


@dataclass
class Market:
    callers: dict[str, Caller]  # by party

    def __getitem__(self, party):
        return self.callers[party]

    @property
    def operator(self):
        return self.callers[OPERATOR]

    async def fetch(self, party):
        """Empties the party's mailbox."""
        caller, documents = self.callers[party], []
        for each in await caller.mailbox():
            documents.append((await caller.get(f"/v1/mailbox/{each['id']}")).body)
            await caller.delete(f"/v1/mailbox/{each['id']}")
        return documents

    async def awaited(self, party):
        return await eventually(lambda: self.fetch(party))

    async def letters(self):
        return (await self.operator.get("/v1/dead-letters")).json["deadLetters"]

    async def story(self, reply):
        return (await self.operator.get(reply.headers["Location"])).json


async def start_market(start_gateway, profiles, ours=(), handlers=None, **config):
    """`profiles` are by party. Every party has a client, and the operator sees all their messages."""
    parties = [*profiles, *ours]
    clients = [{"id": each, "parties": [each], "scopes": sorted(PARTNER_SCOPES)} for each in parties]
    clients.append({"id": OPERATOR, "parties": [OPERATOR, *parties], "scopes": sorted(SCOPES)})
    config |= {
        "parties": [*ours, OPERATOR],
        "partners": [{"name": f"p{party}", "ids": [party]} | profile for party, profile in profiles.items()],
        "clients": [each | {"secret_hash": _HASH} for each in clients],
    }
    gateway = await start_gateway(config=config, handlers=handlers)
    return Market({each["id"]: await gateway.login(each["id"]) for each in clients})
