import gzip
import json
import random
import re
from datetime import datetime

import pytest

import gateway
from tests.support.shared import SAMPLES, shared
from tests.workbench.inputs import (
    MALO,
    OPEN_END,
    OTHER_MALO,
    SENDER,
    const,
    folder,
    formula,
    marktgate,
    meter,
    mscons,
    op,
    series,
    submission,
)

BASE = mscons("1.5", "2", "0")
X, Y = meter(1), meter(2)
DECEMBER, JANUARY, MARCH = "2026-11-30T23:00:00Z", "2026-12-31T23:00:00Z", "2027-02-28T23:00:00Z"
CSV = "series,location,product,unit,start,end,value,quality\n"


@pytest.fixture
def compare(tmp_path):
    """A side is the bytes of a file, or a list of them for a folder."""

    def run(a, b, *options):
        for name, side in (("a", a), ("b", b)):
            many = isinstance(side, list)
            folder(tmp_path, {f"{name}/{at}": one for at, one in enumerate(side)} if many else {name: side})
        forth, back = (
            marktgate("compare", *(tmp_path / one for one in two), *options) for two in ("ab", "ba")
        )
        assert forth.exit_code == back.exit_code
        return forth

    return run


@pytest.mark.parametrize(
    "other",
    [
        mscons("1.500", "2.0", "-0.0"),
        mscons("1.5", "2", "0", obis="1-1?:01.29.00*255"),
        gzip.compress(BASE),
        [mscons("0", first=2), mscons("1.5", "2")],
        submission(series("1.5", "2", "0", timeSeriesId="ANOTHER")),
        submission(series("0.0015", "0.002", "0", unit="MWH")),
        submission(series("6", "8", "0", unit="KW")),
        submission(series("1.5", "2", "0", None)),
        submission(series("1.5", "2", "0", measurementType="WITHDRAWAL", obisCode="1-1:1.8.0")),
    ],
    ids=["zeros", "obis", "gzip", "split", "json", "mwh", "power", "marked-missing", "register"],
)
def test_the_same_values_in_another_form_are_the_same(compare, other):
    result = compare(BASE, other, "--strict")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "3 values" in result.stderr


@pytest.mark.parametrize(
    ("other", "told"),
    [
        (
            mscons("1.5", "2.001", "0"),
            "23:15:00Z to 2026-11-30T23:30:00Z: value: A has 2 KWH (measured); B has 2.001",
        ),
        (mscons("1.5", "20", "0"), "value: A has 2 KWH (measured); B has 20 KWH"),
        (mscons("2", "1.5", "0"), "value: A has 1.5"),
        (mscons("1.5", "67:2", "0"), "quality: A has 2 KWH (measured); B has 2 KWH (substitute)"),
        (mscons("1.5", "2"), "23:30:00Z to 2026-11-30T23:45:00Z: missing value: A has 0 KWH"),
        (mscons("1.5", "2", "0", "7", "8"), "(2 values): extra value: A has no value; B has 7 KWH"),
        (mscons("1.5", "2", "0", first=4), "(3 values): missing value"),
        ([BASE, mscons("2", first=1)], "repeated value: A has only 1; B has 2 times 2 KWH"),
        (mscons("1.5", "2", "0", obis="1-1?:2.29.0"), "direction: A has consumption; B has generation"),
        (mscons("1.5", "2", "0", obis="1-1?:1.29.1"), "product: A has 1-1:1.29.0; B has 1-1:1.29.1"),
        (mscons("1.5", "2", "0", location=OTHER_MALO), f"location: A has {MALO}; B has {OTHER_MALO}"),
        (submission(series("1.5", "2", "0", unit="MWH")), "value: A has 1.5 KWH (measured); B has 1.5 MWH"),
        (submission(series("1.5", "2", "0", unit="KVARH")), "unit: A has KWH; B has KVARH"),
        (submission(series("1.5", "2", None)), "missing value: A has 0 KWH"),
        (
            submission(series("1.5", "2", "0", measurementType=None)),
            "direction: A has consumption; B has none",
        ),
        (submission(series("1.5", "2", "0", quality="SUBSTITUTE")), "quality"),
    ],
    ids=range(16),
)
def test_each_change_of_meaning_is_named(compare, other, told):
    result = compare(BASE, other)
    assert result.exit_code == 1
    assert result.stdout.startswith(MALO)
    assert told in result.stdout


