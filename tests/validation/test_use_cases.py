"""Every use case has rules: its sound sample is valid, and one that breaks a kind of rule is not."""

import json
import re

import pytest

import gateway
from gateway.formats.edifact.grammar import shipped
from gateway.formats.edifact.guides.library import Library
from gateway.translation import Options
from gateway.translation.formats import catalog
from gateway.translation.validation import validate
from tests.support import services
from tests.support.messages import MALO, makotest_errors
from tests.support.shared import shared
from tests.validation.building import DATE, END, PARTIES, answered, live, segments, told
from tests.validation.sound import (
    CONTACT,
    DEFINITIONS,
    MELO,
    MSCONS,
    RESOURCE,
    SOUND,
    VERSION,
    register,
    sample,
)

OLD, NEW = "MSCONS:D:04B:UN:2.4c", "MSCONS:D:04B:UN:2.5"
UTILTS, OLD_UTILTS = "UTILTS:D:18A:UN:1.1e", "UTILTS:D:18A:UN:1.1c"
APERAKS, CONTRL = ("APERAK:D:07B:UN:2.1i", "APERAK:D:07B:UN:2.2"), "CONTRL:D:3:UN:2.0b"
ALL = [(identifier, use_case) for identifier, use_cases in SOUND.items() for use_case in use_cases]


def refusals(data):
    return {one.code for one in validate(data).findings if one.severity == "error"}


def test_there_is_a_sample_for_each_use_case_of_each_guide():
    library = Library(shipped())
    guides = [library.guide(name) for name in library.files]
    known = {(guide.message, guide.versions[0], one) for guide in guides for one in guide.use_cases}
    assert known == {(identifier[:6], identifier.split(":")[-1], one) for identifier, one in ALL}


@pytest.mark.parametrize(("identifier", "use_case"), ALL)
def test_a_sound_message_is_valid(identifier, use_case):
    reading = validate(sample(identifier, use_case), Options(strict=True))
    assert told(reading) == []
    assert reading.guides == (f"{identifier[:6].lower()}-{identifier.split(':')[-1]}, use case {use_case}",)


# The rules that makotest applies to a sound sample although the AHB makes them conditional.
MAKOTEST_OVERREACH = {
    ("MSCONS", "13013"): "DE 0070",  # the MIG forbids it in a list that is not split
    ("UTILTS", "25010"): "[2005]",  # FTX is for the answer A99 only
}
DAYS = {"2.4c": "2026-05-01", "2.1i": "2026-05-01"}


@pytest.mark.parametrize(
    ("identifier", "use_case"), [one for one in ALL if one[0] not in (OLD_UTILTS, CONTRL)]
)
def test_makotest_takes_the_samples_for_sound_too(identifier, use_case):
    found = makotest_errors(sample(identifier, use_case), DAYS.get(identifier.split(":")[-1], "2026-12-02"))
    excuse = MAKOTEST_OVERREACH.get((identifier[:6], use_case))
    assert [text for text in found if not (excuse and excuse in text)] == []


def first(use_case, pattern):
    return re.search(pattern, "'".join(MSCONS[use_case][1]) + "'")


