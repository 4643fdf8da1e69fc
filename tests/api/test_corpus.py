"""Other people's series go through the store, and are judged by figures computed without the product."""

import csv
import io
import json
from decimal import Decimal

import gateway
from tests.support.api import CSV
from tests.support.services import on
from tests.support.shared import shared

# Each for a defect of the file, which the code names.
UNREADABLE = {
    "edifact/mscons/mako_2.5_13002_1.edi": "too-many-parts",
    "edifact/mscons/msconsconverter_2.2e_13008_1.edi": "interval",
}
# Their values reach outside the period that they declare.
REJECTED = {
    "edifact/mscons/conuti_2.4c_13007_2.edi",
    "edifact/mscons/restify_2.4c_1.edi",
    "edifact/mscons/restify_2.4c_13002_1.edi",
    *(f"edifact/mscons/swiss_2.2e_13008_{number}.edi" for number in (1, 2, 3)),
}


async def stored_rows(demo, sender, message):
    """Each message has a sender of its own, so that none corrects another."""
    document = {"marktgate": 1, "messages": [message | {"header": {"sender": {"id": sender}}}]}
    reply = await demo.send(json.dumps(document).encode())
    assert reply.status in (200, 422), reply.body
    if reply.status == 422:
        assert "outside-period" in [each["code"] for each in reply.json["invalidParams"]]
        return None
    query = f"/v1/time-series?pageSize=1000&sentBy={sender}"
    assert (await demo.get(query)).status == 200
    return list(csv.DictReader(io.StringIO((await demo.get(query, headers=CSV)).text)))


@on("embedded")
async def test_every_series_of_the_corpus_is_stored_whole(demo):
    """Readings, prices, schedules, and values without location or time among them."""
    figures = json.loads(shared("corpus/expected.json").read_text())
    unreadable, rejected, wrong = {}, set(), {}
    for number, (name, expected) in enumerate(figures.items()):
        if not expected.get("intervals", expected.get("values")) or expected.get("ambiguous"):
            continue
        try:
            (canonical,) = gateway.translate(shared(f"corpus/{name}").read_bytes(), "canonical").documents
        except gateway.TranslationError as error:
            unreadable[name] = next(each.code for each in error.findings if each.severity == "error")
            continue
        messages = json.loads(canonical)["messages"]
        parts = [await stored_rows(demo, f"P{number}-{index}", each) for index, each in enumerate(messages)]
        if None in parts:
            rejected.add(name)
            continue
        rows = [row for part in parts for row in part]
        spans = [row for row in rows if row["end"]]
        found = {"count": len(rows), "sum": sum(Decimal(row["value"] or 0) for row in rows)}
        wanted = {"count": expected.get("intervals", expected.get("values")), "sum": Decimal(expected["sum"])}
        if expected["first_start"] and spans:
            found["span"] = (min(row["start"] for row in spans), max(row["end"] for row in spans))
            wanted["span"] = (expected["first_start"], expected["last_end"])
        if found != wanted:
            wrong[name] = (found, wanted)
    assert (wrong, unreadable, rejected) == ({}, UNREADABLE, REJECTED)