def test_power_whose_energy_is_no_decimal_is_compared_exactly(compare):
    def five_minutes(value, unit):
        return submission(series(value, "12" if unit == "KW" else "0.012", minutes=5, unit=unit))

    assert compare(five_minutes("1", "KW"), five_minutes("0.001", "MW")).exit_code == 0
    assert compare(five_minutes("1", "KW"), five_minutes("0.001001", "MW")).stdout.count("value:") == 1


def test_values_swapped_between_two_series_of_a_location_differ(compare):
    def tariffs(day, night):
        return submission(
            series(day, metadata={"tariffStage": "HT"}), series(night, metadata={"tariffStage": "NT"})
        )

    assert compare(tariffs("1", "2"), tariffs("2", "1")).stdout.count("value:") == 2


def test_words_of_one_family_of_quality_differ_only_within_a_format(compare):
    validated = submission(series("1.5", "2", "0", quality="VALIDATED"))
    across = compare(BASE, validated)
    assert across.exit_code == 0
    assert "quality-wording" in across.stderr
    assert compare(BASE, validated, "--strict").exit_code == 1
    assert compare(submission(series("1.5", "2", "0")), validated).exit_code == 1


def test_another_reason_for_a_substitute_value_differs(compare):
    def substitute(reason):
        return mscons("67:1").replace(b"UNT+17", f"STS+Z40++{reason}'UNT+18".encode())

    assert "statuses: A has Z40/Z74; B has Z40/Z75" in compare(substitute("Z74"), substitute("Z75")).stdout


@pytest.mark.parametrize("bad", [b"", b"notes", BASE[:-20], CSV.encode() + b"a,b,c\n"], ids=range(4))
def test_an_unreadable_file_is_never_the_same(compare, bad):
    result = compare([BASE, bad], [BASE, bad])
    assert result.exit_code == 1
    assert "a/1: error" in result.stderr


def test_in_folders_of_mixed_formats_each_location_is_judged_by_its_own_files(compare):
    other = mscons("1", location=OTHER_MALO)
    other_as_json = submission(series("1", marketLocationId=OTHER_MALO))
    swapped = compare([BASE, other_as_json], [submission(series("1.5", "2", "0")), other])
    assert swapped.exit_code == 0, swapped.output

    renamed = BASE.replace(f"NAD+MS+{SENDER}::293".encode(), f"NAD+MS+{SENDER}::9".encode())
    changed = compare([BASE, other], [renamed, other_as_json])
    assert changed.exit_code == 1
    assert f"{MALO}: sender's scheme" in changed.output and f"{OTHER_MALO}:" not in changed.output


def test_our_csv_is_a_side(compare):
    row = f"'=name,{MALO},1-1:1.29.0,KWH,2026-11-30T23:00:00Z,2026-11-30T23:15:00Z,{{}},measured\n"
    saved = ("\ufeff" + CSV + row).replace("\n", "\r\n")
    assert compare(mscons("1.5"), saved.format("1.50").encode(), "--strict").exit_code == 0
    assert "B has 1.6 KWH" in compare(mscons("1.5"), saved.format("1.6").encode()).stdout
    assert "line 2" in compare(mscons("1.5"), saved.format("NaN").encode()).stderr


