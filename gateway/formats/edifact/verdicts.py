"""The UTILTS answers to a formula: 25010, and 25002 or 25003 before it."""

from itertools import accumulate, pairwise

import msgspec
from msgspec.structs import replace

from gateway.formats.series import recast
from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model.base import Record
from gateway.model.findings import quoted
from gateway.model.formula import (
    Decision,
    FormulaAnswer,
    FormulaVerdict,
)

_PART_LENGTH, _PARTS = 512, 5


class VerdictSettings(msgspec.Struct, frozen=True):
    accepts: str  # the use case that does so. Where it also rejects, the codes decide
    rejects: str
    accepting_codes: dict[str, str] = {}  # of an older decision tree, with today's for each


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
    settings, waiting = context.settings.of(VerdictSettings), list(wire.remarks)
    decisions = []
    for decision in wire.decisions:
        remark = next((one for one in waiting if one.slice == decision.slice), None)
        if remark:
            waiting.remove(remark)
        decisions.append(_with_remark(decision, remark) if remark else decision)
    for remark in waiting:
        message = f"The remark {quoted(remark.text)} belongs to no decision and was left out."
        context.report.warning("unmapped", message, context.place())
    if settings.accepts == settings.rejects:
        accepted = all(decision.accepts for decision in decisions)
    else:
        accepted = wire.use_case == settings.accepts
    return recast(wire, FormulaVerdict, decisions=tuple(decisions), accepted=accepted)


def _with_remark(decision: Decision, remark: WireRemark) -> Decision:
    parts = [remark.text, remark.text_2, remark.text_3, remark.text_4, remark.text_5]
    text = "".join(parts)
    form = () if parts == _parts(text, ()) else tuple(map(len, parts))
    return replace(decision, text=text, form=form)


def _parts(text: str, lengths: tuple[int, ...]) -> list[str]:
    if len(lengths) != _PARTS or sum(lengths) != len(text) or min(lengths) < 0:
        lengths = (_PART_LENGTH,) * _PARTS
    return [text[start:end] for start, end in pairwise(accumulate(lengths, initial=0))]


def _write_verdict(verdict: FormulaVerdict, context: Context) -> WireVerdict:
    settings = context.settings.of(VerdictSettings)
    decisions = verdict.decisions
    if settings.accepts == settings.rejects:
        decisions = tuple(_of_today(decision, verdict, context) for decision in decisions)
        if verdict.accepted != all(decision.accepts for decision in decisions):
            said = "accepts" if verdict.accepted else "rejects"
            raise ValueError(
                f"the answer {said}, but in use case {settings.accepts} its codes say the opposite"
            )
    remarks = tuple(WireRemark(one.slice, *_parts(one.text, one.form)) for one in decisions if one.text)
    use_case = settings.accepts if verdict.accepted else settings.rejects
    return recast(verdict, WireVerdict, use_case=use_case, decisions=decisions, remarks=remarks)


def _of_today(decision: Decision, verdict: FormulaVerdict, context: Context) -> Decision:
    """With a time slice, and with the code that today's decision tree has for the same result."""
    code = (
        context.settings.of(VerdictSettings).accepting_codes.get(decision.code) if verdict.accepted else None
    )
    if code:
        context.report.note("code-changed", f"What was sent as {decision.code} is {code} today.")
    return replace(decision, code=code or decision.code, slice=decision.slice or 1)


def _write_answer(message: FormulaAnswer, context: Context) -> FormulaAnswer:
    if not message.header.contact and not all(verdict.accepted for verdict in message.verdicts):
        context.report.warning(
            "no-contact", "The AHB asks for a contact in a rejection, and the source has none."
        )
    return message


CODECS = {
    "utilts_answer": Block(
        encode=_write_answer, about="Checks that a rejection of a formula names a contact."
    ),
    "utilts_verdict": Block(
        _read_verdict,
        _write_verdict,
        WireVerdict,
        settings=VerdictSettings,
        about="The decisions on one formula, with their remarks and their use case.",
    ),
}
