"""Valid messages, written from the guides, and ways to damage them."""

from datetime import UTC, datetime

from gateway.translation import Options, answer, inspect
from tests.support.messages import MALO, MELOS, RECEIVER, SENDER, interchange, makotest_errors, quarter_hours

NOW = datetime(2026, 12, 20, 9, tzinfo=UTC)
PARTIES = [f"NAD+MS+{SENDER}::293", f"NAD+MR+{RECEIVER}::293"]
DATE = "DTM+137:202612020800?+00:303"
START, END = "DTM+163:202611302300?+00:303", "DTM+164:202611302345?+00:303"
VALUES = quarter_hours("1.5", "2.25", "3")


def _mscons(document, use_case, location, product, values):
    head = [f"BGM+{document}+DOC+9", DATE, f"RFF+Z13:{use_case}", *PARTIES, "UNS+D", "NAD+DP"]
    return [*head, *location, "LIN+1", f"PIA+5+1-1?:{product}:SRW", *values]


def transaction(number):
    return [
        *(f"IDE+24+TX{number}", f"LOC+172+{MALO}", "STS+Z23+Z33+1", "RFF+Z13:25001"),
        *("RFF+Z49::1", "DTM+Z25:202611302300?+00:303", "DTM+Z26:202706302200?+00:303"),
        *("RFF+Z53::2", "DTM+Z25:202706302200?+00:303", "SEQ+Z36", "RFF+Z46:1", "RFF+Z23:1"),
        *("SEQ+Z37+1", "RFF+Z46:1", f"RFF+Z19:{MELOS[0]}", "CCI+++Z86", "CAV+Z69", "CCI+++Z87", "CAV+Z71"),
        *("CCI+++Z16", f"CAV+Z28:::1.0{number}"),
    ]


_AMOUNT = ["QTY+220:55", "DTM+163:202610312300?+00:303", "DTM+164:202611302300?+00:303"]
_READING = ["QTY+220:1200.5", "DTM+7:202611302300?+00:303"]
VALID = {
    "13025": ("TL", _mscons("Z48", 13025, [f"LOC+172+{MALO}", START, END], "1.29.0", VALUES)),
    "13018": ("TL", _mscons("7", 13018, [f"LOC+172+{MELOS[0]}", START, END], "1.29.0", VALUES)),
    "13003": ("TL", _mscons("Z39", 13003, [f"LOC+172+{MELOS[0]}"], "1.29.0", VALUES)),
    "13017": ("VL", _mscons("7", 13017, [f"LOC+172+{MELOS[0]}", "RFF+MG:M1"], "1.8.0", _READING)),
    "13019": ("EM", _mscons("7", 13019, [f"LOC+172+{MALO}"], "1.9.0", _AMOUNT)),
    "25001": ("", ["BGM+Z36+DOC", DATE, *PARTIES, *transaction(1)]),
    "25010": (
        "",
        ["BGM+Z36+DOC", DATE, *PARTIES, "IDE+24+A1", "STS+E01++A12:E_0218::1", "RFF+Z13:25010", "RFF+TN:TX1"],
    ),
}


def message(use_case, old="", new="", version="2.5", more=()):
    """With the first `old` replaced; an apostrophe in either parts segments."""
    application, segments = VALID[use_case]
    text = "'".join([*segments, *more]) + "'"
    assert old in text
    identifier = f"MSCONS:D:04B:UN:{version}" if application else "UTILTS:D:18A:UN:1.1e"
    return interchange(identifier, list(filter(None, text.replace(old, new, 1).split("'"))), application)


def live(data):
    return inspect(data, Options(live=True))


def told(reading):
    return [finding for finding in reading.findings if finding.severity != "note"]


def answered(data, **arguments):
    return answer(live(data), reference="ANSWER1", created=NOW, **arguments)


def contrl_errors(body):
    """By makotest, whose rules for CONTRL lack MSCONS and treat the AHB's alternatives as all required."""
    found = makotest_errors(body)
    return [text for text in found if not any(part in text for part in ("0065", "but empty", "UCD"))]


def segments(body, *tags):
    parts = body.decode("latin-1").replace("?'", "").split("'")
    return [part for part in parts if part.startswith(tags)]
