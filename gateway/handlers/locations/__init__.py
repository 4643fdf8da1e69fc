"""Master data."""

from gateway.handlers.locations import handler, routes
from gateway.web.feature import Feature

FEATURE = Feature([handler.HANDLER], routes.routes, start=routes.load_demo)
