"""Has a release write the stores and answers in `0.1.0/`. See README.md."""

import asyncio
import gzip
import hashlib
import json
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import jwt
import psycopg
from aiohttp import web
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from tests.meter.devices import REGISTRATION
from tests.release.installation import BALANCING, GRID, METERING, RECORDS, SUPPLIER, Installation
from tests.support import api, services
from tests.support.webhooks import webhook

RELEASE = Path(sys.argv[1]).resolve()
BIN = RELEASE / ".venv/bin"
MIDNIGHT_MS = int(api.DAY.timestamp()) * 1000
KEYS = {kind: Ed25519PrivateKey.generate() for kind in ("stromzaehler", "kundenportal")}
MELO = "DE0001230499900000000000000000007"


def sample(name):
    return (RELEASE / "samples" / name).read_bytes()


def post(name, body, path="/v1/messages", client="metering", **headers):
    if not isinstance(body, bytes):
        body = json.dumps(body).encode()
    if body.startswith((b"{", b"[")):
        headers["Content-Type"] = "application/json"
    request = {"name": name, "method": "POST", "path": path, "client": client, "headers": headers}
    return request | {"body": body.decode("latin-1")}


def get(path, client="grid", **headers):
    return {"method": "GET", "path": path, "client": client, "headers": headers}


def signed(kind, route, body):
    digest = hashlib.sha256(json.dumps(body).encode()).hexdigest()
    token = jwt.encode({"type": kind, "id": 1, "mode": "SHA256", "signature": digest}, KEYS[kind], "EdDSA")
    return post(route, body, f"/api/stromzaehler/{route}", None, Authorization=f"Bearer {token}")


def swapped(data):
    """A sample from the grid operator to the metering operator, the other way round."""
    return METERING.encode().join(
        part.replace(METERING.encode(), GRID.encode()) for part in data.split(GRID.encode())
    )


def to(receiver, number, amounts, location):
    return api.mscons(number, amounts, location=location).replace(GRID.encode(), receiver.encode())


def definitions():
    segments = ["BGM+Z60+TIMES", f"NAD+MS+{METERING}::293", f"NAD+MR+{GRID}::293", "IDE+24+TIMES-1"]
    segments += ["DTM+157:202612312300?+00:303", "DTM+293:20261201080000?+00:304", "STS+Z36+Z46"]
    return api.edifact("UTILTS:D:18A:UN:1.1e", "TIMES", [*segments, "RFF+Z13:25004"])


def messages():
    guarded = "MaLo-ID;Straße;Hausnummer;PLZ;Ort;Nachname;Vollmacht erforderlich;NB;MeLo-ID;Zählernummer\n"
    guarded += f"51300000076;Birkenweg;2;04999;Musterfelde;Beispielmann;ja;{GRID};{MELO};1\n"
    by_id = json.loads(sample("ident-request.json")) | {
        "identificationParameterId": {"maloId": "51300000076"}
    }
    order = json.loads(sample("ident-start.json"))
    order["transaktionsdaten"]["absender"]["rollencodenummer"] = GRID
    order["transaktionsdaten"]["empfaenger"]["rollencodenummer"] = BALANCING
    reading = {"timestamp": api.iso(api.DAY), "value": "100.5", "unit": "KWH", "obisCode": "1-0:1.8.0*255"}
    readings = {"messageId": "R1", "measurementDate": api.iso(api.after(8)), "values": [reading]}
    minutes = [{"id": n, "timestamp": MIDNIGHT_MS + n * 60_000, "value": 100 + 3 * n} for n in range(32)]
    log = {"id": 1, "timestamp": MIDNIGHT_MS, "message": "Restarted"}
    answer = "/maloId/dataForMarketLocation{}/v1?referenceId=3f2b8c1e-5a47-4d09-9c66-0e1d7a52b4f8"
    return [
        post("BO4E master data", sample("locations.json"), "/v1/locations", "grid"),
        post("CSV master data", sample("locations.csv"), "/v1/locations", "grid"),
        post("guarded location", guarded.encode(), "/v1/locations", "grid"),
        post("profile", api.mscons("P1", [1, 2, 3, "4.125"], location="51300000018")),
        post("day", swapped(sample("mscons-day.edi"))),
        post("long day", swapped(sample("mscons-100-values.edi"))),
        post("packed, in the store too", api.mscons("LARGE", range(1000), location="51000000029")),
        post("reading", swapped(sample("mscons-reading.edi"))),
        post("CIM series", swapped(sample("cim-measurement-data.xml"))),
        post("JSON series", swapped(sample("timeseries.json")), "/v1/time-series"),
        post("JSON readings", readings, f"/v1/metering-points/{api.MELO}/values"),
        post("withdrawn", api.mscons("GONE", [1, 1])),
        post("cancellation", api.cancellation("C1", "GONE")),
        post("UTILTS formula", sample("utilts-formula.edi")),
        post("JSON formula", sample("formula.json"), "/formula/v0.0.1", **api.call()),
        post("definitions", definitions()),
        post(
            "calculation",
            {"maloId": "51000000037", "calculationId": "CALC-1"},
            "/v1/calculations",
            **api.call(),
        ),
        post("ident request", sample("ident-request.json"), "/maloId/request/v1", **api.call()),
        post("ident request that waits", by_id, "/maloId/request/v1", **api.call()),
        post("ident order", order, "/inbound", "grid", **api.call()),
        post("positive", sample("ident-positive.json"), answer.format("Positive"), **api.call()),
        post("negative", sample("ident-negative.json"), answer.format("Negative"), **api.call()),
        signed("kundenportal", "register", REGISTRATION | {"id": 1}),
        signed("stromzaehler", "update", {"readings": minutes, "logs": [log]}),
        post("forwarded", to(BALANCING, "FORWARDED", [3, 4], "51000000060")),
    ]


