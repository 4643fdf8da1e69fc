"""Builds small messages by hand, and looks into results without the product's help."""

import csv
import io
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import makotest
import pytest
from lxml import etree

import gateway
from tests.support.shared import shared

SENDER, RECEIVER = "9900000000011", "9900000000029"
PARTIES = {"sender": SENDER, "receiver": RECEIVER}
MALO = "51000000011"
MELOS = [f"DE0001234567890000000000000000{number}" for number in (101, 102, 103)]
MIDNIGHT = datetime(2026, 11, 30, 23, tzinfo=UTC)


def interchange(identifier, segments, application=""):
    body = [f"UNH+1+{identifier}", *segments]
    head = f"UNB+UNOC:3+{SENDER}:500+{RECEIVER}:500+261202:0800+R1" + (application and f"++{application}")
    return "".join(
        f"{one}'" for one in ["UNA:+.? ", head, *body, f"UNT+{len(body) + 1}+1", "UNZ+1+R1"]
    ).encode("latin-1")


def mscons(values, product="1-1?:1.29.0", use_case="13025", version="2.5", location=(f"LOC+172+{MALO}",)):
    head = ["BGM+Z48+DOC+9", "DTM+137:202612020800?+00:303", *([f"RFF+Z13:{use_case}"] if use_case else [])]
    head += [f"NAD+MS+{SENDER}::293", f"NAD+MR+{RECEIVER}::293", "UNS+D", "NAD+DP", *location]
    return interchange(f"MSCONS:D:04B:UN:{version}", [*head, "LIN+1", f"PIA+5+{product}:SRW", *values], "TL")


def quarter_hours(*quantities):
    segments = []
    for row, quantity in enumerate(quantities):
        start, end = (MIDNIGHT + timedelta(minutes=15 * step) for step in (row, row + 1))
        segments += [
            f"QTY+220:{quantity}",
            f"DTM+163:{start:%Y%m%d%H%M}?+00:303",
            f"DTM+164:{end:%Y%m%d%H%M}?+00:303",
        ]
    return segments


def rows(data, **options):
    return list(csv.DictReader(io.StringIO(gateway.translate(data, "csv", **options).documents[0].decode())))


def total(found):
    return sum(Decimal(row["value"] or 0) for row in found)


def codes(result, severity=None):
    return {finding.code for finding in result.findings if severity in (None, finding.severity)}


def refused(data, to="canonical", **options):
    """The first error."""
    with pytest.raises(gateway.TranslationError) as caught:
        gateway.translate(data, to, **options)
    return next(finding for finding in caught.value.findings if finding.severity == "error")


def makotest_errors(document, on="2026-12-20"):
    report = makotest.validate_edifact(document.removeprefix(b"UNA:+.? '"), on)
    return [finding.message for finding in report.errors]


def xsd_errors(document, name):
    schema = etree.XMLSchema(file=str(shared(f"reference/cim/{name}.xsd")))
    schema.validate(etree.fromstring(document))
    return [entry.message for entry in schema.error_log]


def evaluate(formula, inputs):
    """A JSON calculationFormula, as its specification computes it."""

    def term(operand):
        ((kind, content),) = operand.items()
        if kind == "meloOperand":
            names = ("lossFactorTransformer", "lossFactorConduction", "distributionFactorEnergyQuantity")
            transformer, line, share = (Fraction(str(content[name]["percentvalue"])) for name in names)
            return Fraction(inputs[content["meloId"]]) * (1 - transformer) * (1 - line) * share
        return (
            evaluate(content, inputs)
            if kind == "calculationFormula"
            else Fraction(inputs.get(content, content))
        )

    ((operation, content),) = formula.items()
    if operation == "sub":
        return term(content["minuend"]) - term(content["subtrahend"])
    if operation in ("pos", "operand"):
        return abs(term(content)) if operation == "pos" else term(content)
    result, *others = map(term, content)
    for other in others:
        result = (
            result + other if operation == "add" else result * other if operation == "mul" else result / other
        )
    return result
