"""What the formats make of a series: times, units, qualities and losses."""

import json
from datetime import timedelta
from decimal import Decimal

import pytest

import gateway
from tests.support.messages import (
    MALO,
    MELOS,
    MIDNIGHT,
    PARTIES,
    codes,
    makotest_errors,
    mscons,
    quarter_hours,
    refused,
    rows,
    total,
)
from tests.support.shared import SAMPLES


def submission(*quantities, quality="METERED", status=None, minutes=15, **changes):
    bounds = [
        f"{MIDNIGHT + timedelta(minutes=minutes * row):%Y-%m-%dT%H:%M:%SZ}"
        for row in range(len(quantities) + 1)
    ]
    intervals = [
        {
            "position": row + 1,
            "start": bounds[row],
            "end": bounds[row + 1],
            "quantity": quantity,
            "quality": quality,
            "status": status,
        }
        for row, quantity in enumerate(quantities)
    ]
    series = {
        "marketLocationId": MALO,
        "measurementType": "CONSUMPTION",
        "unit": "KWH",
        "intervals": intervals,
    }
    return json.dumps(
        {"messageId": "M1", "messageDate": "2026-12-02T08:00:00Z", "timeSeries": [series | changes]}
    ).encode()


def as_mscons(data, **options):
    return gateway.translate(data, "edifact", **PARTIES, **options)


@pytest.mark.parametrize(
    ("name", "count", "start", "end"),
    [
        ("mscons-92-values.edi", 92, "2026-03-28T23:00:00Z", "2026-03-29T22:00:00Z"),
        ("mscons-100-values.edi", 100, "2026-10-24T22:00:00Z", "2026-10-25T23:00:00Z"),
    ],
)
@pytest.mark.parametrize("target", ["edifact", "cim", "json", "canonical"])
def test_the_days_of_the_clock_changes(name, count, start, end, target):
    data = (SAMPLES / name).read_bytes()
    found = rows(gateway.translate(data, target).documents[0])
    assert (len(found), found[0]["start"], found[-1]["end"]) == (count, start, end)
    assert total(found) == sum(
        Decimal(line.split(":")[1][:-1]) for line in data.decode().split() if line.startswith("QTY")
    )


def local_values(day, *clocks):
    pairs = zip(clocks, clocks[1:], strict=False)  # noqa: RUF007
    return [
        segment
        for start, end in pairs
        for segment in ("QTY+220:1", f"DTM+163:{day}{start}:203", f"DTM+164:{day}{end}:203")
    ]


def test_local_times_without_offset_are_placed_by_their_order():
    autumn = rows(
        mscons(local_values("20161030", "0130", "0200", "0230", "0200", "0230", "0300"), version="2.2e")
    )
    assert [row["start"][11:16] for row in autumn] == ["23:30", "00:00", "00:30", "01:00", "01:30"]
    assert autumn[-1]["end"] == "2016-10-30T02:00:00Z"
    spring = rows(mscons(local_values("20160327", "0130", "0200", "0330"), version="2.2e"))
    assert [row["end"][11:16] for row in spring] == ["01:00", "01:30"]


def test_a_local_time_that_stays_ambiguous_is_refused():
    assert refused(mscons(local_values("20161030", "0215", "0230"), version="2.2e")).code == "ambiguous-time"


def test_the_lg_layout():
    location = ("LOC+172+::87:CH1", "DTM+163:201303310100?+01:303", "DTM+672:60:806")
    found = rows(mscons(["QTY+46:1:KWH", "QTY+46:2:KWH"], "1-1?:1.29.0*255", None, "1.6", location))
    assert [(row["location"], row["start"], row["value"]) for row in found] == [
        ("CH1", "2013-03-31T00:00:00Z", "1"),
        ("CH1", "2013-03-31T01:00:00Z", "2"),
    ]


def test_rounding_needs_permission_and_is_reported():
    data = submission("2.4565", "1.500000", "0.0004")
    assert refused(data, "edifact", **PARTIES).code == "rounded"
    result = as_mscons(data, allow_loss=True)
    assert [row["value"] for row in rows(result.documents[0])] == ["2.457", "1.500", "0.000"]
    assert [finding.count for finding in result.findings if finding.code == "rounded"] == [2]


