"""EDIFACT comes back as it was sent, and what is old becomes today's. The results are judged on the wire."""

import json
from decimal import Decimal

import pytest

import gateway
from tests.meaning import guards
from tests.meaning.edifact_examples import (
    EXAMPLES,
    FIRST,
    MELO,
    MSCONS,
    NOVEMBER,
    UTILTS,
    mscons_of,
    position,
    utilts_of,
)
from tests.meaning.wire import Edifact
from tests.support.messages import MALO, codes, makotest_errors, refused, rows
from tests.support.shared import ROOT, SAMPLES, needs_shared

CASES = ROOT / "tests" / "cases"


def case(name):
    return (CASES / name if "/" in name else CASES / "meaning" / name).read_bytes()


def body(data):
    """The segments of all messages without their references, as pydifact reads them."""
    segments = [one for one in Edifact(data).segments if one.tag not in ("UNB", "UNZ", "UNT")]
    return [
        "+".join([one.tag, *(":".join(part) if isinstance(part, list) else part for part in elements)])
        for one in segments
        for elements in [one.elements[1:] if one.tag == "UNH" else one.elements]
    ]


def through_canonical(data, **options):
    (canonical,) = gateway.translate(data, "canonical").documents
    return gateway.translate(canonical, "edifact", **options)


def written(data, **options):
    (document,) = through_canonical(data, **options).documents
    return body(document)


def having(segments, *starts):
    return [segment for segment in segments if segment.startswith(starts)]


def old(use_case, body, document="7", version="2.2h"):
    head = mscons_of("13014", version).split(b"NAD+DP'")[0]
    head = head.replace(b"13014", use_case.encode()).replace(b"BGM+Z23", f"BGM+{document}".encode())
    text = head + body.encode()
    return text + b"UNT+%d+1'UNZ+1+R1'" % (text.count(b"'") - 1)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_use_case_comes_back_segment_for_segment(name):
    data = EXAMPLES[name]
    assert written(data, dialect=gateway.read(data).mapping) == body(data)


def test_no_change_to_an_example_goes_unnoticed():
    assert guards.unnoticed_changes(EXAMPLES) == []


@pytest.mark.parametrize("use_case", MSCONS)
def test_a_sound_mscons_has_no_finding_on_its_way_to_the_next_version(use_case):
    result = gateway.translate(mscons_of(use_case), "edifact", dialect="2.5")
    assert result.findings == []
    assert body(result.documents[0]) == body(mscons_of(use_case, "2.5"))


@pytest.mark.parametrize("use_case", MSCONS)
def test_makotest_finds_no_new_fault_in_an_example(use_case):
    source = mscons_of(use_case)
    (document,) = through_canonical(source, dialect="2.4c").documents
    assert set(makotest_errors(document, "2026-06-01")) <= set(makotest_errors(source, "2026-06-01"))


@needs_shared
def test_makotest_finds_no_new_fault_in_the_corpus():
    files = [*guards.CORPUS.glob("edifact/mscons/[ac]*_2.4c_130*")]
    assert len(files) >= 32
    for file in files:
        source = file.read_bytes().replace(b"{{date}}:{{time}}", b"260601:0800")
        (document,) = gateway.translate(source, "edifact", dialect="2.4c").documents
        if source[:9] != document[:9]:  # makotest knows only the usual service characters
            source = source[source.index(b"UNB") :]
        before = makotest_errors(source, "2026-06-01")
        assert len(makotest_errors(document, "2026-06-01")) <= len(before), file.name


@pytest.mark.parametrize(
    "name",
    [
        "split-1-gas-reading.edi",
        "split-2-cancel.edi",
        "gas-daily-allocation-13013.edi",
        "reading-date-only.edi",
        "standard-profile-13010.edi",
        "profile-family-13011.edi",
        "forwarding/relay-2-aperak-z16.edi",
    ],
)
def test_a_case_comes_back_as_it_was_sent(name):
    assert written(case(name)) == body(case(name))