def mscons_breaches(use_case):
    """The kind of rule, the text to replace and its replacement, and the code of the finding."""
    document, scheme = first(use_case, r"BGM\+\w+")[0], first(use_case, "::(293|332)")[0]
    yield "document code", (document, "BGM+Z48" if use_case != "13025" else "BGM+7"), "code-not-allowed"
    yield "offset", (DATE, DATE.replace("+00", "+01")), "format"
    yield "code of the MIG", (scheme, "::999"), "unknown-code"
    if use_case not in ("13006", "13014"):
        yield "sector", (scheme, "::332" if scheme == "::293" else "::293"), "code-not-allowed"
    if use_case != "13013":
        again = first(use_case, r"UNS\+D'(.*)")[1]
        yield "repeats", (again, again + again), "too-many-repeats"
    if use_case == "13006":
        yield "required segment", ("RFF+ACW:EARLIER", ""), "missing"
        return
    quantity = first(use_case, r"(QTY\+\w+):([0-9.]+)")
    yield "quality", (quantity[1], "QTY+Z47" if use_case != "13028" else "QTY+220"), "code-not-allowed"
    yield "decimals", (quantity[0], f"{quantity[1]}:1.234567"), "format"
    if use_case not in ("13020", "13022", "13023", "13026"):
        yield "sign", (quantity[0], f"{quantity[1]}:-1"), "format"
    yield "product", (first(use_case, r"PIA\+5\+[^']*(?=:\w+')")[0], "PIA+5+8-1?:1.0.0"), "code-not-allowed"
    time = first(use_case, r"QTY[^']*'(DTM[^']*')") or first(use_case, r"(DTM\+157[^']*')")
    yield "required segment", (time[0], time[0].removesuffix(time[1])), "missing"
    if use_case in ("13002", "13003", "13017", "13018", "13020", "13023"):
        yield "kind of location", (MELO, MALO), "location-kind"
    if use_case in ("13013", "13014", "13015", "13016", "13025", "13028"):
        yield "kind of location", (MALO, MELO), "location-kind"
    if use_case in ("13021", "13022"):
        yield "kind of location", (RESOURCE, MELO), "location-kind"
    if use_case in ("13008", "13009", "13019"):
        yield "kind of location", (MALO, "E1688117482"), "location-kind"
    if use_case in ("13002", "13007", "13008", "13009", "13015", "13016", "13017", "13018", "13019", "13025"):
        yield "condition", ("QTY+220", "QTY+67"), "missing"  # a substitute value without its method


def utilts_breaches(identifier, use_case):
    text = "'".join(SOUND[identifier][use_case][1])
    yield "document code", (text[:7], "BGM+Z59" if use_case != "25005" else "BGM+Z60"), "code-not-allowed"
    yield "offset", (DATE, DATE.replace("+00", "+01")), "format"
    yield "code of the MIG", ("IDE+24", "IDE+25"), "unknown-code"
    if use_case in ("25002", "25003", "25010"):
        yield "required segment", (re.search(r"RFF\+TN:\w+", text)[0], ""), "missing"
    if use_case == "25001":
        yield "kind of location", (MALO, MELO), "location-kind"
    if use_case == "25002":
        yield "contact", ("'".join(CONTACT), ""), "missing"
        yield "cluster of the answer", ("A06", "A08"), "code-not-allowed"
    if use_case == "25003":
        yield "cluster of the answer", ("A08", "A06"), "code-not-allowed"
    if VERSION in text:
        yield "required segment", (VERSION, ""), "missing"
    if use_case in ("25004", "25006", "25007"):
        transaction = text[text.index("IDE") :]
        definition = re.search(r"SEQ.*ZD5:::Z23", text)[0]
        yield (
            "repeats",
            (transaction, f"{transaction}'{transaction.replace('TX1', 'TX2')}"),
            "too-many-repeats",
        )
        yield "condition", (text[text.index("SEQ") :], ""), "missing"
        yield "unique code", (definition, f"{definition}'{definition}"), "too-many-codes"
    if use_case == "25004":
        yield "two registers", ("'".join(register("NT")), ""), "missing"
        yield "description", ("ZD5:::Z23", "ZD5:::Z23'CAV+ZD3:::Z32"), "missing"
    if use_case in ("25005", "25008", "25009"):
        yield "format", ("Z34:202612312300", "Z34:202606302200"), "format"
        yield "condition", ("DTM+Z35:202712312300?+00:303", ""), "missing"
        yield "a year", ("Z35:2027", "Z35:2028"), "implausible-time"
        yield "within the year", ("202701010500", "202801010500"), "implausible-time"
        yield "one format", ("202701010500?+00:303", "0600:401"), "code-not-allowed"
    if use_case == "25009":
        yield "greatest value", ("62.5", "100.5"), "format"
        yield "decimals", ("62.5", "62.505"), "format"