@pytest.mark.parametrize(
    ("unit", "minutes", "kwh"),
    [("MW", 15, "250"), ("KW", 15, "0.25"), ("MWH", 15, "1000"), ("MW", 60, "1000")],
)
def test_units_are_converted_exactly_for_mscons(unit, minutes, kwh):
    result = as_mscons(submission("1", unit=unit, minutes=minutes))
    assert f"QTY+220:{kwh}'".encode() in result.documents[0]
    assert "converted" in codes(result, "note")


@pytest.mark.parametrize(
    "data",
    [
        submission("1", unit="KW", minutes=20),
        submission("1", unit=None),
        submission("1", measurementType=None),
        submission("1", obisCode="1-1:2.29.0"),
        submission("-1"),
    ],
    ids=["a third of a kWh", "no unit", "no direction", "direction against OBIS", "negative"],
)
def test_mscons_is_not_written_with_another_meaning(data):
    assert refused(data, "edifact", **PARTIES).code in ("cannot-write", "negative")


@pytest.mark.parametrize(("location", "use_case"), [(MALO, b"13025"), (MELOS[0], b"13018")])
@pytest.mark.parametrize(
    ("direction", "obis"), [("CONSUMPTION", b"1-1?:1.29.0"), ("FEED_IN", b"1-1?:2.29.0")]
)
def test_written_load_profiles_pass_makotest(location, use_case, direction, obis):
    (document,) = as_mscons(
        submission("1", "2", marketLocationId=location, measurementType=direction)
    ).documents
    assert b"RFF+Z13:" + use_case in document and obis in document
    assert makotest_errors(document) == []


@pytest.mark.parametrize(
    "name", sorted(file.name for file in SAMPLES.glob("*.edi") if "d10a" not in file.name)
)
def test_samples_pass_makotest_as_they_are_and_as_written(name):
    data = (SAMPLES / name).read_bytes()
    for document in (data.replace(b"\n", b""), gateway.translate(data, "edifact").documents[0]):
        assert makotest_errors(document, "2026-06-01" if b"2.4c" in document else "2026-12-20") == []


def test_a_missing_value_never_becomes_zero():
    data = submission("1", None, "3").replace(b'null, "quality": "METERED"', b'"0", "quality": "MISSING"')
    for target in ("json", "cim", "canonical"):
        assert [row["value"] for row in rows(gateway.translate(data, target).documents[0])] == ["1", "", "3"]
    result = as_mscons(data)
    assert [row["value"] for row in rows(result.documents[0])] == ["1", "3"]
    assert "missing-left-out" in codes(result, "warning")


def test_a_preliminary_value_is_provisional_everywhere():
    data = submission("1", status="PRELIMINARY")
    assert b"QTY+Z18:1'" in as_mscons(data).documents[0]
    assert b'"quality":"METERED","status":"PRELIMINARY"' in gateway.translate(data, "json").documents[0]


def test_writing_splits_at_9999_values():
    (document,) = as_mscons(
        submission(*["0.001"] * 10_001).replace(b"2026-12-02T08", b"2027-04-01T08", 1)
    ).documents
    assert [part.count(b"QTY") for part in document.split(b"UNH")[1:]] == [9999, 2]
    assert total(rows(document, strict=True)) == Decimal("10.001")


@pytest.mark.parametrize(
    ("day", "version"), [("2023-01-01", b"2.4a"), ("2026-09-30", b"2.4c"), ("2026-10-01", b"2.5")]
)
def test_the_version_in_force_on_the_date_of_the_message(day, version):
    assert (
        b"UN:" + version + b"'"
        in as_mscons(submission("1").replace(b"2026-12-02", day.encode())).documents[0]
    )


def test_the_d10a_dialect_without_an_envelope():
    bare = b"UNH" + (SAMPLES / "utilts-d10a.edi").read_bytes().split(b"UNH")[1].split(b"UNT")[0]
    assert "no-envelope" in codes(gateway.read(bare, live=True), "warning")
    assert [rows(bare)[0][name] for name in ("start", "value", "unit")] == [
        "2026-11-30T23:00:00Z",
        "0.200125",
        "KWH",
    ]


