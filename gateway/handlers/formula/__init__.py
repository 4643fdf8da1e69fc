"""Formulas, the answers to them, definitions, and calculations."""

from gateway.handlers.formula import calculation, calculation_routes, handler, health, routes
from gateway.web.feature import Feature

FEATURE = Feature(
    [handler.HANDLER, calculation.HANDLER],
    [*routes.routes, *calculation_routes.routes],
    health=health.formula_api_health,
    versions={"/formula": routes.API_VERSION},
)