def test_the_days_of_an_allocation_are_gas_days():
    found = rows(case("gas-daily-allocation-13013.edi"))
    assert [(row["start"], row["end"], row["unit"]) for row in found] == [
        (f"2026-11-0{day}T05:00:00Z", f"2026-11-0{day + 1}T05:00:00Z", "KWH") for day in (1, 2, 3)
    ]


def test_a_date_of_reading_has_no_time_in_the_canonical_form():
    (document,) = gateway.translate(case("reading-date-only.edi"), "canonical").documents
    assert json.loads(document)["messages"][0]["series"][0]["values"]["details"] == [
        {"read_on": "2026-11-29"}
    ]


@pytest.mark.parametrize(
    ("use_case", "nature"),
    [("13010", "standard_profile"), ("13013", "balanced"), ("13014", "balanced"), ("13016", "delivery_note")],
)
def test_values_that_are_not_actual_ones_say_so(use_case, nature):
    assert {one.nature for one in gateway.read(mscons_of(use_case)).messages[0].series} == {nature}


def test_a_series_of_forecast_values_is_a_forecast_and_can_be_written_as_one():
    assert [one.nature for one in gateway.read(mscons_of("13008")).messages[0].series] == [
        "actual",
        "forecast",
    ]
    as_json = gateway.translate(mscons_of("13008"), "json").documents[0]
    assert "QTY+187:11.563" in written(as_json)


def test_the_version_tuple_of_a_transfer_series_is_in_the_model():
    (series,) = gateway.read(mscons_of("13005")).messages[0].series
    assert (series.balancing_group, series.version.isoformat()) == (
        "11XUENBSOLS----X",
        "2026-12-02T07:00:05+00:00",
    )
    assert series.labels == {
        "fromBalancingGroup": "11XVNBSOLS-----X",
        "balancingArea": "11YR000000011247",
        "seriesType": "SO1",
    }


def test_the_version_of_a_list_is_that_of_each_location():
    series = gateway.read(mscons_of("13013")).messages[0].series
    assert [one.version.isoformat() for one in series] == ["2026-12-02T07:00:05+00:00"] * 2


@pytest.mark.parametrize("use_case", ["13005", "13010", "13014", "13026"])
def test_a_series_finds_its_use_case_by_its_labels_or_its_nature(use_case):
    (message,) = json.loads(gateway.translate(mscons_of(use_case), "canonical").documents[0])["messages"]
    del message["use_case"], message["document_type"], message["header"]["envelope"]
    canonical = json.dumps({"marktgate": 1, "messages": [message]}).encode()
    assert written(canonical, dialect="2.4c") == body(mscons_of(use_case))


@pytest.mark.parametrize("use_case", ["13005", "13010", "13014", "13021", "13022", "13023", "13026"])
def test_what_is_no_load_profile_does_not_become_one_by_way_of_json(use_case):
    as_json = b"\n".join(gateway.translate(mscons_of(use_case), "json").documents)
    (back,) = gateway.translate(as_json, "edifact", dialect="2.4c").documents
    kept = ("BGM+", "RFF+Z13", "LOC", "PIA", "QTY")
    assert having(body(back), *kept) == having(body(mscons_of(use_case)), *kept)


def test_csv_warns_that_it_has_no_place_for_the_month_of_a_maximum():
    assert "no-time" in codes(gateway.translate(mscons_of("13015"), "csv"), "warning")


def test_a_forecast_is_no_load_profile_unless_that_loss_is_allowed():
    (canonical,) = gateway.translate(mscons_of("13025"), "canonical").documents
    forecast = canonical.replace(b'"location":', b'"nature":"forecast","location":')
    assert refused(forecast, "edifact").code == "nature-lost"
    assert "nature-lost" in codes(gateway.translate(forecast, "edifact", allow_loss=True), "warning")


