"""The shortcut for positive APERAKs writes what the mapping writes."""

from datetime import UTC, datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.mapping.options import Options
from gateway.model.acknowledgement import Acknowledgement, Outcome
from gateway.model.base import Envelope, Header, Party
from gateway.translation import render, stencils

US, THEM = Party("9900000000029", "bdew"), Party("9900000000011", "bdew")
IDS = st.text("Ab1-_./", min_size=1, max_size=40) | st.text("A1~+?' ä", min_size=1, max_size=16)


def accepted(own, reference, document, transaction=None, kind="series", minute=0):
    created = datetime(2026, 12, 1, 8, minute, tzinfo=UTC)
    original = Header(document, created, THEM, US, envelope=Envelope(reference, created, THEM, US))
    outcome = Outcome(transaction, True, location="51000000011")
    return Acknowledgement(
        Header(own, created, US, THEM), "accepted", "application", original, kind, (), (outcome,)
    )


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.text("AZ09", min_size=14, max_size=14),
    IDS,
    IDS,
    st.none() | IDS,
    st.sampled_from(["series", "formula"]),
    st.integers(0, 1),
)
def test_the_shortcut_equals_the_mapping(own, reference, document, transaction, kind, minute):
    answers, options = [accepted(own, reference, document, transaction, kind, minute)], Options(reference=own)
    assert (
        stencils.render_answers(answers, "edifact", options) == render(answers, "edifact", options).documents
    )


def test_the_third_answer_of_a_kind_needs_no_mapping(monkeypatch):
    for number in "12":
        stencils.render_answers([accepted("A", number, number, minute=5)], "edifact", Options(reference="A"))
    monkeypatch.setattr(stencils, "render", None)
    (written,) = stencils.render_answers(
        [accepted("B", "R3", "D3", minute=5)], "edifact", Options(reference="B")
    )
    assert b"BGM+312+B'" in written and b"RFF+ACE:R3'" in written and b"RFF+AGO:D3'" in written


def test_a_mapping_that_shortens_an_id_gets_no_stencil(tmp_path):
    (tmp_path / "aperak-2.2.yaml").write_text("extends: aperak-2.2\nfields: {document: {fit: 10}}\n")
    options = Options(reference="A", mappings=(tmp_path,))
    for document in ("D1", "D2", "D3", "TWELVE-SIGNS"):
        answers = [accepted("A", "R", document)]
        assert (
            stencils.render_answers(answers, "edifact", options)
            == render(answers, "edifact", options).documents
        )
