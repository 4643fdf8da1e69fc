import json
from fractions import Fraction

import pytest

import gateway
from tests.support.messages import (
    MALO,
    MELOS,
    PARTIES,
    RECEIVER,
    SENDER,
    codes,
    evaluate,
    interchange,
    makotest_errors,
    refused,
)
from tests.support.shared import SAMPLES, shared

A, B, C = MELOS


def operand(step, operator, source, *factors):
    named = isinstance(source, str)
    segments = [
        f"SEQ+Z37+{step}",
        "RFF+Z46:1",
        f"RFF+{'Z19' if named else 'Z23'}:{source}",
        "CCI+++Z86",
        f"CAV+{operator}",
    ]
    return segments + (["CCI+++Z87", "CAV+Z71", *factors] if named else [])


def utilts(result, *operands, status="Z33"):
    head = ["BGM+Z36+D", "DTM+137:202612020800?+00:303", f"NAD+MS+{SENDER}::293", f"NAD+MR+{RECEIVER}::293"]
    head += [
        "IDE+24+T1",
        f"LOC+172+{MALO}",
        f"STS+Z23+{status}+1",
        "RFF+Z13:25001",
        "RFF+Z49::1",
        "DTM+Z25:202611302300?+00:303",
    ]
    head += ["SEQ+Z36", "RFF+Z46:1", f"RFF+Z23:{result}"] if result else []
    return interchange("UTILTS:D:18A:UN:1.1e", head + [segment for one in operands for segment in one])


def meter(melo, transformer=0, line=0, share=1):
    factors = zip(
        ("lossFactorTransformer", "lossFactorConduction", "distributionFactorEnergyQuantity"),
        (transformer, line, share),
        strict=True,
    )
    return {
        "meloOperand": {"meloId": melo, "energyDirection": "consumption"}
        | {name: {"percentvalue": value} for name, value in factors}
    }


def location(formula, *periods):
    slices = [
        {
            "timeSliceId": number,
            "timeSliceQuality": "Gültige Daten",
            "periodOfUseFrom": start,
            "periodOfUseTo": end,
            "calculationFormula": formula,
        }
        for number, (start, end) in enumerate(
            periods or [("2026-11-30T23:00:00Z", "9999-12-31T23:59:59Z")], 1
        )
    ]
    return json.dumps({"maloId": MALO, "calculationFormulaTimeSlices": slices}).encode()


def first_formula(data, **options):
    return json.loads(gateway.translate(data, "json", **options).documents[0])[
        "calculationFormulaTimeSlices"
    ][0]["calculationFormula"]


def test_the_worked_example_of_the_fact_sheet():
    data = shared("notes/edifact.md").read_text().split("```")[1].encode()
    first, second = "DE00014545768S0000000000000003054", "DE00014545768S0000000000000003055"
    assert evaluate(first_formula(data), {first: 10, second: 8}) == Fraction("8.2")
    assert evaluate(first_formula(data), {first: 1, second: 8}) == 0


def test_the_sample_with_three_steps():
    formula = first_formula((SAMPLES / "utilts-formula.edi").read_bytes())
    assert evaluate(formula, {A: 100, B: 50, C: 10}) == Fraction("92.9")  # 103 - 20 + 9.9
    assert evaluate(formula, {A: 1, B: 50, C: 10}) == Fraction("9.9")


def test_the_lower_code_is_the_divisor():
    assert evaluate(
        first_formula(utilts(1, operand(1, "Z80", A), operand(1, "Z81", B))), {A: 4, B: 10}
    ) == Fraction("2.5")


def test_losses_become_multipliers():
    (written,) = gateway.translate(
        location({"operand": meter(A, 0.02, 0.01, 0.95)}), "edifact", **PARTIES
    ).documents
    assert b"CCI+++Z16'CAV+Z28:::0.98'CCI+++ZB2'CAV+Z28:::0.99'CCI+++ZG6'CAV+ZH6:::0.95'" in written
    assert makotest_errors(written) == []


def test_pos_is_the_absolute_value_unless_the_partner_says_otherwise():
    data = location({"pos": meter(A)})
    for positive, expected in ((False, 5), (True, 0)):
        (written,) = gateway.translate(data, "edifact", pos_is_positive=positive, **PARTIES).documents
        assert evaluate(first_formula(written), {A: -5}) == expected
        assert makotest_errors(written) == []


@pytest.mark.parametrize(
    "term", [{"const": "0.98"}, {"formulaVar": "x"}, meter(B, 0.0000001), meter(B, share=0)]
)
def test_what_utilts_cannot_hold_is_status_z34_or_nothing(term):
    data = location({"mul": [meter(A), term]})
    assert refused(data, "edifact", **PARTIES).code == "formula-not-expressible"
    result = gateway.translate(data, "edifact", allow_loss=True, **PARTIES)
    assert b"STS+Z23+Z34+1'" in result.documents[0] and b"SEQ" not in result.documents[0]
    assert {"formula-not-expressible", "no-contact"} <= codes(result, "warning")
    result = gateway.translate(data, "edifact", allow_loss=True, contact="EDM <edm@example.org>", **PARTIES)
    assert makotest_errors(result.documents[0]) == []


