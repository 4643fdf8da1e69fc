"""A sound message for each use case, written from the tables of its AHB."""

from tests.support.messages import MALO, MELOS, RECEIVER, SENDER, interchange
from tests.validation.building import DATE, END, PARTIES, START, VALID, VALUES

MELO, RESOURCE = MELOS[0], "D1234567890"
GAS_PARTIES = [f"NAD+MS+{SENDER}::332", f"NAD+MR+{RECEIVER}::332"]
VERSION = "DTM+293:20261202070000?+00:304"
PERIOD = [START, END]
NOVEMBER = ["DTM+163:202610312300?+00:303", "DTM+164:202611302300?+00:303"]
GAS_NOVEMBER = ["DTM+163:202611010500?+00:303", "DTM+164:202612010500?+00:303"]
GROUPS = "LOC+237+11XBILANZKREIS-A+11XBILANZKREIS-B"
AREA = "LOC+107+11YR000000011247"


def run(qualifier="220", unit=""):
    """Three quarter hours; the second value is 2.25."""
    marked = [one.replace("QTY+220", f"QTY+{qualifier}") for one in VALUES]
    return [f"{one}:{unit}" if unit and one.startswith("QTY") else one for one in marked]


def mscons(use_case, document, location, product, values, parties=PARTIES, party="DP", references=()):
    head = [
        f"BGM+{document}+DOC+9",
        DATE,
        *references,
        f"RFF+Z13:{use_case}",
        *parties,
        "UNS+D",
        f"NAD+{party}",
    ]
    return [*head, *location, "LIN+1", f"PIA+5+{product}", *values]


def gas(*arguments, **more):
    return mscons(*arguments, parties=GAS_PARTIES, **more)


def at(location, *more):
    return [f"LOC+172+{location}", *more]


ORDER = ["RFF+AGI:ORDER1"]
TRANSFER = [GROUPS, AREA, *PERIOD, VERSION, "CCI+15++SO1"]
# By use case: the application reference and the segments between UNH and UNT.
MSCONS = {name: VALID[name] for name in ("13003", "13017", "13018", "13019", "13025")} | {
    "13002": (
        "VL",
        gas(
            13002,
            "7",
            at(MELO, "RFF+MG:M1"),
            "7-1?:3.0.0:SRW",
            ["QTY+220:2.25", "DTM+7:202612010500?+00:303"],
        ),
    ),
    "13005": ("TL", mscons(13005, "Z15", TRANSFER, "1-1?:1.29.0:SRW", run("79"), party="Z15")),
    "13006": (
        "VL",
        ["BGM+7+DOC+1", DATE, "RFF+ACW:EARLIER", "RFF+Z13:13006", *PARTIES, "UNS+D", "NAD+DP", "LOC+172"],
    ),
    "13007": ("TL", gas(13007, "Z21", at(MELO, *PERIOD, VERSION), "7-0?:54.0.16:SRW", run())),
    "13008": ("TL", gas(13008, "7", at(MALO, *PERIOD), "7-10?:99.33.17:SRW", run())),
    "13009": ("EM", gas(13009, "7", at(MALO), "7-0?:33.86.0:SRW", ["QTY+220:225", *GAS_NOVEMBER])),
    "13010": ("TL", mscons(13010, "Z06", ["LOC+Z04+H0"], "1-1?:1.29.0:SRW", run("187"), party="DED")),
    "13011": (
        "TL",
        mscons(
            *(13011, "Z16", ["LOC+Z06+SH", VERSION, "DTM+157:202701:610"], "1-1?:9.99.0:Z02"),
            ["QTY+187:1.23456", "QTY+187:2.25"],
            party="DED",
        ),
    ),
    "13012": ("TL", mscons(13012, "Z20", ["LOC+Z04+T1"], "1-1?:1.29.0:SRW", run("187"), party="DED")),
    "13013": (
        "EM",
        gas(
            *(13013, "Z24", at(MALO, "DTM+492:202611:610"), "7-0?:9.98.0:Z02"),
            ["QTY+79:2.25", "DTM+306:20261101:102"],
            references=[*ORDER, VERSION],
        ),
    ),
    "13014": ("EM", mscons(13014, "Z23", at(MALO), "1-1?:1.98.0:Z02", ["QTY+79:2.25", *NOVEMBER])),
    "13015": (
        "EM",
        mscons(
            *(13015, "Z27", at(MALO), "1-1?:1.9.0:SRW"),
            ["QTY+220:2.25", *NOVEMBER, "LIN+2", "PIA+5+1-1?:1.6.0:SRW", "QTY+220:7", "DTM+306:202611:610"],
            references=ORDER,
        ),
    ),
    "13016": (
        "EM",
        mscons(
            *(13016, "Z28", at(MALO), "1-1?:1.9.0:SRW"),
            ["QTY+220:2.25", *NOVEMBER, "LIN+2", "PIA+5+1-1?:1.6.0:SRW", "QTY+220:7", "DTM+306:202611:610"],
        ),
    ),
    "13020": ("TL", mscons(13020, "Z69", at(MELO, *PERIOD), "AUA:Z08", run("79", "KWH"), party="Z15")),
    "13021": ("TL", mscons(13021, "Z44", at(RESOURCE, *PERIOD, VERSION), "WID:Z08", run("220", "MTS"))),
    "13022": ("TL", mscons(13022, "Z45", at(RESOURCE, *PERIOD, VERSION), "AUA:Z08", run("220", "KWH"))),
    "13023": (
        "TL",
        mscons(13023, "Z46", at(MELO, "DTM+492:202612:610", VERSION), "AUA:Z08", run("79", "KWH")),
    ),
    "13026": ("TL", mscons(13026, "Z50", TRANSFER, "AUA:Z08", run("79", "KWH"), party="Z15")),
    "13027": ("TL", mscons(13027, "Z83", at(MALO), "1-1?:1.29.0:SRW", run(), references=ORDER)),
    "13028": ("EM", mscons(13028, "Z85", at(MALO), "1-1?:1.9.0:SRW", ["QTY+Z47:2.25", *NOVEMBER])),
}

