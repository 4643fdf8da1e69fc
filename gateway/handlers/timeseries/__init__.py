"""Series, meter readings, and the sums of balancing groups."""

from gateway.handlers.timeseries import balancing_routes, handler, routes
from gateway.web.feature import Feature

FEATURE = Feature([handler.HANDLER], [*routes.routes, *balancing_routes.routes])
