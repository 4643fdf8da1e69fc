"""Small messages, written without the product."""

import json
from datetime import UTC, datetime, timedelta

from typer.testing import CliRunner

from gateway.cli import app

MALO, OTHER_MALO = "51000000011", "51000000029"
SENDER, RECEIVER = "9900000000029", "9900000000011"
START = datetime(2026, 11, 30, 23, tzinfo=UTC)
OPEN_END = "9999-12-31T23:59:59Z"


def marktgate(*arguments, **options):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)


def mscons(*values, first=0, location=MALO, obis="1-1?:1.29.0", minutes=15, sender=SENDER):
    """A value is a quantity, or `qualifier:quantity`."""
    stamps = [START + timedelta(minutes=minutes * (first + row)) for row in range(len(values) + 1)]
    body = [
        "UNH+1+MSCONS:D:04B:UN:2.5", "BGM+Z48+DOC+9", "DTM+137:202612020600?+00:303", "RFF+Z13:13025",
        f"NAD+MS+{sender}::293", f"NAD+MR+{RECEIVER}::293", "UNS+D", "NAD+DP", f"LOC+172+{location}",
        f"DTM+163:{stamps[0]:%Y%m%d%H%M}?+00:303", f"DTM+164:{stamps[-1]:%Y%m%d%H%M}?+00:303",
        "LIN+1", f"PIA+5+{obis}:SRW",
    ]  # fmt: skip
    for value, start, end in zip(values, stamps, stamps[1:], strict=False):
        body.append(f"QTY+{value if ':' in value else '220:' + value}")
        body += [f"DTM+163:{start:%Y%m%d%H%M}?+00:303", f"DTM+164:{end:%Y%m%d%H%M}?+00:303"]
    opening = f"UNA:+.? 'UNB+UNOC:3+{sender}:500+{RECEIVER}:500+261202:0600+REF++TL"
    return "'".join([opening, *body, f"UNT+{len(body) + 1}+1", "UNZ+1+REF'"]).encode()


def series(*values, minutes=15, quality="METERED", **members):
    stamps = [
        f"{START + timedelta(minutes=minutes * row):%Y-%m-%dT%H:%M:%SZ}" for row in range(len(values) + 1)
    ]
    intervals = [
        {"start": start, "end": end, "quantity": value, "quality": quality if value else "MISSING"}
        for value, start, end in zip(values, stamps, stamps[1:], strict=False)
    ]
    usual = {"timeSeriesId": "TS", "marketLocationId": MALO, "measurementType": "CONSUMPTION", "unit": "KWH"}
    return usual | members | {"intervals": intervals}


def submission(*all_series):
    header = {"messageId": "M", "sender": {"id": SENDER}, "receiver": {"id": RECEIVER}}
    return json.dumps(header | {"timeSeries": all_series}).encode()


def meter(number, direction="consumption", loss=0):
    factors = {
        "lossFactorTransformer": loss,
        "lossFactorConduction": 0,
        "distributionFactorEnergyQuantity": 1,
    }
    operand = {"meloId": f"DE{number:031}", "energyDirection": direction}
    return {"meloOperand": operand | {name: {"percentvalue": value} for name, value in factors.items()}}


def const(value):
    return {"const": str(value)}


def op(name, *operands):
    minus = dict(zip(("minuend", "subtrahend"), operands, strict=False))
    return {"calculationFormula": {name: {"sub": minus, "pos": operands[0]}.get(name, operands)}}


def formula(*slices):
    """A slice is an operand, or (start, end, operand); None for an operand means no data."""
    timed = [one if isinstance(one, tuple) else ("2026-11-30T23:00:00Z", OPEN_END, one) for one in slices]
    listed = [
        {
            "timeSliceId": number,
            "timeSliceQuality": "Gültige Daten" if operand else "Keine Daten",
            "periodOfUseFrom": start,
            "periodOfUseTo": end,
            "calculationFormula": {"operand": operand or const(0)},
        }
        for number, (start, end, operand) in enumerate(timed, 1)
    ]
    return json.dumps({"maloId": MALO, "calculationFormulaTimeSlices": listed}).encode()


def folder(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    return root