CONTACT = ["CTA+IC+:Desk", "COM+desk@example.org:EM"]
YEAR = ["DTM+Z34:202612312300?+00:303", "DTM+Z35:202712312300?+00:303"]
KINDS = ["CAV+ZE0:::Z34", "CAV+ZD5:::Z23"]


def utilts(document, *segments, contact=()):
    return [f"BGM+{document}+DOC", DATE, PARTIES[0], *contact, PARTIES[1], "IDE+24+TX1", *segments]


def overview(document, use_case, *segments):
    return utilts(
        document, "DTM+157:202612312300?+00:303", VERSION, "STS+Z36+Z45", f"RFF+Z13:{use_case}", *segments
    )


def rolled_out(document, use_case, sequence, qualifier, first, second):
    changes = [f"SEQ+{sequence}", f"DTM+{qualifier}:202612312300?+00:303", first]
    changes += [f"SEQ+{sequence}", f"DTM+{qualifier}:202701010500?+00:303", second]
    return utilts(document, "LOC+Z09+ZZ1", *YEAR, VERSION, f"RFF+Z13:{use_case}", *changes)


def register(code):
    return ["SEQ+Z41", "RFF+Z27:ZZ1", f"CCI+Z38++{code}"]


DEFINITIONS = {
    "25004": overview("Z60", 25004, "SEQ+Z42", "CCI+Z39++ZZ1", *KINDS, *register("HT"), *register("NT")),
    "25005": rolled_out("Z59", 25005, "Z43", "Z33", "RFF+Z28:NT", "RFF+Z28:HT"),
    "25006": overview("Z78", 25006, "SEQ+Z69", "CCI+Z52++ZZ1", *KINDS),
    "25007": overview("Z79", 25007, "SEQ+Z70", "CCI+Z53++ZZ1", *KINDS),
    "25008": rolled_out("Z80", 25008, "Z73", "Z44", "CCI+Z58++ZF5", "CCI+Z58++ZF4"),
    "25009": rolled_out("Z81", 25009, "Z74", "Z45", "QTY+Z40:100:P1", "QTY+Z40:62.5:P1"),
}
OLD_FORMULA = utilts(
    *(
        "Z36",
        f"LOC+172+{MALO}",
        "DTM+157:202611302300?+00:303",
        "STS+Z23+Z33",
        "RFF+Z13:25001",
        "CCI+Z30++Z07",
    ),
    *("SEQ+Z36", "RFF+Z23:1", "CCI+Z27", "CAV+Z84", "SEQ+Z37+1", f"RFF+Z19:{MELO}"),
    *("CCI+++Z86", "CAV+Z69", "CCI+++Z87", "CAV+Z71"),
)
OLD_ANSWERS = {
    "25002": utilts("Z36", "STS+E01++A06:E_0218", "RFF+Z13:25002", "RFF+TN:TX0", contact=CONTACT),
    "25003": utilts("Z36", "STS+E01++A08:E_0218", "RFF+Z13:25003", "RFF+TN:TX0"),
}

ANSWERED = [DATE, "RFF+ACE:FILE1", "DTM+171:202612020700?+00:303"]
APERAK = {
    "312": ["BGM+312+DOC", *ANSWERED, "RFF+AGO:DOC1", *PARTIES],
    "313": ["BGM+313+DOC", *ANSWERED, *PARTIES, "ERC+Z29", "RFF+ACW:1", "RFF+AGO:DOC1", "FTX+Z02+++Menge"],
}
INTERCHANGE = f"UCI+FILE1+{RECEIVER}:500+{SENDER}:500"
CONTRL = {
    "7": [f"{INTERCHANGE}+7"],
    "4": [f"{INTERCHANGE}+4", "UCM+1+UTILTS:D:18A:UN:1.1e+4", "UCS+5+13"],
}

# By the identifier in UNH, then by use case.
SOUND = {
    "MSCONS:D:04B:UN:2.4c": MSCONS,
    "MSCONS:D:04B:UN:2.5": MSCONS,
    "UTILTS:D:18A:UN:1.1c": {
        name: ("", segments)
        for name, segments in ({"25001": OLD_FORMULA} | OLD_ANSWERS | DEFINITIONS).items()
    },
    "UTILTS:D:18A:UN:1.1e": {name: VALID[name] for name in ("25001", "25010")}
    | {name: ("", segments) for name, segments in DEFINITIONS.items()},
    "APERAK:D:07B:UN:2.1i": {name: ("", segments) for name, segments in APERAK.items()},
    "APERAK:D:07B:UN:2.2": {name: ("", segments) for name, segments in APERAK.items()},
    "CONTRL:D:3:UN:2.0b": {name: ("", segments) for name, segments in CONTRL.items()},
}


def sample(identifier, use_case, *changes, application=None):
    """With each old text replaced once by the new one after it. An apostrophe in either parts segments."""
    usual, segments = SOUND[identifier][use_case]
    text = "'".join(segments) + "'"
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new, 1)
    return interchange(identifier, list(filter(None, text.split("'"))), application or usual)
