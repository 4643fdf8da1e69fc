"""Where BDEW's MaLo-Ident bodies and their BO4E forms differ in more than names."""

import hashlib
import re
from datetime import datetime

from msgspec.structs import astuple, replace

from gateway.formats.json.locations import WireText, first_of, formed, read_address
from gateway.formats.series import recast
from gateway.mapping.codecs import Block, Doubt, Fault, simple
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Raw
from gateway.model import identifiers, time
from gateway.model.findings import quoted
from gateway.model.ident import IdentAnswer, IdentNegative, IdentRequest, Process, Refusal
from gateway.model.locations import Address, Balancing, Location

_HOUSE = re.compile(r"([0-9]{1,9})(?![0-9])\s*(.*)", re.DOTALL)
_NEGATIVE = "03003"
_UNSTATED = ""  # the specification demands a rollencodetyp, but its own example has none
_SCHEMES: dict[str | None, str] = {"bdew": "BDEW", "dvgw": "DVGW", "gs1": "GLN"}


class WireRefusal(Refusal, frozen=True):
    use_case: str | None = None


def _day(text: str) -> datetime:
    moment = time.parse_iso(text)
    if moment.year not in time.YEARS:
        raise ValueError(f"{quoted(text)} is not a possible date")
    if not time.is_midnight(moment):
        raise Doubt(moment, "not-midnight", f"{time.iso(moment)} is not German midnight.")
    return moment


def _write_address(address: Address, context: Context) -> Address:
    """The house number is an integer, so the a of 32a moves to the addition."""
    number = address.house_number
    match = _HOUSE.fullmatch(number or "")
    digits, rest = match.groups() if match else (None, number)
    if rest:
        message = f"The house number {quoted(number)} is no integer; {quoted(rest)} went into the addition."
        context.report.note("moved", message)
    addition = " ".join(filter(None, (rest, address.addition))) or None
    return replace(address, house_number=digits, addition=addition)


def _write_criteria(wanted: Location, context: Context) -> Location:
    """The body lists meter numbers apart from their meter locations."""
    numbers = [number for melo in wanted.meter_locations for number in melo.meter_numbers]
    if any(any(astuple(each)[1:]) for each in (*wanted.tranches, *wanted.meter_locations)):
        context.report.note(
            "left-out", "Of tranches and meter locations, only ids and meter numbers were kept."
        )
    return replace(wanted, meter_numbers=tuple(dict.fromkeys((*wanted.meter_numbers, *numbers))))


def _read_refusal(wire: WireRefusal, context: Context) -> Refusal:
    if not wire.code and wire.use_case != _NEGATIVE:
        raise Fault("missing", "The answer has neither a market location nor an answer code")
    if wire.use_case not in (None, _NEGATIVE):
        message = f"The answer has an answer code, so it is a {_NEGATIVE}, not {quoted(wire.use_case)}."
        context.report.warning("not-carried", message, context.place())
    refusal = recast(wire, Refusal)
    if wire.grid_operator and not wire.operator_scheme:
        return replace(refusal, operator_scheme=_UNSTATED)
    is_evident = wire.operator_scheme == _scheme_of(wire.grid_operator)
    return replace(refusal, operator_scheme=None) if is_evident else refusal


def _write_refusal(refusal: Refusal, context: Context) -> WireRefusal:
    scheme = _scheme_of(refusal.grid_operator) if refusal.operator_scheme is None else refusal.operator_scheme
    return recast(refusal, WireRefusal, use_case=_NEGATIVE, operator_scheme=scheme)


def _scheme_of(party: str | None) -> str | None:
    return _SCHEMES.get(identifiers.party_scheme(party or ""))


def _read_answer(answer: IdentAnswer, context: Context) -> IdentAnswer:
    if isinstance(answer, IdentNegative) and answer.refusal.operator_scheme == _UNSTATED:
        header = replace(answer.header, form=answer.header.form | {"operator_scheme": _UNSTATED})
        answer = replace(answer, header=header, refusal=replace(answer.refusal, operator_scheme=None))
    return replace(answer, process=None) if answer.process == Process() else answer


def _write_answer(answer: IdentAnswer, context: Context) -> IdentAnswer:
    """Adds `zusatzdaten`, which the specification demands even if all its members are null."""
    if isinstance(answer, IdentNegative) and "operator_scheme" in answer.header.form:
        answer = replace(answer, refusal=replace(answer.refusal, operator_scheme=_UNSTATED))
    return replace(answer, process=answer.process or Process())


def _write_order(request: IdentRequest, context: Context) -> IdentRequest:
    """An order needs a process, and an official request has none."""
    process = request.process or Process()
    if process.id:
        return request
    name = request.header.id or hashlib.sha256(repr(request).encode()).hexdigest()[:20].upper()
    context.report.note("assigned", f"The source has no prozessId; {name} was written.")
    return replace(request, process=replace(process, id=name))


def _write_forecast_choice(entries: tuple[Balancing, ...], context: Context) -> Balancing:
    stated = {entry.forecast_choice: entry for entry in entries if entry.forecast_choice is not None}
    if len(stated) > 1:
        raise ValueError("The target holds one choice of the forecast basis, and the source has two")
    return next(iter(stated.values()), Balancing())


CODECS = {
    "ident_day": simple(_day, time.iso, datetime, "A timestamp that should be German midnight."),
    "decision_tree": formed(r"E_[0-9]{4}", "a decision tree like E_0594"),
    "answer_code": formed(r"A[A-Z0-9]{2}", "an answer code like A01"),
    "house_number": simple(str, lambda digits: Raw(int(digits)), about="A house number as a JSON integer."),
    "official_address": Block(
        read_address, _write_address, about="An address whose house number must be an integer."
    ),
    "ident_criteria": Block(encode=_write_criteria, about="Lists meter numbers apart from their locations."),
    "forecast_choice": Block(
        lambda entry, _: [entry],
        _write_forecast_choice,
        Balancing,
        about="One choice of the forecast basis for all periods of balancing.",
    ),
    "only_meter_number": Block(
        lambda wire, _: wire.value and [wire.value],
        lambda texts, context: WireText(first_of(texts, context, "meter number")),
        WireText,
        about="A list of meter numbers, of which the format holds one.",
    ),
    "bo4e_refusal": Block(_read_refusal, _write_refusal, WireRefusal, about="The verdict of a 03003."),
    "bo4e_order": Block(encode=_write_order, about="An order that always has a `prozessId`."),
    "bo4e_answer": Block(_read_answer, _write_answer, about="An answer that always has `zusatzdaten`."),
}