def test_an_old_amount_of_electricity_gets_todays_use_case():
    assert having(written(case("old-strom-13009.edi"), dialect="2.5"), "RFF", "QTY", "DTM+163") == [
        "RFF+Z13:13019",
        "QTY+220:1000",
        "DTM+163:201812312300+00:303",
    ]


def test_old_mean_power_becomes_the_energy_of_a_load_profile():
    result = through_canonical(case("old-power-1.5.0.edi"), dialect="2.5")
    assert having(body(result.documents[0]), "BGM", "RFF", "PIA", "QTY") == [
        "BGM+Z48+K+9",
        "RFF+Z13:13025",
        "PIA+5+1-1:1.29.0:SRW",
        "QTY+220:1",  # 4 kW for a quarter of an hour
        "QTY+220:2",
    ]
    assert "product-changed" in codes(result, "warning")
    assert makotest_errors(result.documents[0]) == []


AMOUNT = position(1, "1-1:1.9.0", f"QTY+220:5'{NOVEMBER}")
MAXIMUM = position(2, "1-1:1.6.0", "QTY+220:2'DTM+306:202611:610'")
PROFILE = position(1, "1-1:1.29.0", f"QTY+220:5'{FIRST}")


@pytest.mark.parametrize(
    ("use_case", "document", "location", "positions", "today"),
    [
        ("13009", "7", MALO, AMOUNT + MAXIMUM, ["BGM+Z28+DOC+9", "RFF+Z13:13016"]),
        ("13009", "Z27", MALO, AMOUNT + MAXIMUM, ["BGM+Z27+DOC+9", "RFF+Z13:13015"]),
        ("13009", "7", MALO, AMOUNT.replace("1-1?:1.9.0", "7-0?:33.86.0"), ["BGM+7+DOC+9", "RFF+Z13:13009"]),
        ("13008", "7", MELO, PROFILE, ["BGM+7+DOC+9", "RFF+Z13:13018"]),
        ("13018", "7", MALO, PROFILE, ["BGM+Z48+DOC+9", "RFF+Z13:13025"]),
    ],
)
def test_an_upgrade_keeps_the_business_in_one_message(use_case, document, location, positions, today):
    source = old(use_case, f"NAD+DP'LOC+172+{location}'{positions}", document)
    result = written(source, dialect="2.5")
    assert having(result, "BGM", "RFF+Z13") == today
    assert having(result, "QTY") == having(body(source), "QTY")


def test_an_upgrade_says_that_a_product_has_no_use_case_today():
    source = old("13008", f"NAD+DP'LOC+172+{MALO}'{PROFILE.replace('1.29.0', '1.10.0')}")
    assert "product-not-allowed" in codes(through_canonical(source, dialect="2.5"), "warning")


def test_a_message_that_today_needs_two_says_so_and_its_cancellation_names_both():
    source = old("13008", f"NAD+DP'LOC+172+{MALO}'{PROFILE}NAD+DP'LOC+172+{MELO}'{PROFILE}")
    cancellation = mscons_of("13006").replace(b"BGM+7+DOC", b"BGM+7+STOP").replace(b"EARLIER", b"DOC")
    result = gateway.translate(source + cancellation, "edifact", dialect="2.5")
    segments = [segment for document in result.documents for segment in body(document)]
    assert having(segments, "BGM", "RFF+ACW") == [
        *("BGM+Z48+DOC-1+9", "BGM+7+DOC-2+9"),
        *("BGM+7+STOP-1+1", "RFF+ACW:DOC-1", "BGM+7+STOP-2+1", "RFF+ACW:DOC-2"),
    ]
    (split,) = [one for one in result.findings if one.code == "split"]
    assert split.severity == "warning" and "DOC-1 to DOC-2" in split.message