ANSWER_BREACHES = [
    *(
        (identifier, *breach)
        for identifier in APERAKS
        for breach in [
            ("312", "required segment", ("RFF+AGO:DOC1", ""), "missing"),
            ("312", "offset", ("0700?+00", "0700?+01"), "format"),
            ("312", "segment of the MIG", ("DTM+171:202612020700?+00:303", ""), "missing-segment"),
            ("313", "required segment", ("RFF+ACW:1", ""), "missing"),
            ("313", "code of the MIG", ("ERC+Z29", "ERC+Z99"), "unknown-code"),
            ("313", "condition", ("FTX+Z02+++Menge", ""), "missing"),
            ("313", "grid operator", ("ERC+Z29", "ERC+Z16"), "missing"),
        ]
    ),
    (CONTRL, "7", "code of the MIG", (":500+7", ":999+7"), "unknown-code"),
    (CONTRL, "4", "code of the MIG", ("UCS+5+13", "UCS+5+39"), "unknown-code"),
    (CONTRL, "4", "condition", ("UCS+5+13", ""), "missing"),
    (CONTRL, "4", "no reason", ("UCM+1+UTILTS:D:18A:UN:1.1e+4'UCS+5+13", ""), "missing"),
]
BREACHES = [
    *((version, name, *one) for version in (OLD, NEW) for name in MSCONS for one in mscons_breaches(name)),
    *(
        (version, name, *one)
        for version in (OLD_UTILTS, UTILTS)
        for name in SOUND[version]
        for one in utilts_breaches(version, name)
    ),
    *ANSWER_BREACHES,
]


@pytest.mark.parametrize(("identifier", "use_case"), ALL)
def test_a_message_that_breaks_one_rule_is_not_valid(identifier, use_case):
    breaches = {one[2]: one[3:] for one in BREACHES if one[:2] == (identifier, use_case)}
    found = {
        kind: refusals(sample(identifier, use_case, *changes)) for kind, (changes, _) in breaches.items()
    }
    assert breaches
    assert {kind: found[kind] for kind, (_, code) in breaches.items() if code not in found[kind]} == {}


@pytest.mark.parametrize("use_case", MSCONS)
def test_another_application_reference_is_not_valid(use_case):
    other = "VL" if MSCONS[use_case][0] == "TL" else "TL"
    assert refusals(sample(NEW, use_case, application=other)) == {"code-not-allowed"}


REASONS = "'STS+Z32++Z95'STS+Z40++ZR1"
MAXIMUM = "QTY+220:7'DTM+306:202611:610"


@pytest.mark.parametrize(
    ("use_case", "changes"),
    [
        ("13002", ("QTY+220", "QTY+67", "0500?+00:303", f"0500?+00:303{REASONS}")),
        (
            "13002",  # a Z factor has an interval and four decimals
            (
                "7-1?:3.0.0",
                "7-0?:52.0.22",
                "2.25",
                "0.9512",
                "DTM+7:",
                "DTM+163:202611010500?+00:303'DTM+164:",
            ),
        ),
        ("13007", ("7-0?:54.0.16", "7-0?:70.16.16", "2.25", "-12.3456")),  # a dew point
        ("13008", ("7-10?:99.33.17", "7-1?:99.41.16", "2.25", "-3.5")),  # a temperature
        ("13008", ("7-10?:99.33.17", "7-0?:54.0.16", "QTY+220", "QTY+187")),  # a forecast calorific value
        ("13008", ("137:202612", "137:202611")),  # its values may lie ahead
        ("13009", (MALO, MELO, "225", "-2.25")),  # a correction
        ("13011", ("LIN+1", "LIN+0")),
        ("13014", ("1-1?:1.98.0", "7-0?:9.98.1", "10312300", "11010500", "11302300", "12010500")),
        ("13016", ("Z28", "Z42", "QTY+220:2", "QTY+Z31:2", MAXIMUM, "QTY+Z31:7'DTM+306:20261105:102")),
        ("13020", ("2.25", "-2.25")),
        ("13022", (RESOURCE, MALO)),
        (
            "13027",
            ("1.29.0", "1.8.0", "'".join(MSCONS["13027"][1][-9:]), "QTY+220:1'DTM+7:202611301200?+00:303"),
        ),
    ],
)
def test_what_a_condition_permits_is_accepted(use_case, changes):
    assert told(live(sample(NEW, use_case, *changes))) == []