async def fill(port, hook):
    """Returns the messages with their answers, and the ids of the deliveries that were given up."""
    exchanges = []

    async def send(request):
        reply = await port.call(request)
        assert reply["status"] < 300, (request["name"], reply)
        exchanges.append((request, reply))

    for request in messages():
        await send(request)
    (waits,) = (await port.get("/v1/identifications?result=waiting"))["identifications"]
    verdict = {"identification": waits["id"], "valid": True}
    await send(post("authorisation", verdict, "/v1/authorisations", "grid", **api.call()))
    mail = (await port.get("/v1/mailbox", "metering"))["messages"]
    verdict = await port.get(
        "/v1/mailbox/" + next(m["id"] for m in mail if m["kind"] == "formula_answer"), "metering"
    )
    await send(post("formula answer", verdict.encode("latin-1"), client="grid"))
    await send(post("acknowledgement", exchanges[3][1]["body"].encode("latin-1"), client="grid"))
    assert (await port.call(post("cut off", sample("utilts-formula.edi")[:-30])))["status"] == 400

    hook.respond = lambda call: asyncio.sleep(0, web.Response(status=422))
    for number, location in (("DEAD", "51000000078"), ("WAITING", "51000000086")):
        await send(post(number, to(SUPPLIER, number, [1, 2], location)))

    async def both_dead():
        letters = (await port.get("/v1/dead-letters"))["deadLetters"]
        return len(letters) == 2 and sorted(letters, key=lambda letter: letter["messageId"])

    return exchanges, [letter["id"] for letter in await services.eventually(both_dead)]


def execute(setup, statement):
    connection = (
        psycopg.connect(setup.database) if setup.database else sqlite3.connect(setup.data / "marktgate.db")
    )
    with closing(connection):
        connection.execute(statement)
        connection.commit()


async def queries(port):
    found = [
        get(path) for path in ("/v1/dead-letters", "/v1/identifications", "/v1/meters/1", "/api/public_key")
    ]
    found += [get(f"/v1/locations/{name}") for name in ("51300000018", "51300000026", "51300000050")]
    found += [
        get(f"/v1/messages?{query}") for query in ("", "location=51300000018", "reference=P1", "state=failed")
    ]
    journal = (await port.get("/v1/messages", "metering"))["messages"] + (await port.get("/v1/messages"))[
        "messages"
    ]
    for name, sender in {each["id"]: each["sender"] for each in journal}.items():
        client = "metering" if sender == METERING else "grid"
        found += [get(f"/v1/messages/{name}{stage}", client) for stage in ("", "/original", "/answer")]
    for client in ("metering", "balancing"):
        found.append(get("/v1/mailbox", client))
        found += [
            get(f"/v1/mailbox/{each['id']}", client)
            for each in (await port.get("/v1/mailbox", client))["messages"]
        ]
    places = ("51300000018", "51000000011", "51000000029", api.MALO)
    series = [f"/v1/time-series?marketLocationId={name}" for name in places]
    series += [
        f"/v1/time-series?meterLocationId={name}"
        for name in (api.MELO, MELO, "DE0001234567890000000000000000101")
    ]
    series += [
        "/v1/time-series/TS-AUTUMN-102",
        "/time-series/TS-AUTUMN-103",
        "/v1/time-series?measurementType=CALCULATED",
    ]
    for path in series:
        found += [
            get(path, "metering" if "CALCULATED" in path else "grid", Accept=kind)
            for kind in ("application/json", "text/csv")
        ]
    found += [get(series[1], Accept=kind) for kind in ("application/edifact", "application/xml")]
    period = f"periodStart={api.iso(api.DAY)}&periodEnd={api.iso(api.after(4))}"
    found.append(
        get(f"/v1/balancing-groups/11XMARKTGATE-A-N/aggregated-values?{period}&aggregationType=CONSUMPTION")
    )
    paths = [
        "/formulas",
        "/v1/definitions",
        "/v1/calculations",
        "/v1/calculations/CALC-1",
        "/v1/time-series/TS-AUTUMN-103/versions",
    ]
    paths += [
        f"/formulas/{name}{more}" for name in ("51000000029", "51000000037") for more in ("", "/versions")
    ]
    found += [get(path, "metering") for path in paths]
    found.append(get("/formulas/51000000029", Accept="application/edifact"))
    days = {"stromzaehler_id": 1, "start_date": "2026-12-01", "end_date": "2026-12-01"}
    return [*found, signed("kundenportal", "history", days), signed("kundenportal", "alerts", days)]


