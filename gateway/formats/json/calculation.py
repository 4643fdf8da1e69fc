"""The calculation request, two members of which are objects with free keys."""

from collections.abc import Callable
from typing import TypeVar

from gateway.formats.series import recast
from gateway.mapping.codecs import Block, Fault
from gateway.mapping.syntax import Context
from gateway.model import numbers
from gateway.model.calculation import CalculationRequest
from gateway.model.findings import quoted

Value = TypeVar("Value")


class WireRequest(CalculationRequest, frozen=True):
    malo: str | None = None
    nelo: str | None = None


def _read_request(wire: WireRequest, context: Context) -> CalculationRequest:
    if bool(wire.malo) == bool(wire.nelo):
        raise Fault("location", "A calculation must have either maloId or neloId")
    if wire.period and wire.period.end <= wire.period.start:
        raise Fault("interval", "The period does not end after it starts")
    return recast(
        wire,
        CalculationRequest,
        location=wire.malo or wire.nelo,
        inputs=_members(context, "inputs", str),
        variables=_members(context, "variables", numbers.parse),
    )


def _members(context: Context, field: str, convert: Callable[[str], Value]) -> dict[str, Value]:
    name, found = context.settings[field], {}
    for holder in context.node.all(name) if context.node else ():
        holder.used = field
        if holder.text is not None or holder.listed:
            raise Fault("wrong-type", f"{name} must be an object")
        for key in holder.children:
            members = holder.all(key)
            if len(members) != 1 or members[0].listed or not members[0].text:
                raise Fault("wrong-type", f"{name}: {quoted(key)} must be a single value")
            try:
                found[str(key)] = convert(members[0].text)
            except ValueError as error:
                raise Fault("invalid-value", f"{name}: {quoted(key)}: {error}") from None
    return found


CODECS = {"json_calculation": Block(_read_request, shape=WireRequest)}
