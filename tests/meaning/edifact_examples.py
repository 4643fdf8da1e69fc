"""One made-up message for each use case, with every segment that its AHB table has."""

from tests.support.messages import MALO, MELOS, RECEIVER, SENDER, interchange

MELO, GAS_PARTIES = MELOS[0], ("9800000000013::332", "9800000000021::332")
ORDER, VERSION, MONTH = "RFF+AGI:ORDER1'", "DTM+293:20261202070005?+00:304'", "DTM+492:202611:610'"
GROUPS = "LOC+237+11XUENBSOLS----X+11XVNBSOLS-----X'LOC+107+11YR000000011247'"
SUBSTITUTE = "STS+Z33++Z84'STS+Z32++Z92'STS+Z34++Z74'STS+Z40++Z75'"


def at(qualifier, moment):
    return f"DTM+{qualifier}:{moment}?+00:303'"


def during(start, end):
    return at(163, start) + at(164, end)


FIRST, SECOND = during("202611302300", "202611302315"), during("202611302315", "202611302330")
BOTH, NOVEMBER = during("202611302300", "202611302330"), during("202610312300", "202611302300")
GAS_HOUR, GAS_NOVEMBER = during("202612010500", "202612010600"), during("202611010500", "202612010500")


def position(number, product, values, code_list="SRW"):
    return f"LIN+{number}'PIA+5+{product.replace(':', '?:')}:{code_list}'{values}"


def quarters(qualifier, unit="", first="1.5"):
    return f"QTY+{qualifier}:{first}{unit}'{FIRST}QTY+{qualifier}:2{unit}'{SECOND}"


def allocation(location):
    days = "".join(f"QTY+79:{day}.5'DTM+306:202611{day:02}:102'" for day in range(1, 31))
    return f"DP'LOC+172+{location}'{MONTH}" + position(1, "7-0:9.98.0", days, "Z02")