def tent(x, middle):
    """Not 0 only within 1 of the middle."""
    low, mid, high = (op("pos", op("sub", x, const(middle + step))) for step in (-1, 0, 1))
    return op("sub", op("add", low, high), op("add", mid, mid))


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (op("add", X, Y), op("add", Y, X)),
        (op("mul", op("add", X, Y), const(2)), op("add", X, X, Y, Y)),
        (meter(1, loss=0.02), op("mul", const("0.98"), X)),
        (op("pos", op("sub", X, Y)), op("pos", op("sub", Y, X))),
    ],
)
def test_formulas_that_compute_the_same_are_the_same(compare, a, b):
    assert compare(formula(a), formula(b)).exit_code == 0


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (op("sub", X, Y), op("sub", Y, X)),
        (X, op("pos", X)),
        (X, meter(1, "production")),
        (X, meter(1, loss=0.000001)),
        (
            op("pos", op("sub", X, Y)),
            op("mul", op("add", op("sub", X, Y), op("pos", op("sub", X, Y))), const("0.5")),
        ),
        (op("pos", op("sub", X, op("mul", Y, const(5000)))), op("sub", op("mul", Y, const(5000)), X)),
        (op("pos", op("sub", X, const(10**12))), op("sub", const(10**12), X)),
        (X, op("add", X, tent(X, 7000))),
        (const(0), None),
    ],
)
def test_formulas_that_compute_something_else_differ(compare, a, b):
    result = compare(formula(a), formula(b))
    assert result.exit_code == 1
    assert result.stdout.startswith(f"{MALO}, {DECEMBER}: formula")


def test_the_inputs_shown_give_the_results_shown(compare):
    told = compare(formula(op("add", X, Y)), formula(op("sub", X, Y))).stdout
    a, b, x, y = map(int, re.findall(r"(?:result|B has|=) (-?\d+)", told))
    assert (a, b) == (x + y, x - y)


def test_slices_may_be_split_and_filled_but_not_moved(compare):
    whole = formula((DECEMBER, MARCH, X))
    split = formula((JANUARY, MARCH, X), (DECEMBER, JANUARY, X), (MARCH, OPEN_END, None))
    assert compare(whole, split).exit_code == 0
    assert compare(whole, formula((JANUARY, MARCH, X))).stdout.startswith(f"{MALO}, {DECEMBER} to {JANUARY}")


def test_other_kinds_are_compared_by_content(compare):
    def cancellation(number, cancels):
        message = {"kind": "cancellation", "header": {"id": number}, "cancels": cancels}
        return json.dumps({"marktgate": 1, "messages": [message]}).encode()

    assert compare(cancellation("1", "A"), cancellation("2", "A")).exit_code == 0
    assert "cancels: A has 'A'; B has 'B'" in compare(cancellation("1", "A"), cancellation("1", "B")).stdout
    assert compare(cancellation("1", "A"), BASE).exit_code == 1


@pytest.mark.parametrize(
    ("sample", "to"),
    [
        ("utilts-formula.edi", "json"),
        *(("mscons-100-values.edi", to) for to in ("json", "cim", "csv", "canonical")),
    ],
)
def test_a_sample_is_the_same_as_its_translation(compare, sample, to):
    data = (SAMPLES / sample).read_bytes()
    assert compare(data, gateway.translate(data, to).documents, "--strict").exit_code == 0


def test_one_digit_changed_in_a_corpus_file_is_found_at_its_instant(compare):
    value = re.compile(r"QTY\+220:[0-9.,]*([0-9])'\s*DTM\+163:(\d{12})\?\+00:303")
    chance, tried = random.Random(0), 0
    for file in sorted(shared("corpus/edifact/mscons").iterdir()):
        data = file.read_bytes()
        places = list(value.finditer(data.decode("latin-1")))
        if not places or compare(data, data).exit_code:
            continue
        place = chance.choice(places)
        changed = data[: place.start(1)] + str((int(place[1]) + 1) % 10).encode() + data[place.end(1) :]
        [line] = compare(data, changed).stdout.splitlines()
        assert f", {datetime.strptime(place[2] + 'Z', '%Y%m%d%H%M%z'):%Y-%m-%dT%H:%M:%SZ} to " in line
        tried += 1
    assert tried >= 5
