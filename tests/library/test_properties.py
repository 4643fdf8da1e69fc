"""Random messages keep their meaning."""

import json
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import gateway
from gateway.mapping.syntax import Context
from gateway.model import definitions, formula, series, steps
from gateway.model.acknowledgement import Acknowledgement, Outcome, Reason
from gateway.model.base import Envelope, Header, Party, Period
from gateway.translation.formats import catalog, syntax_named
from tests.support.messages import MALO, MELOS, MIDNIGHT, PARTIES, RECEIVER, SENDER, codes, evaluate, rows
from tests.support.shared import SAMPLES

HEADER = Header("DOC", MIDNIGHT, Party(SENDER, "bdew"), Party(RECEIVER, "bdew"))
START = int(MIDNIGHT.timestamp())
NAMES = st.text("AZ09?:+'<&\"ü", min_size=1, max_size=3)
QUANTITIES = st.integers(0, 10**12).map(lambda number: format(Decimal(number).scaleb(-3), "f"))
FACTORS = st.sampled_from(["1", "1", "0.5", "0.987654", "1.04", "2.5"]).map(Decimal)


@st.composite
def values(draw, qualities=("measured", "substitute", "provisional"), gaps=True):
    starts, ends, at = [], [], START
    for _ in range(draw(st.integers(1, 12))):
        at += 900 * (gaps and draw(st.sampled_from([0, 0, 0, 3])))
        starts.append(at)
        ends.append(at := at + (draw(st.sampled_from([900, 900, 900, 3600])) if gaps else 900))
    marks = tuple(draw(st.sampled_from(qualities)) for _ in starts)
    return series.Values(
        tuple(starts),
        tuple(ends),
        tuple(None if mark == "missing" else draw(QUANTITIES) for mark in marks),
        marks,
    )


@st.composite
def slices(draw, split=True):
    built = []
    for number in range(1, draw(st.integers(1, 5)) + 1):
        shares = st.sampled_from(["1", "0.25"] if split else ["1"]).map(Decimal)
        metered = st.builds(
            formula.Metered, st.sampled_from(MELOS), st.just("consumption"), FACTORS, FACTORS, shares
        )
        earlier = st.builds(formula.StepResult, st.integers(1, max(number - 1, 1)))
        operand = metered | earlier if built else metered
        first = formula.StepResult(number - 1) if built else draw(metered)
        operation = draw(
            st.sampled_from(["sum", "product", "quotient", "negation"] + ["positive"] * bool(built))
        )
        others = tuple(draw(st.lists(operand, max_size=2)))
        operands = {
            "sum": (first, *others),
            "product": (first, *others),
            "quotient": (first, draw(operand)),
            "positive": (first,),
        }
        subtracted = {"sum": tuple(draw(st.lists(operand, max_size=2))), "negation": (first,)}
        built.append(
            formula.Step(
                number,
                operation.replace("negation", "sum"),
                operands.get(operation, ()),
                subtracted.get(operation, ()),
            )
        )
    return formula.TimeSlice(1, MIDNIGHT, None, "formula", tuple(built), len(built))


def a_series(columns, **changes):
    span = Period(
        *(MIDNIGHT + timedelta(seconds=moment - START) for moment in (columns.starts[0], columns.ends[-1]))
    )
    known = {
        "location": MALO,
        "product": "1-1:1.29.0",
        "direction": "consumption",
        "unit": "KWH",
        "period": span,
    }
    return series.Series(columns, **(known | changes))


def series_of(qualities=("measured", "substitute", "provisional"), header=HEADER, fields=None, **changes):
    return st.builds(
        lambda columns: series.SeriesMessage(
            header, (a_series(columns, resolution="PT15M", **changes),), **fields or {}
        ),
        values(qualities, gaps=False),
    )


def formulas_of(split=True, header=HEADER, **changes):
    return st.builds(
        lambda one: formula.FormulaMessage(header, (formula.Formula(MALO, (one,), **changes),)), slices(split)
    )


def definitions_of(use_case, **fields):
    one = st.builds(
        definitions.DefinitionSet,
        st.just(use_case),
        NAMES,
        valid_from=st.just(MIDNIGHT),
        version=st.just(MIDNIGHT),
        **fields,
    )
    return st.builds(definitions.DefinitionMessage, st.just(HEADER), st.tuples(one))


def some(cls, *arguments, **fields):
    return st.lists(st.builds(cls, *arguments, **fields), min_size=1, max_size=3).map(tuple)


def changes_of(**fields):
    return {
        "code": NAMES,
        "changes": some(definitions.Change, at=st.just(MIDNIGHT), **fields)
        | some(definitions.Change, daily_at=st.just("0600"), **fields),
    }


def answers_of(slice_id):
    decisions = st.tuples(st.builds(formula.Decision, st.just("A99"), slice=st.just(slice_id), text=NAMES))
    return st.builds(
        formula.FormulaAnswer,
        st.just(HEADER),
        some(formula.FormulaVerdict, NAMES, NAMES, decisions, st.just(False)),
    )


def acknowledgements_of(header, original, reason, **fields):
    return st.builds(
        lambda text: Acknowledgement(header, "rejected", original=original, **fields, **reason(text)), NAMES
    )