@pytest.mark.parametrize(
    ("identifier", "use_case", "changes", "code"),
    [
        (NEW, "13025", ("1.29.0", "1.29.1"), "code-not-allowed"),
        (NEW, "13014", ("1.98.0:Z02", "1.98.0:SRW"), "code-not-allowed"),
        (APERAKS[1], "313", ("ERC+Z29", "ERC+Z16"), "missing"),
        (CONTRL, "4", ("UCS+5+13", "UCS+5+39"), "unknown-code"),
    ],
)
def test_an_excused_breach_is_a_warning_live_and_an_error_in_a_file(identifier, use_case, changes, code):
    data = sample(identifier, use_case, *changes)
    assert [(one.severity, one.code) for one in told(live(data))] == [("warning", code)]
    assert refusals(data) == {code}


def test_what_cannot_be_decided_is_a_warning_even_in_a_file():
    reactive = sample(NEW, "13025", "1.29.0", "3.29.0")  # allowed for periods up to 2023 only
    assert [(one.severity, one.code) for one in told(validate(reactive))] == [("warning", "code-not-allowed")]


def test_what_a_use_case_does_not_use_is_a_warning_but_still_held_to_the_mig():
    assert [one.code for one in told(live(sample(NEW, "13025", END, f"{END}'{VERSION}")))] == ["not-used"]
    assert "unknown-code" in refusals(sample(NEW, "13025", END, f"{END}'DTM+293:202612020700?+00:303"))


def test_a_profile_of_a_month_needs_its_version():
    month = "QTY+187:1'DTM+163:202610312300?+00:303'DTM+164:202611302300?+00:303"
    values = "'".join(MSCONS["13010"][1][-9:])
    assert refusals(sample(NEW, "13010", values, month)) == {"missing"}
    assert refusals(sample(NEW, "13010", values, month, "LIN+1", f"{VERSION}'LIN+1")) == set()


def test_a_broken_gas_profile_is_rejected_with_its_reason():
    body = answered(sample(NEW, "13008", "2.25", "-2.25")).body
    assert segments(body, "BGM", "ERC") == ["BGM+313+ANSWER1", "ERC+Z35"]


def test_a_use_case_that_the_mig_lacks_is_a_fault_of_syntax():
    body = answered(sample(UTILTS, "25001", "Z13:25001", "Z13:25099")).body
    assert segments(body, "UCS", "UCD") == ["UCS+9", "UCD+12+2:2"]


def test_the_contact_is_gone_in_the_versions_of_2026():
    for identifier, use_case in ((NEW, "13008"), (APERAKS[1], "312")):
        sender = next(one for one in SOUND[identifier][use_case][1] if one.startswith(PARTIES[0][:6]))
        found = told(live(sample(identifier, use_case, sender, "'".join([sender, *CONTACT]))))
        assert {(one.severity, one.code) for one in found} == {("warning", "not-used")}


def codes_of_the_ahb(use_case):
    """From BDEW's own table: by group, segment, its qualifier and data element."""
    lines = json.loads(shared(f"reference/edifact/mscons/AHB_FV2604_{use_case}.json").read_bytes())["lines"]
    found, qualifier = {}, None
    for line in lines:
        group, tag, name, code = map(
            line.get, ("segment_group_key", "segment_code", "data_element", "value_pool_entry")
        )
        if name in ("2005", "9015"):
            qualifier = code
        elif code and name in ("1001", "1225", "2379", "3055", "4405", "6063", "6411", "7143", "9013"):
            found.setdefault((group, tag, qualifier if tag in ("DTM", "STS") else None, name), set()).add(
                code
            )
    return found


