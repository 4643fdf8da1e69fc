"""The UTILTS answers to a formula: 25010, and 25002 or 25003 before it."""

from msgspec.structs import replace

from gateway.formats.series import recast
from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model.base import Record
from gateway.model.formula import (
    Decision,
    FormulaAnswer,
    FormulaVerdict,
)


class WireRemark(Record, frozen=True):
    slice: int | None = None
    text: str = ""
    text_2: str = ""
    text_3: str = ""
    text_4: str = ""
    text_5: str = ""


class WireVerdict(FormulaVerdict, frozen=True):
    use_case: str | None = None
    remarks: tuple[WireRemark, ...] = ()


def _read_verdict(wire: WireVerdict, context: Context) -> FormulaVerdict:
    texts = {r.slice: r.text + r.text_2 + r.text_3 + r.text_4 + r.text_5 for r in wire.remarks}
    decisions = tuple(replace(decision, text=texts.pop(decision.slice, None)) for decision in wire.decisions)
    if texts:
        context.report.note("unmapped", "A remark that belongs to no decision was left out.", context.place())
    accepted = (
        all(decision.accepts for decision in decisions)
        if wire.use_case == "25010"
        else wire.use_case == "25003"
    )
    return recast(wire, FormulaVerdict, decisions=decisions, accepted=accepted)


def _write_verdict(verdict: FormulaVerdict, context: Context) -> WireVerdict:
    use_case = context.settings["accepts" if verdict.accepted else "rejects"]
    decisions: tuple[Decision, ...] = verdict.decisions
    if use_case == "25010":
        decisions = tuple(replace(decision, slice=decision.slice or 1) for decision in decisions)
    remarks = tuple(
        WireRemark(decision.slice, *(text[start : start + 512] for start in range(0, 2560, 512)))
        for decision in decisions
        if (text := decision.text)
    )
    return recast(verdict, WireVerdict, use_case=str(use_case), decisions=decisions, remarks=remarks)


def _write_answer(message: FormulaAnswer, context: Context) -> FormulaAnswer:
    if not message.header.contact and not all(verdict.accepted for verdict in message.verdicts):
        context.report.warning(
            "no-contact", "The AHB asks for a contact in a rejection, and the source has none."
        )
    return message


CODECS = {
    "utilts_answer": Block(encode=_write_answer),
    "utilts_verdict": Block(_read_verdict, _write_verdict, WireVerdict),
}
