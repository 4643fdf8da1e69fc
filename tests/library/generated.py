"""Random messages, for each mapping those that its format holds whole."""

from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st
from msgspec.structs import replace

import gateway
from gateway.model import definitions, formula, series
from gateway.model.acknowledgement import Acknowledgement, Citation, Outcome, Reason, Reference
from gateway.model.base import Envelope, Header, Party, Period
from gateway.model.findings import Place
from tests.support.messages import MALO, MELOS, MIDNIGHT, RECEIVER, SENDER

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


def rejected_with(text):
    references = (
        Reference("message", ANSWERED.envelope.message_reference),
        Reference("document", ANSWERED.id),
        Reference("transaction", "T", (text,)),
    )
    return Outcome("T", False, (Reason("aperak:Z10", text, cited=Citation(references=references)),))


MESSAGES = {
    **dict.fromkeys(
        ["mscons-2.4a", "mscons-2.4b", "mscons-2.4c", "mscons-2.5"],
        series_of(fields={"use_case": "13025", "document_type": "Z48"}),
    ),
    **dict.fromkeys(
        [f"mscons-cancellation{version}" for version in ("", "-2.4a", "-2.4b", "-2.5")],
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
        ("measured", "calculated", "missing"), fields={"document_type": "A45", "process": "A16"}, **CIM
    ),
    "energy-account-4.1": series_of(
        fields={"document_type": "A11", "process": "A05", "status": "final"},
        kind="sum",
        product=None,
        area="10YDE-EON------1",
        **CIM,
    ),
    "schedule-5.2": series_of(
        ("unspecified",),
        fields={"document_type": "A01", "process": "A01"},
        kind="schedule",
        nature="schedule",
        revision=1,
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
    **{f"utilts-answer-1.1{letter}": answers_of(None) for letter in "abc"},
    "utilts-25004": definitions_of(
        "25004", registers=some(definitions.Register, NAMES, NAMES, st.booleans()), **OVERVIEW
    ),
    **{f"utilts-{use_case}": definitions_of(use_case, **OVERVIEW) for use_case in ("25006", "25007")},
    "utilts-25005": definitions_of("25005", **changes_of(register=NAMES)),
    "utilts-25008": definitions_of("25008", **changes_of(switch=st.sampled_from(["on", "off"]))),
    "utilts-25009": definitions_of("25009", **changes_of(limit_percent=QUANTITIES.map(Decimal))),
    **dict.fromkeys(
        ["aperak-2.1h", "aperak-2.1i", "aperak-2.2"],
        acknowledgements_of(HEADER, ANSWERED, lambda text: {"outcomes": (rejected_with(text),)}),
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

REFERENCES = st.text("AZ09?:+'", min_size=1, max_size=14)
ELEMENT_FAULTS = st.builds(
    lambda position, element: Reason(
        "contrl:39", "too long", Place(f"segment {position}", position=position, element=element)
    ),
    st.integers(2, 9999),
    st.integers(2, 9),
)
FIELD_FAULTS = some(Reason, st.just("missing"), NAMES, st.just(Place("body")))
MESSAGES |= {
    "contrl-2.0b": st.builds(
        lambda reference, fault: Acknowledgement(
            replace(HEADER, id=None),
            "rejected",
            "syntax",
            Header(sender=HEADER.receiver, receiver=HEADER.sender, envelope=Envelope(reference)),
            outcomes=(
                Outcome(
                    None,
                    False,
                    (fault,),
                    Header(envelope=Envelope(message_reference="1", message_type="UTILTS:D:18A:UN:1.1e")),
                ),
            ),
        ),
        REFERENCES,
        ELEMENT_FAULTS,
    ),
    "formula-accepted-json": st.builds(
        Acknowledgement,
        st.just(Header(created=MIDNIGHT)),
        original=st.builds(Header, NAMES),
        original_kind=st.just("formula"),
        outcomes=st.lists(st.integers(1, 9), min_size=1, unique=True).map(
            lambda numbers: (Outcome(location=MALO, slices=tuple(numbers)),)
        ),
    ),
    "formula-refused-json": st.builds(
        Acknowledgement,
        verdict=st.just("rejected"),
        original=st.builds(Header, NAMES),
        original_kind=st.just("formula"),
        reasons=st.tuples(st.builds(Reason, st.just("rejected"), NAMES)),
    ),
    "acceptance-json": st.builds(
        lambda original, name, faults: Acknowledgement(
            Header(created=MIDNIGHT),
            "partial",
            original=Header(original),
            original_kind="series",
            outcomes=(Outcome(name), Outcome(f"{name}-2", False, faults)),
        ),
        NAMES,
        NAMES,
        FIELD_FAULTS,
    ),
    "problem-json": FIELD_FAULTS.map(
        lambda faults: Acknowledgement(verdict="rejected", reasons=tuple(dict.fromkeys(faults)))
    ),
}