WITH_ROLES = replace(
    HEADER, sender=Party(SENDER, "bdew", "MSB"), receiver=Party(RECEIVER, "bdew", "NB"), revision=1
)
OVERVIEW = {
    "definitions": some(definitions.Definition, NAMES, st.sampled_from(["once", "yearly"]), st.booleans()),
    "in_use": st.booleans(),
}
ANSWERED = Header(
    "THEIRS",
    sender=HEADER.receiver,
    receiver=HEADER.sender,
    envelope=Envelope("R1", MIDNIGHT, message_reference="1"),
)
FROM_CIM = Header("THEIRS", MIDNIGHT, WITH_ROLES.receiver, WITH_ROLES.sender)
CIM = {"header": WITH_ROLES, "id": "1", "period": None}
MESSAGES = {
    **dict.fromkeys(
        ["mscons-2.4a", "mscons-2.4b", "mscons-2.4c", "mscons-2.5"],
        series_of(fields={"use_case": "13025", "document_type": "Z48"}),
    ),
    **dict.fromkeys(
        ["mscons-cancellation", "mscons-cancellation-2.5"],
        st.builds(series.Cancellation, st.just(HEADER), NAMES, st.just(MALO), st.just("7")),
    ),
    "utilts-d10a": series_of(("measured", "forecast", "missing"), product=None, direction=None, period=None),
    "timeseries-json": series_of(("measured", "validated", "estimated", "provisional", "missing"), id="1"),
    "meter-values-json": values()
    .map(
        lambda one: series.SeriesMessage(
            HEADER, (a_series(one, kind="reading", product="1-1:1.8.0", period=None),)
        )
    )
    .map(
        lambda m: replace(
            m,
            series=(
                replace(
                    m.series[0],
                    values=replace(
                        m.series[0].values,
                        ends=(None,) * len(m.series[0].values),
                        qualities=("measured",) * len(m.series[0].values),
                    ),
                ),
            ),
        )
    ),
    "measurement-data-1.2": series_of(
        ("measured", "calculated", "missing"), fields={"document_type": "A45"}, **CIM
    ),
    "energy-account-4.1": series_of(
        fields={"document_type": "A11"}, kind="sum", product=None, area="10YDE-EON------1", **CIM
    ),
    "schedule-5.2": series_of(
        ("unspecified",),
        fields={"document_type": "A01"},
        kind="schedule",
        product=None,
        labels={"inDomain": "10YDE-EON------1"},
        **CIM,
    ),
    "utilts-1.1e": formulas_of(id="T"),
    "utilts-1.1c": formulas_of(id="T", direction="production", purposes=("Z84", "Z86")),
    **dict.fromkeys(["utilts-1.1a", "utilts-1.1b"], formulas_of(False, id="T", direction="consumption")),
    # JSON has no step numbers, so the message is one that has been JSON before.
    "formula-json": formulas_of()
    .map(lambda one: gateway.read(gateway.write(one, "json").documents[0]).messages[0])
    .map(lambda one: gateway.read(gateway.write(one, "json").documents[0]).messages[0]),
    "utilts-answer-1.1e": answers_of(1),
    "utilts-answer-1.1c": answers_of(None),
    "utilts-25004": definitions_of(
        "25004", registers=some(definitions.Register, NAMES, NAMES, st.booleans()), **OVERVIEW
    ),
    **{f"utilts-{use_case}": definitions_of(use_case, **OVERVIEW) for use_case in ("25006", "25007")},
    "utilts-25005": definitions_of("25005", **changes_of(register=NAMES)),
    "utilts-25008": definitions_of("25008", **changes_of(switch=st.sampled_from(["on", "off"]))),
    "utilts-25009": definitions_of("25009", **changes_of(limit_percent=QUANTITIES.map(Decimal))),
    **dict.fromkeys(
        ["aperak-2.1i", "aperak-2.2"],
        acknowledgements_of(
            HEADER, ANSWERED, lambda text: {"outcomes": (Outcome("T", False, (Reason("aperak:Z10", text),)),)}
        ),
    ),
    **dict.fromkeys(
        ["acknowledgement-7.0", "acknowledgement-8.0", "acknowledgement-8.1"],
        acknowledgements_of(
            replace(WITH_ROLES, revision=None),
            FROM_CIM,
            lambda text: {"reasons": (Reason("cim:A94", text),)},
            original_kind="series",
        ),
    ),
}
MESSAGES |= {f"utilts-{use_case}-1.1c": MESSAGES[f"utilts-{use_case}"] for use_case in range(25004, 25010)}
FORMATS = {mapping.name: mapping.format for mapping in catalog().all()}


@pytest.mark.parametrize("name", MESSAGES)
@settings(max_examples=15)
@given(data=st.data())
def test_reading_what_was_written_gives_the_message(name, data):
    message = data.draw(MESSAGES[name])
    (document,) = gateway.write(message, FORMATS[name], dialect=name).documents
    (again,) = gateway.read(document).messages
    assert replace(again, header=replace(again.header, envelope=None)) == message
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
    assume(any(columns.quantities))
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
