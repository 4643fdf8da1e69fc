"""What a positive answer tells of a location."""

from datetime import datetime
from typing import TypeVar

from msgspec.structs import replace

from gateway.model.ident import IdentRequest
from gateway.model.locations import Balancing, Location, Role, Usage

_Dated = TypeVar("_Dated", Role, Usage)


def disclosed(location: Location, request: IdentRequest, operator: str | None) -> Location:
    """Returns the location with only what BDEW's answer holds, and with all that it demands.

    A period without a start begins at the requested date. Other gaps were reported on import.
    """
    date, market = request.date, location.market

    def dated(entries: tuple[_Dated, ...]) -> tuple[_Dated, ...]:
        return tuple(replace(each, start=each.start or date) for each in entries if _can_start(each, date))

    grid_operators = market.grid_operators
    if operator and not grid_operators:
        grid_operators = (Role(operator),)
    melos = location.meter_locations
    if len(melos) == 1 and not melos[0].meter_numbers:
        melos = (replace(melos[0], meter_numbers=location.meter_numbers),)
    return Location(
        market=replace(
            market,
            direction=market.direction or request.wanted.market.direction,
            metering=market.metering or "conventional",
            usages=dated(market.usages) or (Usage("standard", start=date),),
            grid_operators=dated(grid_operators),
            metering_operators=dated(market.metering_operators),
            transmission_operators=dated(market.transmission_operators),
            suppliers=dated(market.suppliers),
            area=None,
            shut_down=None,
            needs_authorisation=None,
        ),
        balancing=(Balancing(forecast_choice=bool(_forecast_choice(location, date))),),
        tranches=tuple(
            replace(
                each,
                basis=each.basis or ("agreement" if each.percent is None else "percent"),
                suppliers=dated(each.suppliers),
            )
            for each in location.tranches
        ),
        meter_locations=tuple(
            replace(each, registers=(), metering_operators=dated(each.metering_operators)) for each in melos
        ),
        customers=tuple(replace(each, number=None) for each in location.customers if each.name),
        technical_resources=location.technical_resources,
        controllable_resources=tuple(
            replace(each, metering_operators=dated(each.metering_operators))
            for each in location.controllable_resources
        ),
        network_locations=tuple(
            replace(each, metering_operators=dated(each.metering_operators))
            for each in location.network_locations
            if each.id
        ),
    )


def _can_start(entry: Role | Usage, date: datetime) -> bool:
    return entry.start is not None or entry.covers(date)


def _forecast_choice(location: Location, date: datetime) -> bool | None:
    stated = [each for each in location.balancing if each.forecast_choice is not None]
    return next((each.forecast_choice for each in [*(e for e in stated if e.covers(date)), *stated]), None)
