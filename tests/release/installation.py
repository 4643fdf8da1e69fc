"""A gateway seen from outside only: its command, its port and its store. It works with any release."""

import asyncio
import gzip
import io
import json
import os
import sys
import tarfile
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import aiohttp

RECORDS = Path(__file__).parent / "0.1.0"
COMMAND = Path(sys.executable).with_name("marktgate")
METERING, GRID, SUPPLIER, BALANCING = "9900000000011", "9900000000029", "9900000000037", "9900000000045"
GRID_SECRET = "the operator's secret"
SCOPES = [
    "messages.read",
    "messages.write",
    "formulas.read",
    "formulas.write",
    "calculations.execute",
    "timeseries.read",
    "timeseries.write",
    "balancing.read",
    "ident.read",
    "ident.write",
    "locations.write",
    "operator",
]
KEPT_HEADERS = ("Content-Type", "Location", "referenceId", "X-BDEW-VERSION")


def recorded(name):
    return json.loads(gzip.decompress((RECORDS / f"{name}.json.gz").read_bytes()))


def unpack(name, folder):
    with tarfile.open(RECORDS / f"{name}.tar.gz") as archive:
        for member in archive:
            if member.isfile():
                file = folder / member.name
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(archive.extractfile(member).read())
    return folder


def restore(setup):
    """Fills an empty set-up with the release's store, and returns what the release said about it."""
    name = "postgresql" if setup.database else "sqlite"
    unpack(name, setup.data)
    if setup.database:
        import psycopg

        dump = io.StringIO((setup.data / "dump.sql").read_text())
        with psycopg.connect(setup.database) as connection:
            connection.execute("".join(line for line in dump if not line.startswith("\\")))
    return recorded(name)


@dataclass
class Installation:
    setup: object
    webhook: str
    secrets: dict  # by client; `grid` is in the configuration, and the others are in the store
    command: Path = COMMAND

    @property
    def store(self):
        database = [f"--database={self.setup.database}"] if self.setup.database else []
        return [f"--data={self.setup.data}", *database]

    def config(self, **limits):
        hook = {"transport": "webhook", "url": self.webhook}
        document = {
            "parties": [GRID],
            "contact": {"name": "Netz", "email": "netz@example.org"},
            "partners": [
                {"name": "supplier", "ids": [SUPPLIER], "roles": ["LF"], "format": "json", "delivery": hook},
                {"name": "balancing", "ids": [BALANCING], "roles": ["LF"], "format": "cim"},
            ],
            "clients": [{"id": "grid", "parties": [GRID], "scopes": SCOPES, "secret_env": "GRID_SECRET"}],
            "limits": {"rate": 100_000, "burst": 100_000, "answer_seconds": 30, "attempts": 1} | limits,
        }
        file = self.setup.data.with_name("gateway.yaml")
        file.write_text(json.dumps(document))
        return f"--config={file}"

    async def _start(self, *arguments, **streams):
        environment = os.environ | {"GRID_SECRET": GRID_SECRET}
        return await asyncio.create_subprocess_exec(
            self.command, *arguments, *self.store, stdout=asyncio.subprocess.PIPE, env=environment, **streams
        )

    async def run(self, *arguments):
        process = await self._start(*arguments, stderr=asyncio.subprocess.PIPE)
        output, errors = await process.communicate()
        assert process.returncode == 0, errors.decode()
        return output.decode()

    @asynccontextmanager
    async def serving(self, *arguments, **limits):
        log = self.setup.data.with_name("serve.log")
        with log.open("ab") as stream:
            process = await self._start("serve", "--port=0", self.config(**limits), *arguments, stderr=stream)
        try:
            greeting = await asyncio.wait_for(process.stdout.readline(), 120)
            assert greeting, log.read_text()
            async with aiohttp.ClientSession(greeting.split()[-1].decode()) as session:
                yield Port(session, self.secrets | {"grid": GRID_SECRET}, {})
        finally:
            if process.returncode is None:
                process.terminate()
            await process.wait()


@dataclass
class Port:
    """Requests and replies are plain data, so that they can be recorded. Bodies are Latin-1 text."""

    session: aiohttp.ClientSession
    secrets: dict
    tokens: dict

    async def call(self, request):
        headers = dict(request.get("headers", {}))
        if client := request.get("client"):
            headers["Authorization"] = f"Bearer {await self._token(client)}"
        body = request.get("body", "").encode("latin-1") or None
        async with self.session.request(
            request["method"], request["path"], headers=headers, data=body
        ) as got:
            return {
                "status": got.status,
                "headers": {name: got.headers[name] for name in KEPT_HEADERS if name in got.headers},
                "body": (await got.read()).decode("latin-1"),
            }

    async def get(self, path, client="grid"):
        reply = await self.call({"method": "GET", "path": path, "client": client})
        assert reply["status"] == 200, reply
        return parsed(reply)

    async def _token(self, client):
        if client not in self.tokens:
            form = {"grant_type": "client_credentials", "client_id": client}
            async with self.session.post(
                "/oauth/token", data=form | {"client_secret": self.secrets[client]}
            ) as got:
                assert got.status == 200, await got.text()
                self.tokens[client] = (await got.json())["access_token"]
        return self.tokens[client]


def parsed(reply):
    if reply["body"] and "json" in reply["headers"].get("Content-Type", ""):
        with suppress(ValueError):  # several documents come a line each
            return json.loads(reply["body"].encode("latin-1"))
    return reply["body"]