PROFILE = f"QTY+Z18:1.5'{FIRST}QTY+67:2'{SECOND}{SUBSTITUTE}"
# Application reference, document code, references, and all that follows the first `NAD+` of the body.
MSCONS = {
    "13002": (
        "VL",
        "7",
        ORDER + "RFF+Z30:UTILMD1'",
        f"DP'LOC+172+{MELO}'RFF+MG:G1'"
        + position(
            1, "7-0:3.0.0", f"QTY+220:1234'DTM+9:20261130:102'{at(7, '202612010500')}{at(60, '202611301015')}"
        )
        + position(2, "7-0:54.0.22", f"QTY+220:11.234'{GAS_NOVEMBER}STS+Z31++ZG3'"),
    ),
    "13003": (
        "TL",
        "BK",
        "",
        f"DP'LOC+172+{MELO}'{MONTH}{VERSION}" + position(1, "1-1:1.29.0", quarters(79)),
    ),
    "13005": (
        "TL",
        "Z15",
        "",
        f"Z15'{GROUPS}{BOTH}{VERSION}CCI+15++SO1'" + position(1, "1-1:1.29.0", quarters(79)),
    ),
    "13006": ("VL", "7", "RFF+ACW:EARLIER'", "DP'LOC+172'"),
    "13007": (
        "TL",
        "Z21",
        "",
        f"DP'LOC+172+{MELO}'{GAS_HOUR}{VERSION}"
        + position(1, "7-0:54.0.16", f"QTY+220:11.2345'{GAS_HOUR}")
        + position(2, "7-0:70.16.16", f"QTY+20:-3.5'{GAS_HOUR}"),
    ),
    "13008": (
        "TL",
        "7",
        ORDER,
        f"DP'LOC+172+{MALO}'{GAS_HOUR}"
        + position(1, "7-10:99.33.17", f"QTY+220:492.146'{GAS_HOUR}")
        + position(2, "7-0:54.0.22", f"QTY+187:11.563'{GAS_HOUR}"),
    ),
    "13009": (
        "EM",
        "Z27",
        ORDER,
        f"DP'LOC+172+{MALO}'"
        + position(1, "7-0:33.86.0", f"QTY+220:1000'{GAS_NOVEMBER}")
        + position(2, "7-0:33.47.0", "QTY+220:20'DTM+306:202611:610'"),
    ),
    "13010": ("TL", "Z06", "", f"DED'LOC+Z04+H0'{VERSION}" + position(1, "1-1:1.29.0", quarters(187))),
    "13011": (
        "TL",
        "Z16",
        "",
        f"DED'LOC+Z06+T1'{VERSION}DTM+157:202701:610'"
        + position(0, "1-1:1.4.0", "QTY+187:1.5'QTY+187:2'")
        + position(17, "1-1:1.4.0", "QTY+187:3'QTY+187:4'"),
    ),
    "13012": ("TL", "Z20", "", f"DED'LOC+Z04+T0'{VERSION}" + position(1, "1-1:1.29.0", quarters(187))),
    "13013": ("EM", "Z24", ORDER + VERSION, f"{allocation(MALO)}NAD+{allocation('51238696781')}"),
    "13014": (
        "EM",
        "Z23",
        ORDER,
        f"DP'LOC+172+{MALO}'" + position(1, "1-0:1.98.0", f"QTY+79:8'{NOVEMBER}", "Z02"),
    ),
    "13015": (
        "EM",
        "Z27",
        ORDER,
        f"DP'LOC+172+{MALO}'"
        + position(1, "1-1:1.6.0", "QTY+220:50'DTM+306:202601:610'QTY+220:40'DTM+306:202602:610'")
        + position(2, "1-1:1.9.0", f"QTY+220:5000'{NOVEMBER}"),
    ),
    "13016": (
        "EM",
        "Z42",
        ORDER,
        f"DP'LOC+172+{MALO}'"
        + position(1, "1-1:1.9.0", f"QTY+Z31:5000'{NOVEMBER}")
        + position(2, "1-1:1.6.0", "QTY+Z31:50'DTM+306:202611:610'")
        + position(3, "1-66:13.9.0", f"QTY+Z31:7'{NOVEMBER}", "Z02"),
    ),
    "13017": (
        "VL",
        "7",
        ORDER,
        f"DP'LOC+172+{MELO}'RFF+MG:1ABC0012345678'"
        + position(1, "1-1:1.8.0", f"QTY+67:4711'{at(9, '202611301015')}{at(7, '202611302300')}{SUBSTITUTE}"),
    ),
    "13018": ("TL", "7", ORDER, f"DP'LOC+172+{MELO}'{BOTH}" + position(1, "1-1:3.29.0", PROFILE)),
    "13019": (
        "EM",
        "7",
        ORDER,
        "DP'LOC+172'RFF+AGK:CONFIGURATION'"
        + position(1, "1-1:1.9.0", f"QTY+220:-12.5'{NOVEMBER}STS+10+Z36'STS+10+Z37'"),
    ),
    "13020": (
        "TL",
        "Z43",
        "",
        f"Z15'LOC+172+{MELO}'{MONTH}{VERSION}" + position(1, "AUA", quarters(79, ":KWH", "-1.5"), "Z08"),
    ),
    "13021": (
        "TL",
        "Z44",
        "",
        f"DP'LOC+172+D1019X123X5'{BOTH}{VERSION}" + position(1, "SOL", quarters(220, ":D54"), "Z08"),
    ),
    "13022": (
        "TL",
        "Z45",
        ORDER,
        f"DP'LOC+172+{MALO}'{BOTH}{VERSION}"
        + position(1, "AUA", quarters(220, ":KWH", "-1.5"), "Z08")
        + position(2, "FPA", quarters(220, ":KWT"), "Z08"),
    ),
    "13023": (
        "TL",
        "Z46",
        "",
        f"DP'LOC+172+{MELO}'{MONTH}{VERSION}" + position(1, "AUA", quarters(79, ":KWH"), "Z08"),
    ),
    "13025": ("TL", "Z48", ORDER, f"DP'LOC+172+{MALO}'{BOTH}" + position(1, "1-1:1.29.0", PROFILE)),
    "13026": (
        "TL",
        "Z50",
        "",
        f"Z15'{GROUPS}{BOTH}{VERSION}CCI+15++AU1'" + position(1, "AUA", quarters(79, ":KWH", "-1.5"), "Z08"),
    ),
    "13027": (
        "TL",
        "Z83",
        ORDER,
        f"DP'LOC+172+{MELO}'"
        + position(1, "1-1:2.29.0", quarters(220))
        + position(2, "1-1:2.8.0", f"QTY+220:500'{at(7, '202611302330')}"),
    ),
    "13028": ("EM", "Z85", "", f"DP'LOC+172+{MALO}'" + position(1, "1-1:1.9.0", f"QTY+Z47:500'{NOVEMBER}")),
}
GAS = ("13002", "13007", "13008", "13009", "13013")


