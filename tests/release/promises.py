"""What today's gateway owes to a store of release 0.1.0, wherever that store now lies."""

import json
import re

from tests.release.installation import parsed
from tests.support.services import eventually

# Each response in EDIFACT or CIM is a new document, with its own number and date.
_VALUES = re.compile(r"(?:QTY|LOC|CAV)\+[^']*|DTM\+16[34][^']*|<(?:quantity|start|end)>[^<]*")


def differences(old, new, place="$"):
    """Where `new` no longer says what `old` said. An object may have gained members."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from differences(value, new.get(name, "(absent)"), f"{place}.{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif old != new:
        yield f"{place}: was {str(old)[:300]}, is {str(new)[:300]}"


def stated_values(document):
    return _VALUES.findall(document)


def _essence(request, reply):
    if request["headers"].get("Accept") in ("application/edifact", "application/xml"):
        return reply | {"body": stated_values(reply["body"])}
    body = parsed(reply)
    if isinstance(body, dict):
        for readings in body.get("meterValues", ()):  # the release made these up for each response
            readings.pop("messageId", None)
            readings.pop("measurementDate", None)
    return reply | {"body": body}


async def changed_replies(port, exchanges):
    found = []
    for request, old in exchanges:
        new = await port.call(request)
        place = f"{request['method']} {request['path']} {request.get('name', '')}"
        found += differences(_essence(request, old), _essence(request, new), place)
    return found


async def gives_the_same_answers(port, record):
    changed = await changed_replies(port, record["queries"])
    assert not changed, "\n".join(changed)


async def recognises_repeats(port, record):
    before = await port.get("/v1/messages?pageSize=1000", "metering")
    changed = await changed_replies(port, record["repeats"])
    assert not changed, "\n".join(changed)
    assert await port.get("/v1/messages?pageSize=1000", "metering") == before


async def finishes_the_open_work(port, hook, record):
    work = record["open"]

    async def accepted(message):
        return (await port.get(message, "metering"))["state"] == "accepted"

    async def quantities(location):
        found = (await port.get(f"/v1/time-series?marketLocationId={location}", "metering"))["timeSeries"]
        return [row["quantity"] for series in found for row in series["intervals"]]

    async def operate(path):
        assert (await port.call({"method": "POST", "path": path, "client": "grid"}))["status"] == 202

    await eventually(lambda: accepted(work["job"]))
    assert await quantities("51000000045") == ["7", "8"]
    # The waiting delivery, and the one that was held back for the open job.
    calls = await hook.called(2)
    assert work["waiting delivery"] in [call.body.decode() for call in calls]
    assert {json.loads(call.body)["messageId"] for call in calls} == {"WAITING", "OPEN"}

    await operate(f"{work['dead job']}/replay")
    await eventually(lambda: accepted(work["dead job"]))
    assert await quantities("51000000052") == ["5", "6"]
    await operate(f"/v1/deliveries/{work['dead delivery']}/resend")
    assert json.loads((await hook.called(3))[2].body)["messageId"] == "DEAD"
    assert (await port.get("/v1/dead-letters"))["deadLetters"] == []

    mail = {each["id"]: each for each in (await port.get("/v1/mailbox", "metering"))["messages"]}
    assert work["job"].rpartition("/")[2] in mail, "nobody waited for this APERAK"
    for name in work["mail"]:
        confirmed = await port.call({"method": "DELETE", "path": f"/v1/mailbox/{name}", "client": "metering"})
        assert confirmed["status"] == 204


async def takes_new_messages(port, record):
    """A correction of what the release stored, and another content under a reference that it has seen."""
    assert (await port.call(record["correction"]))["status"] == 200
    found = (await port.get("/v1/time-series?marketLocationId=51300000018"))["timeSeries"]
    rows = sorted((row["start"], row["quantity"]) for series in found for row in series["intervals"])
    assert [quantity for _, quantity in rows] == ["9", "9", "3", "4.125"]
    assert (await port.call(record["reused reference"]))["status"] == 422