@pytest.mark.parametrize("status", ["Z34", "Z40", "Z41"])
def test_a_status_without_a_formula_is_kept_or_refused(status):
    data = utilts(None, status=status)
    assert f"STS+Z23+{status}+1".encode() in gateway.translate(data, "edifact").documents[0]
    assert refused(data, "json").code == "status-not-expressible"


def test_gaps_and_a_closed_end_become_slices_without_data():
    periods = (
        ("2025-12-31T23:00:00Z", "2026-01-31T22:59:59Z"),
        ("2026-02-28T23:00:00Z", "2026-03-31T21:59:59Z"),
    )
    (written,) = gateway.translate(location({"operand": meter(A)}, *periods), "edifact", **PARTIES).documents
    assert b"RFF+Z53::2'DTM+Z25:202601312300?+00:303'DTM+Z26:202602282300?+00:303'RFF+Z49::3'" in written
    assert b"RFF+Z53::4'DTM+Z25:202603312200?+00:303'SEQ" in written


def test_overlapping_slices_are_read_but_not_written_as_utilts():
    data = location({"operand": meter(A)}, *[("2025-12-31T23:00:00Z", "2026-01-31T23:00:00Z")] * 2)
    assert "slices-overlap" in codes(gateway.read(data, live=True), "warning")
    assert "overlap" in refused(data, "edifact", **PARTIES).message


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (utilts(1, operand(1, "Z69", 2), operand(2, "Z69", 3), operand(3, "Z69", 1)), "formula-cycle"),
        (utilts(1, operand(1, "Z69", 2)), "formula-missing-step"),
        (utilts(2, operand(1, "Z69", A)), "formula-missing-step"),
        (utilts(1, operand(1, "Z69", A), operand(1, "Z82", B)), "formula-step"),
        (utilts(1, operand(1, "Z81", A)), "formula-step"),
        (utilts(1, operand(1, "Z69", A, "CCI+++ZG6", "CAV+ZH6:::20")), "factor"),
        (
            utilts(40, operand(1, "Z69", A), *[operand(n + 1, "Z82", n) for n in range(1, 40)] * 2),
            "formula-too-large",
        ),
        (location({"operand": meter(A, 2)}), "factor"),
        (location({"add": []}), "formula-step"),
        (location({"add": [{}]}), "formula-step"),
        (location({"add": [meter(A)], "pos": meter(A)}), "formula-step"),
        (location({"sub": {"minuend": meter(A)}}), "formula-step"),
        (location({"add": [meter(A), None]}), "formula-step"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unsound_formulas_are_refused_by_name(data, code):
    assert refused(data).code == code


def test_shared_steps_stay_shared_but_do_not_explode_into_a_tree():
    data = utilts(40, operand(1, "Z69", A), *[operand(n + 1, "Z69", n) for n in range(1, 40)] * 2)
    assert gateway.translate(data, "edifact").documents[0].count(b"SEQ+Z37") == 79
    assert refused(data, "json").code == "formula-too-large"


def test_nesting_to_the_limit_and_beyond():
    formula = {"operand": meter(A)}
    for depth in range(1, 120):
        formula = {"pos": {"calculationFormula": formula}}
        if depth == 59:
            assert evaluate(first_formula(location(formula)), {A: -2}) == 2
    assert refused(location(formula)).code == "too-deep"


@pytest.mark.parametrize("spelling", ["Gültige\xa0Daten", "GÜLTIGE DATEN", "Gu\u0308ltige  Daten"])
def test_a_code_in_another_spelling_is_read_with_a_warning(spelling):
    reading = gateway.read((SAMPLES / "formula.json").read_text().replace("Gültige Daten", spelling).encode())
    assert reading.messages[0].formulas[0].slices[0].status == "formula"
    assert "unknown-code" in codes(reading)


def test_there_is_no_formula_in_cim():
    assert refused(location({"operand": meter(A)}), "cim").code == "no-such-document"


def test_version_1_0a_has_local_times():
    head = [
        "BGM+Z36+D",
        "DTM+137:202106011200:203",
        f"NAD+MS+{SENDER}::293",
        f"NAD+MR+{RECEIVER}::293",
        "IDE+24+T",
    ]
    head += [f"LOC+172+{MALO}", "DTM+157:202107010000:203", "STS+Z23+Z33", "RFF+Z13:25001", "CCI+Z30++Z07"]
    head += [
        "SEQ+Z36",
        "RFF+Z23:1",
        "CCI+Z27",
        "CAV+Z84",
        "CAV+Z86",
        *(s for s in operand(1, "Z69", A) if "Z46" not in s),
    ]
    (formula,) = gateway.read(interchange("UTILTS:D:18A:UN:1.0a", head)).messages[0].formulas
    assert (f"{formula.slices[0].start:%F %R}", formula.purposes, formula.direction) == (
        "2021-06-30 22:00",
        ("Z84", "Z86"),
        "consumption",
    )