def variants(rule):
    """The rule under none and under each of its cases, and likewise all rules below it."""
    if not rule.conditions:
        yield rule
        for member in rule.members:
            if member.most:
                yield from variants(member)
        return
    count = len(rule.conditions)
    for chosen in range(-1, count):
        yield from variants(rule.with_cases(tuple(index == chosen for index in range(count))))


@pytest.mark.parametrize("use_case", MSCONS)
def test_the_codes_of_the_guide_are_those_of_bdews_table(use_case):
    judge = next(one for one in catalog().all() if one.name == "mscons-2.4c").guide
    ours = {}
    for rule in variants(judge.template(judge.guide, use_case).root):
        for element in () if rule.entry.entries else rule.elements:
            group = rule.spot.names[-2] if len(rule.spot.names) > 1 else ""
            demand = element.ahb if element.ahb and (element.ahb.codes or element.ahb.unused) else element.mig
            key = (group, rule.name, rule.qualifiers[0] if rule.qualifiers else None, element.name)
            ours.setdefault(key, set()).update(demand.allowed if demand else ())
    theirs = codes_of_the_ahb(use_case)
    assert {key: ours.get(key) for key in theirs} == theirs


@pytest.mark.parametrize("use_case", MSCONS)
def test_a_broken_message_is_found_among_sound_ones_of_its_shape(use_case):
    def body(data):
        return data[data.index(b"UNH") : data.index(b"UNZ")]

    sound = sample(NEW, use_case)
    for kind, changes, code in mscons_breaches(use_case):
        bodies = body(sound) * 3 + body(sample(NEW, use_case, *changes)) + body(sound)
        found = told(validate(sound.replace(body(sound), bodies).replace(b"UNZ+1", b"UNZ+5")))
        assert {one.place.message for one in found} == {3}, kind
        assert code in {one.code for one in found}, kind


@pytest.mark.parametrize(("identifier", "use_case"), ALL)
def test_what_we_write_of_a_sound_message_is_valid(identifier, use_case):
    for document in gateway.translate(sample(identifier, use_case), "edifact").documents:
        assert told(validate(document)) == []


@services.on("embedded")
async def test_the_server_accepts_every_sound_series_and_definition(demo):
    sound = [(NEW, one) for one in MSCONS if one != "13006"] + [(UTILTS, one) for one in DEFINITIONS]
    statuses = {}
    for identifier, use_case in sound:
        data = sample(identifier, use_case).replace(b"+R1", f"+R{use_case}".encode())
        reply = await demo.send(data.replace(b"+DOC", f"+DOC{use_case}".encode()))
        statuses[use_case] = reply.status, segments(reply.body, "ERC", "UCM")
    assert statuses == {use_case: (200, []) for _, use_case in sound}


@pytest.mark.parametrize("use_case", ["13002", "13007", "13008", "13009", "13021", "13022"])
def test_a_series_from_json_gets_the_use_case_that_allows_its_product(use_case):
    data = sample(NEW, use_case).replace(b"7-0?:54.0.16", b"7-0?:70.60.16")
    if b"::332" in data:
        data = data.replace(b"9900000000011", b"9800000000013").replace(b"9900000000029", b"9800000000039")
    (loose,) = gateway.translate(data, "json").documents
    (written,) = gateway.translate(loose, "edifact", strict=True).documents
    reading = validate(written, Options(strict=True))
    assert (told(reading), reading.guides) == ([], (f"mscons-2.5, use case {use_case}",))


@pytest.mark.parametrize(
    ("use_case", "changes", "code"),
    [("13008", (), "other-sector"), ("13025", ("1.29.0", "1.29.1"), "product-not-allowed")],
)
def test_writing_warns_of_what_the_rules_will_not_allow(use_case, changes, code):
    (loose,) = gateway.translate(sample(NEW, use_case, *changes), "json").documents
    assert {one.code for one in told(gateway.translate(loose, "edifact"))} == {code}
