"""Random messages keep their meaning."""

import json
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import gateway
from gateway.mapping.syntax import Context
from gateway.model import series, steps
from gateway.translation.formats import catalog, syntax_named
from tests.library import generated, generated_processes
from tests.library.generated import HEADER, a_series, formulas_of, values
from tests.support.messages import MELOS, PARTIES, codes, evaluate, rows
from tests.support.shared import SAMPLES

MESSAGES = generated.MESSAGES | generated_processes.MESSAGES
FORMATS = {mapping.name: mapping.format for mapping in catalog().all() if mapping.writes}


# The other mappings write back what they have read: their examples and tests/meaning hold them to that.
@pytest.mark.parametrize("name", MESSAGES)
@settings(max_examples=15)
@given(data=st.data())
def test_reading_what_was_written_gives_the_message(name, data):
    message = data.draw(MESSAGES[name])
    (document,) = gateway.write(message, FORMATS[name], dialect=name).documents
    (again,) = gateway.read(document).messages
    header = replace(again.header, envelope=None, form={})
    if FORMATS[name] == "json" and message.kind == "acknowledgement":
        header = replace(header, attributes={})  # the words in which we composed it
    if FORMATS[name] == "cim" and message.kind == "series":
        # The format demands a period and a classification.
        assert (again.period.start.timestamp(), again.period.end.timestamp()) == message.series[
            0
        ].values.span()
        again = replace(again, period=None, series=tuple(replace(one, form={}) for one in again.series))
        header = replace(header, attributes={})
    assert replace(again, header=header) == message
    assert gateway.read(gateway.write(message, "canonical").documents[0]).messages == [message]


def computed(evaluation):
    try:
        return evaluation()
    except ZeroDivisionError:
        return "division by zero"


def json_formula(document):
    return json.loads(document, parse_float=Decimal)["calculationFormulaTimeSlices"][0]["calculationFormula"]


INPUTS = st.fixed_dictionaries(dict.fromkeys(MELOS, st.integers(-50, 50)))


@given(formulas_of(id="T"), INPUTS)
def test_utilts_to_json_to_utilts_computes_the_same(message, inputs):
    def by_steps(one):
        return computed(
            lambda: steps.compute(
                steps.ordered(one.formulas[0].slices[0]), lambda leaf: Fraction(inputs[leaf.melo])
            )
        )

    (as_json,) = gateway.translate(gateway.write(message, "edifact").documents[0], "json").documents
    (back,) = gateway.read(gateway.translate(as_json, "edifact", **PARTIES).documents[0]).messages
    assert computed(lambda: evaluate(json_formula(as_json), inputs)) == by_steps(message) == by_steps(back)


def expressions(terms):
    lists = st.lists(terms, min_size=1, max_size=3)
    pair = st.fixed_dictionaries({"minuend": terms, "subtrahend": terms})
    shapes = {"add": lists, "mul": lists, "div": lists, "sub": pair, "pos": terms, "operand": terms}
    return st.one_of(st.fixed_dictionaries({name: shape}) for name, shape in shapes.items())


SHARE = st.fixed_dictionaries({"percentvalue": st.sampled_from([0.02, 0.5, 0.000001])})
METER = {"meloId": st.sampled_from(MELOS), "energyDirection": st.just("production")}
METER |= dict.fromkeys(
    ["lossFactorTransformer", "lossFactorConduction", "distributionFactorEnergyQuantity"], SHARE
)
METERS = st.fixed_dictionaries({"meloOperand": st.fixed_dictionaries(METER)})
CONSTANTS = st.fixed_dictionaries({"const": st.sampled_from(["0", "0.5", "1", "1.04", "3"])})


def trees(leaves):
    return expressions(
        st.recursive(
            leaves,
            lambda inner: st.fixed_dictionaries({"calculationFormula": expressions(inner)}),
            max_leaves=8,
        )
    )


def with_formula(tree):
    document = json.loads((SAMPLES / "formula.json").read_bytes())
    document["calculationFormulaTimeSlices"][0]["calculationFormula"] = tree
    return json.dumps(document).encode()


@given(trees(METERS), INPUTS)
def test_json_to_utilts_to_json_computes_the_same(tree, inputs):
    (back,) = gateway.translate(
        gateway.translate(with_formula(tree), "edifact", **PARTIES).documents[0], "json"
    ).documents
    assert computed(lambda: evaluate(json_formula(back), inputs)) == computed(lambda: evaluate(tree, inputs))


@given(trees(METERS | CONSTANTS), INPUTS)
def test_recognising_our_own_forms_changes_no_value(tree, inputs):
    (back,) = gateway.translate(with_formula(tree), "json").documents
    assert computed(lambda: evaluate(json_formula(back), inputs)) == computed(lambda: evaluate(tree, inputs))


TARGETS = {
    "mscons": ("edifact", None),
    "d10a": ("edifact", "d10a"),
    "cim": ("cim", None),
    "json": ("json", None),
}
QUALITIES = (
    "measured",
    "validated",
    "substitute",
    "estimated",
    "provisional",
    "forecast",
    "calculated",
    "adjusted",
    "missing",
)


@pytest.mark.parametrize("route", list(permutations(TARGETS, 2)), ids="-".join)
@settings(max_examples=20)
@given(columns=values(QUALITIES))
def test_a_series_keeps_value_instant_and_quality_or_a_finding_says_so(route, columns):
    assume(set(columns.qualities) - {"missing", "forecast"})  # else it is a forecast, which few targets hold
    data = gateway.write(series.SeriesMessage(HEADER, (a_series(columns),)), "canonical").documents[0]
    for name in route:
        to, dialect = TARGETS[name]
        result = gateway.translate(data, to, dialect=dialect, product="1-1:1.29.0")
        before, after = rows(data), rows(data := result.documents[0])
        if "missing-left-out" in codes(result):
            before = [row for row in before if row["value"]]
        assert [(r["start"], r["end"], r["value"]) for r in after] == [
            (r["start"], r["end"], r["value"]) for r in before
        ]
        for old, new in zip(before, after, strict=True):
            assert old["quality"] == new["quality"] or any(
                old["quality"] in finding.message for finding in result.findings
            )


@pytest.mark.parametrize(
    "name", ["mscons-day.edi", "utilts-d10a.edi", "timeseries.json", "cim-measurement-data.xml"]
)
@settings(max_examples=120)
@given(data=st.data())
def test_reading_by_column_equals_reading_row_by_row(name, data):
    text = (SAMPLES / name).read_text()
    at = data.draw(st.integers(len(text) // 3, len(text) - 30))
    noise = data.draw(
        st.sampled_from(["", " ", "0", "9", ",", ":", "+", "'", "x", "?", ":KWH", "STS+Z34++ZA4'"])
    )
    text = text[:at] + noise + text[at + data.draw(st.integers(0, 2)) :]
    syntax = syntax_named({"edi": "edifact", "xml": "cim", "json": "json"}[name.split(".")[1]])

    def read(by_column):
        options = gateway.Options()
        report, results = options.report(), []
        try:
            for document in syntax.parse(text, report):
                if not document.broken and (mapping := catalog().reader(syntax.name, document.root)):
                    context = Context(syntax, report, options, by_column=by_column)
                    results += [
                        mapping.read(document.root, context)[1],
                        [item.results for item in context.items],
                    ]
        except gateway.TranslationError as error:
            return error.findings
        return results, sorted(map(str, report.findings))

    assert read(True) == read(False)