def test_a_current_message_with_several_locations_stays_one():
    source = old("13019", f"NAD+DP'LOC+172+{MALO}'{AMOUNT}NAD+DP'LOC+172+{MELO}'{AMOUNT}", version="2.5")
    assert written(source) == body(source)


def test_old_reasons_for_a_reading_are_a_warning():
    findings = gateway.read(case("old-reading-reasons.edi")).findings
    unread = [
        one.message.split()[0] for one in findings if (one.code, one.severity) == ("unmapped", "warning")
    ]
    assert unread == ["CCI+ACH", "CCI+16"]


def test_an_old_reading_keeps_its_date_and_is_told_its_time_of_use():
    result = through_canonical(case("old-reading-reasons.edi"), dialect="2.5")
    assert having(body(result.documents[0]), "RFF+Z13", "DTM+9", "DTM+7") == [
        "RFF+Z13:13017",
        "DTM+9:20191231:102",
        "DTM+7:201912302300+00:303",
    ]
    assert "time-derived" in codes(result, "warning")


def test_a_gas_day_starts_at_six():
    (row,) = rows(case("old-gas-amount-dates.edi"))
    assert (row["start"], row["end"]) == ("2021-01-01T05:00:00Z", "2021-01-31T05:00:00Z")
    (row,) = rows(case("old-gas-amount-dates.edi").replace(b"20210101", b"20200701"))
    assert row["start"] == "2020-07-01T04:00:00Z"


@pytest.mark.parametrize(("name", "unit"), [("gas-reading-m3.edi", "M3"), ("old-power-1.5.0.edi", "KW")])
def test_json_has_the_unit_of_the_obis_code(name, unit):
    (document,) = gateway.translate(case(name), "json").documents
    assert f'"UNIT":"{unit}"' in document.decode().upper().replace(" ", "")


def test_times_under_a_stated_offset_are_refused():
    finding = refused(case("ediel-offset-zzz.edi"))
    assert (finding.place.tag, finding.place.position) == ("DTM", 4)


def test_an_austrian_file_is_read_and_its_parties_keep_their_code_list():
    data = case("inputs/austrian-99a.edi")
    assert [(row["location"], row["start"], row["value"], row["unit"]) for row in rows(data)] == [
        ("AT0010000000000000000000000000101", "2026-11-30T23:00:00Z", "1.5", "KWH"),
        ("AT0010000000000000000000000000101", "2026-11-30T23:15:00Z", "2.5", "KWH"),
    ]
    assert having(written(data), "NAD+M") == ["NAD+MS+AT001000::60", "NAD+MR+AT002000::60"]


@needs_shared
def test_values_that_count_from_one_start_get_their_intervals():
    data = (guards.CORPUS / "edifact/mscons/swiss_1.6_1.edi").read_bytes()
    result = written(data)
    before, after = (
        [Decimal(one.split(":")[1]) for one in having(each, "QTY")] for each in (body(data), result)
    )
    assert before == after
    assert having(result, "DTM+163")[1:3] == ["DTM+163:201303232300+00:303", "DTM+163:201303232315+00:303"]


def test_an_old_acceptance_of_a_formula_stays_an_acceptance():
    assert having(written(utilts_of("25003"), dialect="1.1e"), "STS", "RFF+Z13") == [
        "STS+E01++A12:E_0218::1",
        "RFF+Z13:25010",
    ]
    unknown = utilts_of("25003").replace(b"A08", b"A77")
    assert "say the opposite" in refused(unknown, "edifact", dialect="1.1e").message


def test_every_utilts_use_case_has_an_example():
    assert {name[:5] for name in UTILTS} == {str(number) for number in range(25001, 25011)}


def test_readings_that_need_a_document_of_their_own_say_so():
    result = gateway.translate(mscons_of("13002"), "json")
    assert len(result.documents) == 2 and "split" in codes(result)
    assert "split" not in codes(gateway.translate((SAMPLES / "mscons-day.edi").read_bytes(), "json"))
