"""Where BDEW's MaLo-Ident bodies and their BO4E forms differ in more than names."""

import re
from datetime import datetime

from msgspec.structs import asdict, astuple, replace

from gateway.formats.json.locations import WireText, first_of, formed, unless_blank
from gateway.mapping.codecs import Block, Doubt, Fault, simple
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Raw
from gateway.model import time
from gateway.model.findings import quoted
from gateway.model.ident import Refusal
from gateway.model.locations import Address, Balancing, Location

_HOUSE = re.compile(r"([0-9]{1,9})(?![0-9])\s*(.*)", re.DOTALL)
_NEGATIVE = "03003"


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
    return Refusal(wire.tree, wire.code, wire.reason, wire.grid_operator)


def _write_forecast_choice(entries: tuple[Balancing, ...], context: Context) -> Balancing:
    stated = {entry.forecast_choice: entry for entry in entries if entry.forecast_choice is not None}
    if len(stated) > 1:
        raise ValueError("The target holds one choice of the forecast basis, and the source has two")
    return next(iter(stated.values()), Balancing())


CODECS = {
    "ident_day": simple(_day, time.iso, datetime),
    "decision_tree": formed(r"E_[0-9]{4}", "a decision tree like E_0594"),
    "answer_code": formed(r"A[A-Z0-9]{2}", "an answer code like A01"),
    "house_number": simple(str, lambda digits: Raw(int(digits))),
    "official_address": Block(unless_blank, _write_address),
    "ident_criteria": Block(encode=_write_criteria),
    "forecast_choice": Block(lambda entry, _: [entry], _write_forecast_choice, Balancing),
    "only_meter_number": Block(
        lambda wire, _: wire.value and [wire.value],
        lambda texts, context: WireText(first_of(texts, context, "meter number")),
        WireText,
    ),
    "bo4e_refusal": Block(
        _read_refusal, lambda one, _: WireRefusal(**asdict(one), use_case=_NEGATIVE), WireRefusal
    ),
}