def _segments(text):
    return text.removesuffix("'").split("'")


def mscons_of(use_case, version="2.4c"):
    application, document, references, body = MSCONS[use_case]
    sender, receiver = GAS_PARTIES if use_case in GAS else (f"{SENDER}::293", f"{RECEIVER}::293")
    head = f"BGM+{document}+DOC+{1 if use_case == '13006' else 9}'{at(137, '202612020800')}{references}"
    text = f"{head}RFF+Z13:{use_case}'NAD+MS+{sender}'NAD+MR+{receiver}'UNS+D'NAD+{body}"
    identifier = f"MSCONS:D:04B:UN:{version}" + ("+LIST1+1:C" if use_case == "13013" else "")
    data = interchange(identifier, _segments(text), application)
    if use_case in GAS:
        for ours, gas in zip((SENDER, RECEIVER), GAS_PARTIES, strict=True):
            data = data.replace(f"{ours}:500".encode(), f"{gas[:13]}:502".encode())
    return data


def operand(step, source, operator, factors="", time_slice="RFF+Z46:1'"):
    if source in MELOS:
        return f"SEQ+Z37+{step}'{time_slice}RFF+Z19:{source}'CCI+++Z86'CAV+{operator}'{CONSUMES}{factors}"
    return f"SEQ+Z37+{step}'{time_slice}RFF+Z23:{source}'CCI+++Z86'CAV+{operator}'"


CONSUMES = "CCI+++Z87'CAV+Z71'"
FACTORS = "CCI+++Z16'CAV+Z28:::1.040'CCI+++ZB2'CAV+Z28:::0.98'CCI+++ZG6'CAV+ZH6:::1'"
OVERVIEW = f"IDE+24+T1'{at(157, '202612312300')}{VERSION}STS+Z36+Z45'RFF+Z13:#'{ORDER}"
YEAR = at("Z34", "202612312300") + at("Z35", "202712312300")
ROLLED_OUT = f"IDE+24+T1'LOC+Z09+AB1'{YEAR}{VERSION}RFF+Z13:#'{ORDER}"
PROPERTIES = "CAV+ZE0:::Z34'CAV+ZD5:::Z24'"
# Version, document code and transactions.
UTILTS = {
    "25001": (
        "1.1e",
        "Z36",
        f"IDE+24+T1'LOC+172+{MALO}'STS+Z23+Z33+1'STS+Z23+Z40+3'RFF+Z13:#'"
        f"RFF+Z49::1'{at('Z25', '202611302300')}{at('Z26', '202612312300')}"
        f"RFF+Z53::2'{at('Z25', '202612312300')}{at('Z26', '202701312300')}"
        f"RFF+Z49::3'{at('Z25', '202701312300')}SEQ+Z36'RFF+Z46:1'RFF+Z23:1'"
        + operand(7, MELOS[0], "Z70", FACTORS)
        + operand(1, 4, "Z80")
        + operand(7, MELOS[1], "Z69")
        + operand(4, 7, "Z83")
        + operand(1, MELOS[2], "Z81"),
    ),
    "25001 of 1.1c": (
        "1.1c",
        "Z36",
        f"IDE+24+T1'LOC+172+{MALO}'{at(157, '202611302300')}STS+Z23+Z33'RFF+Z13:#'"
        "CCI+Z30++Z07'SEQ+Z36'RFF+Z23:1'CCI+Z27'CAV+Z84'CAV+Z47'" + operand(1, MELOS[0], "Z69", FACTORS, ""),
    ),
    "25002": ("1.1c", "Z36", "IDE+24+T1'STS+E01++A05:E_0218'RFF+Z13:#'RFF+TN:F1'"),
    "25003": ("1.1b", "Z36", "IDE+24+T1'STS+E01++A08:E_0218'RFF+Z13:#'RFF+TN:F1'"),
    "25004": (
        "1.1e",
        "Z60",
        f"{OVERVIEW}SEQ+Z42'CCI+Z39++AB1'{PROPERTIES}CAV+ZD4:::Z25'CAV+ZD7:::Z28'"
        "CAV+ZD3:::Z32:Nachts'SEQ+Z41'RFF+Z27:AB1'CCI+Z38++R1'CCI+Z10++Z60'"
        "SEQ+Z41'RFF+Z27:AB1'CCI+Z38++R2'CCI+Z10++Z59'",
    ),
    "25005": (
        "1.1e",
        "Z59",
        f"{ROLLED_OUT}SEQ+Z43'{at('Z33', '202612312300')}RFF+Z28:R1'"
        f"SEQ+Z43'{at('Z33', '202701010500')}RFF+Z28:R2'",
    ),
    "25006": ("1.1e", "Z78", f"{OVERVIEW}SEQ+Z69'CCI+Z52++AB1'{PROPERTIES}"),
    "25007": ("1.1e", "Z79", f"{OVERVIEW}SEQ+Z70'CCI+Z53++AB1'{PROPERTIES}"),
    "25008": (
        "1.1e",
        "Z80",
        f"{ROLLED_OUT}SEQ+Z73'DTM+Z44:0000:401'CCI+Z58++ZF5'SEQ+Z73'DTM+Z44:0615:401'CCI+Z58++ZF4'",
    ),
    "25009": ("1.1e", "Z81", f"{ROLLED_OUT}SEQ+Z74'{at('Z45', '202612312300')}QTY+Z40:70.50:P1'"),
    "25010": (
        "1.1e",
        "Z36",
        "IDE+24+T1'STS+E01++A12:E_0218::1'STS+E01++A99:E_0218::2'"
        "FTX+ACB++2+Der Faktor ist falsch.:Bitte neu senden.'RFF+Z13:#'RFF+TN:F1'",
    ),
}
CONTACT = "CTA+IC+:Netzbetrieb'COM+netz@example.org:EM'COM+?+49301234:TE'"