async def record_store(name, setup, hook):
    installation = Installation(setup, hook.url, {}, BIN / "marktgate")
    for client, party in (("metering", METERING), ("balancing", BALANCING)):
        installation.secrets[client] = (
            await installation.run("client", "add", client, "--party", party)
        ).split()[-1]
    (setup.data / "keys").mkdir(parents=True, exist_ok=True)
    for kind, key in KEYS.items():
        form = (serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
        (setup.data / "keys" / f"{kind}-1.pem").write_bytes(key.public_key().public_bytes(*form))

    async with installation.serving() as port:
        exchanges, (dead, waiting) = await fill(port, hook)
        execute(setup, "ALTER TABLE series RENAME TO away")  # so that a handler fails
        failed = await port.call(post("fails", api.mscons("FAILS", [5, 6], location="51000000052")))
        execute(setup, "ALTER TABLE away RENAME TO series")
    async with installation.serving("--no-workers", answer_seconds=0.1) as port:
        unhandled = await port.call(post("open", to(SUPPLIER, "OPEN", [7, 8], "51000000045")))
        assert (await port.call(post("", b"", f"/v1/deliveries/{waiting}/resend", "grid")))["status"] == 202
        # A registration has no id to be known by.
        repeats = [
            exchange
            for exchange in exchanges
            if exchange[0]["name"] != "register" and exchange[0]["path"] != "/v1/locations"
        ]
        repeats += [
            (
                request
                | {
                    "name": f"{request['name']}, with other line ends",
                    "body": request["body"].replace("\n", "\r\n"),
                },
                reply,
            )
            for request, reply in repeats
            if request["name"] in ("day", "reading", "UTILTS formula", "CIM series", "JSON series")
        ]
        record = {
            "secrets": installation.secrets,
            "queries": [(request, await port.call(request)) for request in await queries(port)],
            "repeats": repeats,
            "open": {
                "job": unhandled["headers"]["Location"],
                "dead job": failed["headers"]["Location"],
                "dead delivery": dead,
                "waiting delivery": next(
                    call.body.decode() for call in hook.calls if b"WAITING" in call.body
                ),
                "mail": [each["id"] for each in (await port.get("/v1/mailbox", "metering"))["messages"]],
            },
            "correction": post("correction", api.mscons("P2", [9, 9], location="51300000018", day=3)),
            "reused reference": post("reused", api.mscons("P1", [0], location="51300000018")),
        }
        kinds = {
            each["kind"]
            for client in ("grid", "metering")
            for each in (await port.get("/v1/messages", client))["messages"]
        }
        description = await port.get("/openapi.json")
    print(
        name,
        sorted(filter(None, kinds)),
        [(q["path"], a["status"]) for q, a in record["queries"] if a["status"] != 200],
    )
    if setup.database:
        dump = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", f"--file={setup.data / 'dump.sql'}"]
        subprocess.run([*dump, setup.database], check=True)
    save_folder(name, setup.data)
    save(name, record)
    return description


def translations():
    """Each sample as canonical JSON and, where it has values, as CSV."""
    found = {}
    for file in sorted((RELEASE / "samples").glob("*.[cejx]*")):
        runs = {
            to: subprocess.run([BIN / "marktgate", "translate", file, "--to", to], capture_output=True)
            for to in ("canonical", "csv")
        }
        found[file.name] = {to: run.stdout.decode() for to, run in runs.items() if run.returncode == 0}
    return found


def save(name, content):
    (RECORDS / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(content, indent=1).encode(), mtime=0))


def save_folder(name, folder):
    with tarfile.open(RECORDS / f"{name}.tar.gz", "w:gz") as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.suffix != ".lock":
                archive.add(file, file.relative_to(folder))


async def main():
    RECORDS.mkdir(exist_ok=True)
    for name, kind in (("sqlite", "embedded"), ("postgresql", "embedded-postgres")):
        with TemporaryDirectory() as folder:
            async with services.fresh(kind, Path(folder)) as setup, webhook() as hook:
                description = await record_store(name, setup, hook)
    listing = subprocess.check_output([BIN / "python", Path(__file__).with_name("interface.py")], cwd=RELEASE)
    save("interface", json.loads(listing) | {"openapi": description, "translations": translations()})
    for folder in ("mappings", "samples"):
        save_folder(folder, RELEASE / folder)


if __name__ == "__main__":
    asyncio.run(main())
