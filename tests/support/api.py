"""Requests of the formula and time-series APIs, built by hand."""

import uuid
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from tests.support.gateways import GRID, METERING

MALO, OTHER_MALO, THIRD_MALO = "51238696781", "41373559241", "51000000011"
MELO, OTHER_MELO = "DE00014545768S0000000000000003054", "DE00014545768S0000000000000003055"
DAY = datetime(2026, 11, 30, 23, tzinfo=UTC)
LONG_DAY = datetime(2026, 10, 24, 22, tzinfo=UTC)  # of 100 quarter hours
EDIFACT, XML, CSV = ({"Accept": name} for name in ("application/edifact", "application/xml", "text/csv"))


def iso(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def after(quarter_hours, start=DAY):
    return start + timedelta(minutes=15 * quarter_hours)


def period(quarter_hours, start=DAY):
    return {"start": iso(start), "end": iso(after(quarter_hours, start))}


def call(**more):
    return {"transactionId": str(uuid.uuid4()), "creationDateTime": iso(datetime.now(UTC))} | more


def series(name, quantities, start=DAY, minutes=15, quality="METERED", **fields):
    bounds = [iso(start + timedelta(minutes=minutes * row)) for row in range(len(quantities) + 1)]
    intervals = [
        {
            "position": row + 1,
            "start": bounds[row],
            "end": bounds[row + 1],
            "quantity": str(quantity),
            "quality": quality,
        }
        for row, quantity in enumerate(quantities)
    ]
    return {
        "timeSeriesId": name,
        "marketLocationId": MALO,
        "measurementType": "CONSUMPTION",
        "unit": "KWH",
        "resolution": f"PT{minutes}M",
        "intervals": intervals,
    } | fields


def submission(*content, day=2, sender=METERING):
    return {
        "messageId": str(uuid.uuid4()),
        "messageDate": f"2026-12-{day:02}T08:00:00Z",
        "sender": {"id": sender, "role": "MSB"},
        "receiver": {"id": GRID, "role": "NB"},
        "timeSeries": content,
    }


async def submit(caller, *content, **options):
    reply = await caller.post("/v1/time-series", json=submission(*content, **options))
    assert (reply.status, reply.json.get("status")) == (201, "ACCEPTED"), reply.body
    return reply


def quantities(*found):
    return [row.get("quantity") for one in found for row in one["intervals"]]


async def listed(caller, **query):
    """The quantities of a query, in order of time."""
    reply = await caller.get("/v1/time-series", params=query)
    assert reply.status == 200, reply.body
    rows = [row for one in reply.json["timeSeries"] for row in one["intervals"]]
    return [row.get("quantity") for row in sorted(rows, key=lambda row: row["start"])]


def edifact(kind, number, segments, sender=METERING, day=2, application=""):
    body = [f"UNH+1+{kind}", segments[0], f"DTM+137:202612{day:02}0800?+00:303", *segments[1:]]
    head = f"UNB+UNOC:3+{sender}:500+{GRID}:500+2612{day:02}:0800+{number}{application}"
    return "".join(f"{one}'" for one in [head, *body, f"UNT+{len(body) + 1}+1", f"UNZ+1+{number}"]).encode()


def _parties(sender):
    return [f"NAD+MS+{sender}::293", f"NAD+MR+{GRID}::293"]


def _stamp(moment):
    return f"{moment:%Y%m%d%H%M}?+00:303"


def mscons(number, amounts, start=DAY, location=MALO, obis="1-1?:1.29.0", sender=METERING, day=2):
    document, use_case = ("7", "13018") if len(location) == 33 else ("Z48", "13025")
    segments = [f"BGM+{document}+{number}+9", f"RFF+Z13:{use_case}", *_parties(sender), "UNS+D", "NAD+DP"]
    segments += [
        f"LOC+172+{location}",
        f"DTM+163:{_stamp(start)}",
        f"DTM+164:{_stamp(after(len(amounts), start))}",
    ]
    segments += ["LIN+1", f"PIA+5+{obis}:SRW"]
    for row, amount in enumerate(amounts):
        begin, end = after(row, start), after(row + 1, start)
        segments += [f"QTY+220:{amount}", f"DTM+163:{_stamp(begin)}", f"DTM+164:{_stamp(end)}"]
    return edifact("MSCONS:D:04B:UN:2.5", number, segments, sender, day, "++TL")


def cancellation(number, cancels, sender=METERING):
    segments = [
        f"BGM+7+{number}+1",
        f"RFF+ACW:{cancels}",
        "RFF+Z13:13006",
        *_parties(sender),
        "UNS+D",
        "NAD+DP",
    ]
    return edifact("MSCONS:D:04B:UN:2.5", number, [*segments, f"LOC+172+{MALO}"], sender, 9, "++EM")


def utilts(number="F1", status="Z33", version="1.1e", sender=METERING, day=2):
    """max(0, 1.02 x the consumption of MELO - 0.25 x the production of OTHER_MELO), from October 2026."""
    since, is_new = "202609302200?+00:303", version == "1.1e"
    part = ["RFF+Z46:1"] * is_new
    segments = [f"BGM+Z36+{number}", *_parties(sender), f"IDE+24+{number}-1", f"LOC+172+{MALO}"]
    if is_new:
        segments += [f"STS+Z23+{status}+1", "RFF+Z13:25001", "RFF+Z49::1", f"DTM+Z25:{since}"]
    else:
        segments += [f"DTM+157:{since}", f"STS+Z23+{status}", "RFF+Z13:25001", "CCI+Z30++Z07"]
    if status == "Z33":
        segments += ["SEQ+Z36", *part, "RFF+Z23:2", *["CCI+Z27", "CAV+Z84"] * (not is_new)]
        segments += ["SEQ+Z37+1", *part, f"RFF+Z19:{MELO}", "CCI+++Z86", "CAV+Z69", "CCI+++Z87", "CAV+Z71"]
        segments += ["CCI+++Z16", "CAV+Z28:::1.02"]
        segments += [
            "SEQ+Z37+1",
            *part,
            f"RFF+Z19:{OTHER_MELO}",
            "CCI+++Z86",
            "CAV+Z70",
            "CCI+++Z87",
            "CAV+Z72",
        ]
        segments += ["CCI+++ZG6", "CAV+ZH6:::0.25", "SEQ+Z37+2", *part, "RFF+Z23:1", "CCI+++Z86", "CAV+Z83"]
    return edifact(f"UTILTS:D:18A:UN:{version}", number, segments, sender, day)


def meter(melo=MELO, direction="consumption", transformer=0, line=0, share=1):
    factors = {
        "lossFactorTransformer": transformer,
        "lossFactorConduction": line,
        "distributionFactorEnergyQuantity": share,
    }
    stated = {name: {"percentvalue": value} for name, value in factors.items()}
    return {"meloOperand": {"meloId": melo, "energyDirection": direction} | stated}


def time_slice(
    expression, number=1, start="2025-12-31T23:00:00Z", end="2027-12-31T22:59:59Z", quality="Gültige Daten"
):
    return {
        "timeSliceId": number,
        "timeSliceQuality": quality,
        "periodOfUseFrom": start,
        "periodOfUseTo": end,
        "calculationFormula": expression,
    }


def formula(*content, location=MALO):
    """Of time slices, or of one expression."""
    slices = [each if "timeSliceId" in each else time_slice(each) for each in content]
    return {"maloId": location, "calculationFormulaTimeSlices": slices}


async def define(caller, *content):
    reply = await caller.post("/formula/v0.0.1", json=formula(*content), headers=call())
    assert reply.status == 202, reply.body
    return reply


async def calculate(caller, **request):
    """The outcome, and the result's intervals if there are any."""
    reply = await caller.post("/v1/calculations", json={"maloId": MALO} | request)
    assert reply.status == 202, reply.body
    outcome = (await caller.get(reply.headers["Location"])).json
    if outcome["status"] != "COMPLETED":
        return outcome, None
    return outcome, (await caller.get(f"/v1/time-series/{outcome['outputTimeSeriesId']}")).json


def exact(texts):
    return [text and Decimal(text) for text in texts]