def utilts_of(name):
    version, document, body = UTILTS[name]
    head = (
        f"BGM+{document}+DOC'{at(137, '202612020800')}NAD+MS+{SENDER}::293'{CONTACT}NAD+MR+{RECEIVER}::293'"
    )
    return interchange(f"UTILTS:D:18A:UN:{version}", _segments(head + body.replace("#", name[:5])))


ANSWERED = f"{at(137, '202612020800')}RFF+ACE:FILE1'{at(171, '202612020700')}"
PARTIES = f"NAD+MS+{SENDER}::293'{CONTACT}NAD+MR+{RECEIVER}::293'"
ANSWERS = {
    "errors of two transactions in turns": (
        "APERAK:D:07B:UN:2.1i",
        f"BGM+313+A1'{ANSWERED}{PARTIES}"
        f"ERC+Z16'FTX+ABO+++{MALO}:202611302300?+00'RFF+ACW:1'RFF+AGO:DOC'RFF+TN:T1'RFF+Z08:9900000000053'"
        "ERC+Z29'RFF+ACW:1'RFF+AGO:DOC'RFF+TN:T2'FTX+AAO+++Es fehlt:etwas'FTX+Z02+++Status:STS?+Z23?+?+1'"
        "ERC+Z35'RFF+ACW:2'RFF+AGO:DOC2'FTX+AAO+++Falsch'FTX+Z02+++Datum'RFF+TN:T1'",
    ),
    "document and transaction in the head": (
        "APERAK:D:07B:UN:2.1i",
        f"BGM+313+A1'{ANSWERED}RFF+AGO:DOC'RFF+TN:T1'{PARTIES}ERC+Z10'FTX+ABO+++{MALO}'RFF+ACW:1'",
    ),
    "acceptance": ("APERAK:D:07B:UN:2.1i", f"BGM+312+A1'{ANSWERED}RFF+AGO:DOC'RFF+TN:T1'{PARTIES}"),
    "syntax errors on all levels": (
        "CONTRL:D:3:UN:2.0b",
        f"UCI+FILE1+{RECEIVER}:500+AT1:ZZ+4+29+UNZ+2'UCM+1+MSCONS:D:04B:UN:2.5+4+39+UNH+3:2'"
        "UCS+9+13'UCS+12+16'UCD+12+2:1'UCD+37+2:2'UCM+2+MSCONS:D:04B:UN:2.5+4'",
    ),
    "receipt": ("CONTRL:D:3:UN:2.0b", f"UCI+FILE1+{RECEIVER}:500+{SENDER}:500+8'"),
}


def answer_of(name):
    identifier, text = ANSWERS[name]
    return interchange(identifier, _segments(text))


EXAMPLES = (
    {f"MSCONS {name}": mscons_of(name) for name in MSCONS}
    | {f"UTILTS {name}": utilts_of(name) for name in UTILTS}
    | {f"{ANSWERS[name][0][:6]}, {name}": answer_of(name) for name in ANSWERS}
)