def test_json_numbers_stay_exact_and_ends_are_rounded_up():
    data = (
        submission("@", "@", "@", "@").replace(b'"@"', b"0.1000000000000000055", 1).replace(b'"@"', b"1E+2")
    )
    found = rows(data.replace(b'"end": "2026-12-01T00:00:00Z"', b'"end": "2026-12-01T00:59:59+01:00"'))
    assert [row["value"] for row in found] == ["0.1000000000000000055", "100", "100", "100"]
    assert found[-1]["end"] == "2026-12-01T00:00:00Z"


@pytest.mark.parametrize(
    ("old", "new", "code", "place"),
    [
        (b'"3"', b'"1,234"', "decimal-mark", "/timeSeries/0/intervals/2/quantity"),
        (b'"3"', b'"1_000"', "invalid-value", "/timeSeries/0/intervals/2/quantity"),
        (b'"3"', b"true", "invalid-value", "/timeSeries/0/intervals/2/quantity"),
        (b'"3"', b'{"a": 1}', "wrong-type", "/timeSeries/0/intervals/2/quantity"),
        (b'"3"', b'"1e999"', "invalid-value", "/timeSeries/0/intervals/2/quantity"),
        (b'"3"', b"NaN", "not-json", ""),
        (b'"3"', b'"3", "quantity": "4"', "duplicate-key", ""),
        (b'"3"', b"[" * 5000 + b"]" * 5000, "too-deep", ""),
        (
            b'"start": "2026-11-30T23:00:00Z"',
            b'"start": "2026-11-30T23:00:00"',
            "invalid-value",
            "/timeSeries/0/intervals/0/start",
        ),
    ],
)
def test_bad_json_is_refused_at_its_pointer(old, new, code, place):
    finding = refused(submission("1", "2", "3", "4").replace(old, new))
    assert (finding.code, finding.place.path) == (code, place)


def test_json_as_other_programs_spell_it():
    data = submission("1", quality="metered").replace(b'"position": 1', b'"position": 1.0')
    assert rows(data)[0]["quality"] == "measured"
    mixed = submission("1", timeSeriesId="ä@").replace(b"\\u00e4", "ä".encode()).replace(b"@", b"\xe4")
    assert refused(mixed).code == "encoding"


def test_text_stays_text_in_csv_and_xml():
    name = '=1+1,"<a>&'
    data = submission("-1", timeSeriesId=name)
    assert (rows(data)[0]["series"], rows(data)[0]["value"]) == ("'" + name, "-1")
    assert gateway.read(gateway.translate(data, "cim").documents[0]).messages[0].series[0].id == name


def test_a_reading_has_no_end_in_any_format():
    data = (SAMPLES / "mscons-reading.edi").read_bytes()
    for target in ("edifact", "cim", "json"):
        (row,) = rows(gateway.translate(data, target).documents[0])
        assert (row["location"], row["start"], row["end"], row["value"]) == (
            MELOS[0],
            "2026-11-30T23:00:00Z",
            "",
            "48211.375",
        )


def test_a_register_code_on_intervals_is_not_written_as_a_reading():
    result = as_mscons(submission("1", obisCode="1-0:1.8.0*255"))
    assert b"PIA+5+1-0?:1.29.0:SRW" in result.documents[0]
    assert "product-changed" in codes(result, "warning")


def test_overlapping_values_are_an_error_in_live_traffic():
    data = mscons(quarter_hours("1") * 2, version="2.2e")
    assert "overlap" in codes(gateway.read(data), "warning")
    assert "overlap" in {
        finding.code
        for finding in gateway.translation.inspect(data, gateway.Options(live=True)).findings
        if finding.severity == "error"
    }


def test_two_meters_of_one_location_do_not_become_one_series():
    document = json.loads(submission("1", meterLocationId=MELOS[0]))
    document["timeSeries"].append(document["timeSeries"][0] | {"meterLocationId": MELOS[1]})
    assert "apart" in refused(json.dumps(document).encode(), "edifact", **PARTIES).message


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"marktgate":1', b'"marktgate":2'), (b'00Z"', b'00"'), (b'["1"]', b'["1e3"]'), (b'["1"]', b"[]")],
)
def test_canonical_json_is_checked_like_any_input(old, new):
    (document,) = gateway.translate(submission("1"), "canonical").documents
    assert refused(document.replace(old, new)).code == "invalid-value"
