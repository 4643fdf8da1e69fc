"""The specification's examples, and calls of the ident routes."""

import json
import uuid

import yaml

from tests.support.shared import SAMPLES, shared

REQUEST, POSITIVE, NEGATIVE = (
    "/maloId/request/v1",
    "/maloId/dataForMarketLocationPositive/v1",
    "/maloId/dataForMarketLocationNegative/v1",
)


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_bytes())


def spec_example(number):
    text = shared("specs/process-data.md").read_text().split("```yaml")[1].split("```")[0]
    body = yaml.load(text, yaml.CSafeLoader)["paths"]["/updateProcessData"]["post"]["requestBody"]
    examples = body["content"]["application/json"]["examples"].values()
    return next(each["value"] for each in examples if each["summary"] == number)


def corpus(name):
    content = yaml.safe_load(shared(f"corpus/json/maloident/{name}").read_bytes())
    return content.get("value", content)


def call_headers(**more):
    return {"transactionId": str(uuid.uuid4()), "creationDateTime": "2026-12-01T08:00:00Z"} | more


async def collect(caller):
    """Empties the mailbox: each entry with its `body`."""
    entries = await caller.mailbox()
    for entry in entries:
        fetched = await caller.get(f"/v1/mailbox/{entry['id']}")
        entry |= {"body": fetched.json, "headers": fetched.headers}
        await caller.delete(f"/v1/mailbox/{entry['id']}")
    return entries


async def identifications(caller, **query):
    reply = await caller.get("/v1/identifications", params=query)
    assert reply.status == 200, reply.body
    return reply.json["identifications"]
