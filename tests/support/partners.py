"""Three partners that speak three formats over three transports, as seen from their side."""

import json
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aiohttp import web

from gateway.config import PARTNER_SCOPES, SCOPES
from gateway.mapping.options import Options
from gateway.translation import render
from tests.support.gateways import GRID, MARKET, METERING, SUPPLIER
from tests.support.recording import profile
from tests.support.services import eventually

HUB = "9900000000053"
EDI, REST, CIM = METERING, GRID, SUPPLIER
FORMATS = {EDI: "edifact", REST: "json", CIM: "cim"}


def hub_config(folder, hook, quiet=0.05, **profiles):
    """`edi=`, `rest=` and `cim=` add keys to a profile. The clients are rest, cim, edi and operator."""
    for name in ("in", "out"):
        (folder / name).mkdir(exist_ok=True)
    partners = {
        "edi": {
            "ids": [EDI],
            "roles": ["MSB"],
            "inbox": {"path": str(folder / "in"), "quiet_seconds": quiet},
            "delivery": {"transport": "folder", "path": str(folder / "out"), "retry_seconds": 0.05},
        },
        "rest": {"ids": [REST], "roles": ["NB"], "default_receiver": EDI, "delivery": hook.delivery()},
        "cim": {"ids": [CIM], "roles": ["LF"]},
    }
    rights = {name: (each["ids"], PARTNER_SCOPES) for name, each in partners.items()} | {
        "operator": ([HUB], SCOPES)
    }
    secret = MARKET["clients"][0]["secret_hash"]
    return {
        "parties": [HUB],
        "partners": [
            {"name": name, "format": FORMATS[each["ids"][0]]} | each | profiles.get(name, {})
            for name, each in partners.items()
        ],
        "clients": [
            {"id": name, "parties": ids, "scopes": sorted(scopes), "secret_hash": secret}
            for name, (ids, scopes) in rights.items()
        ],
    }


def series(sender, receiver, number="M1", *arguments, **options):
    """In the sender's format."""
    message = profile(number, *arguments, sender=sender, receiver=receiver, **options)
    [document] = render([message], FORMATS[sender], Options(reference=number)).documents
    return document


def drop(folder, content, name=None):
    draft = folder / f".{uuid.uuid4().hex}"
    draft.write_bytes(content)
    return draft.rename(folder / (name or f"{uuid.uuid4().hex}.txt"))


def visible(folder):
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


async def accepting(call):
    """What the formula and time-series APIs answer."""
    sent = json.loads(call.body)
    if "calculationFormulaTimeSlices" in sent:
        answer = {"status": "accepted", "transactionId": call.headers["transactionId"]}
        return web.json_response(
            answer | {"acceptanceTime": "2026-06-01T00:00:00Z", "timeSlicesAccepted": 1}, status=202
        )
    if "timeSeries" not in sent:
        return web.Response(status=202)
    ids = [each["timeSeriesId"] for each in sent["timeSeries"]]
    answer = {"messageId": sent["messageId"], "acceptanceTime": "2026-06-01T00:00:00Z", "status": "ACCEPTED"}
    return web.json_response(answer | {"timeSeriesIds": ids}, status=201)


@dataclass
class Hub:
    folder: Path
    hook: Any
    callers: dict  # by party
    taken: int = field(default=0)

    @property
    def operator(self):
        return self.callers[HUB]

    async def send(self, party, content, **headers):
        """Returns the gateway's own acknowledgement."""
        if party == EDI:
            drop(self.folder / "in", content)
            return await self.receive(EDI)
        return (await self.callers[party].send(content, **headers)).body

    async def receive(self, party):
        """The next document that reaches this party."""
        return await eventually(lambda: self._next(party))

    async def _next(self, party):
        if party == REST and self.taken < len(self.hook.calls):
            self.taken += 1
            return self.hook.calls[self.taken - 1].body
        if party == EDI and (files := visible(self.folder / "out")):
            first = min(files, key=lambda file: file.stat().st_mtime_ns)
            content = first.read_bytes()
            first.unlink()
            return content
        if party == CIM and (waiting := await self.callers[CIM].mailbox()):
            path = f"/v1/mailbox/{waiting[0]['id']}"
            content = (await self.callers[CIM].get(path)).body
            await self.callers[CIM].delete(path)
            return content
        return None
