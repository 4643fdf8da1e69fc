"""The calculation request, which names its location by one of two members."""

import msgspec

from gateway.formats.series import recast
from gateway.mapping import paths
from gateway.mapping.codecs import COMMON, Block, Fault
from gateway.mapping.members import Members
from gateway.mapping.syntax import Context
from gateway.model import identifiers
from gateway.model.calculation import CalculationRequest


class WireRequest(CalculationRequest, frozen=True):
    malo: str | None = None
    nelo: str | None = None


class Renamed(msgspec.Struct, frozen=True):
    """How mapping files for release 0.1.0 give other names to the two objects with free keys."""

    inputs: str | None = None
    variables: str | None = None


def _read_request(wire: WireRequest, context: Context) -> CalculationRequest:
    if bool(wire.malo) == bool(wire.nelo):
        raise Fault("location", "A calculation must have either maloId or neloId")
    if wire.period and wire.period.end <= wire.period.start:
        raise Fault("interval", "The period does not end after it starts")
    renamed = {}
    for field, codec in (("inputs", "text"), ("variables", "decimal")):
        if context.node and (name := getattr(context.settings.of(Renamed), field)):
            rule = Members(label=field, path=paths.path(name), codec=COMMON[codec])
            renamed[field] = rule.read(context.node, context) or getattr(wire, field)
    return recast(wire, CalculationRequest, location=wire.malo or wire.nelo, **renamed)


def _write_request(request: CalculationRequest, context: Context) -> WireRequest:
    if identifiers.location_kind(request.location) == "nelo":
        return recast(request, WireRequest, location="", nelo=request.location)
    return recast(request, WireRequest, location="", malo=request.location)


CODECS = {
    "json_calculation": Block(
        _read_request,
        _write_request,
        WireRequest,
        settings=Renamed,
        about="A calculation for a maloId or a neloId.",
    )
}
